#include "offline/scope.h"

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

static uint64_t tag_of(uint64_t lane, enum tag_kind kind, const char *name, const char *value)
{
    return hash64(hash64(lane + kind, str_of(name)), str_of(value));
}

static void add(struct tagger *tagger, enum tag_kind kind, const char *name, const char *value)
{
    hashes_add(tagger->arena, &tagger->tags, tag_of(tagger->lane, kind, name, value));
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
    add(&tagger, write->records.count || write->creates ? TAG_LIST : TAG_ENTITY, write->entity, "");
    add_records(&tagger, write);
    add_each(&tagger, TAG_NOUN, write->nouns);
    add_each(&tagger, TAG_OPERATION, write->invalidates);
    return tagger.tags;
}

uint64_t scope_of_record(const char *endpoint, const char *entity, const char *value)
{
    return tag_of(scope_lane(endpoint), TAG_RECORD, entity, value);
}

uint64_t scope_lane(const char *endpoint)
{
    return hash64(0, str_of(endpoint));
}

/* By value alone: a line added to order 7 must wait for order 7, though it is another entity. */
uint64_t scope_queue_record(const char *value)
{
    return hash64(0, str_of(value));
}

struct hashes scope_records(struct arena *arena, const struct subject *write)
{
    struct hashes records = {0};
    for (size_t i = 0; i < write->records.count; i++)
        hashes_add(arena, &records, scope_queue_record(write->records.items[i]));
    return records;
}

static struct hashes salted(struct arena *arena, struct hashes tags, struct str salt)
{
    struct hashes result = {0};
    for (size_t i = 0; i < tags.count; i++)
        hashes_add(arena, &result, hash64(tags.items[i], salt));
    return result;
}

struct hashes scope_doubts(struct arena *arena, struct hashes tags)
{
    return salted(arena, tags, str_of("?"));
}

struct hashes scope_labels(struct arena *arena, struct hashes tags, const struct digest *identity)
{
    return salted(arena, tags, (struct str){(const char *)identity->bytes, sizeof identity->bytes});
}
