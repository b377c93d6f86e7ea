#include "evict/topics.h"

#include <stdlib.h>

/* An id chooses a row of this many slots. */
#define ROW 8

static struct slot *row_of(const struct topics *topics, uint64_t id)
{
    return topics->slots + id % (TOPIC_SLOTS / ROW) * ROW;
}

static void vacate(struct slot *slot)
{
    if (slot->topic) {
        free(slot->topic->members);
        free(slot->topic->label);
        free(slot->topic);
    }
    *slot = (struct slot){0};
}

/* The latest is first in its row, so of those counted least the stalest makes way. */
struct slot *topics_claim(struct topics *topics, uint64_t id)
{
    if (!topics->slots)
        topics->slots = xalloc(TOPIC_SLOTS * sizeof *topics->slots);
    struct slot *row = row_of(topics, id), *chosen = row;
    for (struct slot *slot = row + 1; slot < row + ROW && chosen->id != id; slot++)
        if (slot->id == id || slot->count <= chosen->count)
            chosen = slot;
    if (chosen->id != id)
        vacate(chosen);
    struct slot claimed = *chosen;
    for (; chosen > row; chosen--)
        chosen[0] = chosen[-1];
    *row = claimed;
    row->id = id;
    return row;
}

struct topic *topics_find(const struct topics *topics, uint64_t id)
{
    const struct slot *row = topics->slots ? row_of(topics, id) : NULL;
    for (size_t i = 0; row && i < ROW; i++)
        if (row[i].id == id)
            return row[i].topic;
    return NULL;
}

static void fade(struct topic *topic)
{
    topic->leads -= topic->leads / 2;
    topic->follows -= topic->follows / 2;
    topic->uncounted /= 2;
    for (size_t i = 0; i < TOPIC_FOLLOWERS; i++)
        topic->followers[i].count /= 2;
}

void topics_fade(struct topics *topics)
{
    for (size_t i = 0; topics->slots && i < TOPIC_SLOTS; i++) {
        struct slot *slot = &topics->slots[i];
        slot->count /= 2;
        if (!slot->count)
            vacate(slot);
        else if (slot->topic)
            fade(slot->topic);
    }
}

void topics_clear(struct topics *topics)
{
    for (size_t i = 0; topics->slots && i < TOPIC_SLOTS; i++)
        vacate(&topics->slots[i]);
    free(topics->slots);
    topics->slots = NULL;
}

struct topic *topic_create(struct slot *slot, const struct digest *key)
{
    struct topic *topic = slot->topic = xalloc(sizeof *topic);
    topic->id = slot->id;
    if (key)
        topic->key = *key;
    else
        topic->members = xalloc(sizeof *topic->members);
    return topic;
}

/* With no room, every count pays one. A follower that has over a ninth of the pairs outlasts that.
 */
void topic_add_follower(struct topic *topic, uint64_t id)
{
    struct follower *chosen = NULL;
    for (size_t i = 0; i < TOPIC_FOLLOWERS; i++) {
        struct follower *follower = &topic->followers[i];
        if (follower->id == id || (!follower->count && !chosen))
            chosen = follower;
    }
    if (chosen) {
        *chosen = (struct follower){id, chosen->count + 1};
        return;
    }
    topic->uncounted++;
    for (size_t i = 0; i < TOPIC_FOLLOWERS; i++)
        topic->followers[i].count--;
}

void topic_add_member(struct topic *cluster, const struct digest *key)
{
    struct members *members = cluster->members;
    for (size_t i = 0; i < members->count; i++)
        if (digest_equal(&members->keys[i], key))
            return;
    members->keys[members->next] = *key;
    members->next = (members->next + 1) % CLUSTER_MEMBERS;
    members->count += members->count < CLUSTER_MEMBERS;
}
