#include "offline/scope.h"

#include <string.h>

enum tag_kind {
    TAG_ENDPOINT = 'E',  /* every read */
    TAG_OPERATION = 'O', /* every read by one operation */
    TAG_ENTITY = 'A',    /* every read of an entity */
    TAG_LIST = 'L',      /* those of them that name no record */
    TAG_RECORD = 'R',    /* those that name this one */
    TAG_NOUN = 'N',      /* every unannotated read with this noun in its name */
};

struct tagger {
    struct arena *arena;
    uint64_t lane;
    struct hashes tags;
};

static void add(struct tagger *tagger, enum tag_kind kind, const char *name, const char *value)
{
    uint64_t tag = hash64(hash64(tagger->lane + kind, str_of(name)), str_of(value));
    hashes_add(tagger->arena, &tagger->tags, tag);
}

static void add_each(struct tagger *tagger, enum tag_kind kind, struct words names)
{
    for (size_t i = 0; i < names.count; i++)
        add(tagger, kind, names.items[i], "");
}

static void add_records(struct tagger *tagger, const struct subject *subject)
{
    for (size_t i = 0; i < subject->records.count; i++)
        add(tagger, TAG_RECORD, subject->entity, subject->records.items[i]);
}

struct hashes scope_of_read(struct arena *arena, const struct subject *read)
{
    struct tagger tagger = {arena, scope_lane(read->endpoint), {0}};
    add(&tagger, TAG_ENDPOINT, "", "");
    add(&tagger, TAG_OPERATION, read->operation, "");
    add(&tagger, TAG_ENTITY, read->entity, "");
    if (!read->records.count)
        add(&tagger, TAG_LIST, read->entity, "");
    add_records(&tagger, read);
    if (read->guessed)
        add_each(&tagger, TAG_NOUN, read->nouns);
    return tagger.tags;
}

struct hashes scope_of_write(struct arena *arena, const struct subject *write)
{
    struct tagger tagger = {arena, scope_lane(write->endpoint), {0}};
    /* A bare `update` could change anything, and a bare `query` could show anything. */
    add(&tagger, *write->entity ? TAG_ENTITY : TAG_ENDPOINT, "", "");
    add(&tagger, write->records.count ? TAG_LIST : TAG_ENTITY, write->entity, "");
    add_records(&tagger, write);
    add_each(&tagger, TAG_NOUN, write->nouns);
    add_each(&tagger, TAG_OPERATION, write->invalidates);
    return tagger.tags;
}

uint64_t scope_lane(const char *endpoint)
{
    return hash64(0, str_of(endpoint));
}

/* By value alone: a line added to order 7 must wait for order 7, though it is another entity. */
struct hashes scope_records(struct arena *arena, const struct subject *write)
{
    struct hashes records = {0};
    for (size_t i = 0; i < write->records.count; i++)
        hashes_add(arena, &records, hash64(0, str_of(write->records.items[i])));
    return records;
}

struct hashes scope_labels(struct arena *arena, struct hashes tags, const struct digest *identity)
{
    struct str who = {(const char *)identity->bytes, sizeof identity->bytes};
    struct hashes labels = {0};
    for (size_t i = 0; i < tags.count; i++)
        hashes_add(arena, &labels, hash64(tags.items[i], who));
    return labels;
}
