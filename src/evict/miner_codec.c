/* The miner's saved state: its counts, topics and subtrees. Who asked for what is not in it. */
#include "evict/miner_internal.h"

#include <stdio.h>
#include <stdlib.h>

#define MAGIC "soapdish rules\n"
#define FORMAT_VERSION 1

static void pack_topic(struct buf *out, const struct topic *topic)
{
    pack_u64(out, topic->members != NULL);
    pack_digest(out, &topic->key);
    pack_text(out, topic->label ? topic->label : "");
    pack_u64(out, topic->leads);
    pack_u64(out, topic->follows);
    pack_u64(out, topic->uncounted);
    for (size_t i = 0; i < TOPIC_FOLLOWERS; i++) {
        pack_u64(out, topic->followers[i].id);
        pack_u64(out, topic->followers[i].count);
    }
    pack_u64(out, topic->members ? topic->members->count : 0);
    for (size_t i = 0; topic->members && i < topic->members->count; i++)
        pack_digest(out, &topic->members->keys[i]);
}

static void unpack_topic(struct unpacker *in, struct slot *slot)
{
    bool is_cluster = unpack_u64(in);
    struct digest key = unpack_digest(in);
    struct topic *topic = topic_create(slot, is_cluster ? NULL : &key);
    const char *label = unpack_text(in);
    topic->label = *label ? xstrdup(label) : NULL;
    topic->leads = unpack_u64(in);
    topic->follows = unpack_u64(in);
    topic->uncounted = unpack_u64(in);
    for (size_t i = 0; i < TOPIC_FOLLOWERS; i++) {
        topic->followers[i].id = unpack_u64(in);
        topic->followers[i].count = unpack_u64(in);
    }
    uint64_t count = unpack_u64(in);
    in->failed |= count > (is_cluster ? CLUSTER_MEMBERS : 0);
    for (; count > 0 && !in->failed; count--) {
        key = unpack_digest(in);
        topic_add_member(topic, &key);
    }
}

/* Backwards, so that claiming them in turn gives each row the order that it had. */
static void pack_slots(struct buf *out, const struct topics *topics)
{
    for (size_t i = topics->slots ? TOPIC_SLOTS : 0; i-- > 0;) {
        const struct slot *slot = &topics->slots[i];
        if (!slot->count)
            continue;
        pack_u64(out, slot->count);
        pack_u64(out, slot->id);
        pack_u64(out, slot->cluster);
        pack_u64(out, slot->topic != NULL);
        if (slot->topic)
            pack_topic(out, slot->topic);
    }
    pack_u64(out, 0);
}

static void unpack_slots(struct unpacker *in, struct miner *miner)
{
    for (uint64_t count; (count = unpack_u64(in)) != 0 && !in->failed;) {
        struct slot *slot = topics_claim(&miner->topics, unpack_u64(in));
        in->failed |= slot->count != 0;
        slot->count = count;
        slot->cluster = unpack_u64(in);
        if (!unpack_u64(in) || in->failed)
            continue;
        unpack_topic(in, slot);
        miner_note_common(miner, slot->topic);
    }
}

static void pack_subtree(struct buf *out, const struct subtree *subtree)
{
    pack_u64(out, subtree->id);
    pack_u64(out, subtree->support);
    pack_u64(out, subtree->edges);
    pack_u64(out, subtree->rare_edges);
    pack_u64(out, subtree->tree.count);
    for (size_t i = 0; i < subtree->tree.count; i++) {
        pack_u64(out, subtree->tree.nodes[i].path);
        pack_u64(out, subtree->tree.nodes[i].depth);
        pack_text(out, subtree->tree.nodes[i].name);
    }
}

static void unpack_subtree(struct unpacker *in, struct subtree *subtree)
{
    subtree->id = unpack_u64(in);
    subtree->support = unpack_u64(in);
    subtree->edges = unpack_u64(in);
    subtree->rare_edges = unpack_u64(in);
    uint64_t count = unpack_u64(in);
    in->failed |= count > TREE_NODES;
    for (; count > 0 && !in->failed; count--) {
        struct tree_node *node = &subtree->tree.nodes[subtree->tree.count++];
        node->path = unpack_u64(in);
        node->depth = (uint8_t)unpack_u64(in);
        snprintf(node->name, sizeof node->name, "%s", unpack_text(in));
    }
}

struct str miner_save(const struct miner *miner, struct arena *arena)
{
    struct buf out = {0};
    seal_begin(&out, MAGIC, FORMAT_VERSION);
    pack_u64(&out, miner->pairs);
    pack_slots(&out, &miner->topics);
    size_t count = miner->clusters ? miner->clusters->subtrees.count : 0;
    pack_u64(&out, count);
    for (size_t i = 0; i < count; i++)
        pack_subtree(&out, &miner->clusters->subtrees.items[i]);
    return seal_end(arena, &out);
}

static bool unpack_miner(struct unpacker *in, struct miner *miner)
{
    miner->pairs = unpack_u64(in);
    unpack_slots(in, miner);
    uint64_t count = unpack_u64(in);
    if (count == 0 || count > SUBTREES_MOST)
        return count == 0 && !in->failed;
    miner->clusters = xalloc(sizeof *miner->clusters);
    struct subtrees *subtrees = &miner->clusters->subtrees;
    while (subtrees->count < count)
        unpack_subtree(in, &subtrees->items[subtrees->count++]);
    return !in->failed;
}

enum seal_status miner_load(struct miner *miner, struct str bytes)
{
    struct arena arena = {0};
    struct unpacker in = {.arena = &arena};
    enum seal_status status = seal_open(bytes, MAGIC, FORMAT_VERSION, &in);
    if (status == SEAL_OK && !unpack_miner(&in, miner)) {
        topics_clear(&miner->topics);
        free(miner->clusters);
        *miner = (struct miner){.era = miner->era};
        status = SEAL_DAMAGED;
    }
    arena_free(&arena);
    return status;
}
