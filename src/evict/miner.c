/* Counting reads, and the pairs that they make. */
#include "evict/miner_internal.h"

#include "evict/place.h"

#include <stdlib.h>

/* At this many pairs all counts are halved, so that old habits fade. */
#define MOST_PAIRS 131072
#define FIRST_MINING 16
/* A subtree is frequent if one in so many infrequent queries has it. */
#define SUBTREE_RARITY 16

struct miner *miner_new(void)
{
    struct miner *miner = xalloc(sizeof *miner);
    miner->era = 1;
    return miner;
}

void miner_free(struct miner *miner)
{
    if (!miner)
        return;
    topics_clear(&miner->topics);
    free(miner->clusters);
    free(miner);
}

void miner_interrupt(struct miner *miner)
{
    miner->era++;
}

/* Clusters */

/* Mines as the window doubles, and then each time that it has been renewed. */
static void add_infrequent(struct clusters *clusters, const struct tree *tree)
{
    clusters->window[clusters->seen++ % SUBTREES_MOST_QUERIES] = *tree;
    size_t seen = clusters->seen,
           count = seen < SUBTREES_MOST_QUERIES ? seen : SUBTREES_MOST_QUERIES;
    size_t least = count / SUBTREE_RARITY;
    bool doubled = seen >= FIRST_MINING && (seen & (seen - 1)) == 0;
    if (doubled || seen % SUBTREES_MOST_QUERIES == 0)
        subtrees_mine(&clusters->subtrees, clusters->window, count,
                      least > LEAST_SUPPORT ? least : LEAST_SUPPORT);
}

static const struct subtree *classify(struct miner *miner, const struct tree *tree)
{
    if (!miner->clusters)
        miner->clusters = xalloc(sizeof *miner->clusters);
    add_infrequent(miner->clusters, tree);
    return subtrees_choose(&miner->clusters->subtrees, tree);
}

static void ensure_cluster(struct miner *miner, const struct subtree *subtree)
{
    struct arena arena = {0};
    struct slot *slot = topics_claim(&miner->topics, subtree->id);
    if (slot->topic)
        return;
    topic_create(slot, NULL)->label = xstrdup(tree_text(&arena, &subtree->tree));
    slot->count = subtree->support;
    arena_free(&arena);
}

static struct topic *join_cluster(struct miner *miner, uint64_t id, const struct digest *key)
{
    struct topic *cluster = id ? topics_find(&miner->topics, id) : NULL;
    if (!cluster || !cluster->members)
        return NULL;
    topics_claim(&miner->topics, id)->count++;
    topic_add_member(cluster, key);
    return cluster;
}

static struct topic *topic_of(struct miner *miner, const struct sighting *sighting)
{
    struct slot *slot = topics_claim(&miner->topics, key_id(&sighting->key));
    if (++slot->count >= LEAST_SUPPORT && !slot->topic)
        topic_create(slot, &sighting->key);
    if (slot->topic && !slot->topic->label && sighting->label)
        slot->topic->label = xstrdup(sighting->label);
    if (slot->topic)
        return slot->topic;
    if (!sighting->tree || !sighting->tree->count)
        return join_cluster(miner, slot->cluster, &sighting->key);
    const struct subtree *subtree = classify(miner, sighting->tree);
    slot->cluster = subtree ? subtree->id : 0;
    if (!subtree)
        return NULL;
    ensure_cluster(miner, subtree);
    return join_cluster(miner, subtree->id, &sighting->key);
}

/* Pairs */

void miner_note_common(struct miner *miner, const struct topic *topic)
{
    uint64_t *place = NULL;
    if (topic->follows * MINER_COMMON < miner->pairs)
        return;
    for (size_t i = 0; i < MINER_COMMON; i++)
        if (miner->common[i] == topic->id)
            return;
    for (size_t i = 0; i < MINER_COMMON && !place; i++) {
        const struct topic *other = topics_find(&miner->topics, miner->common[i]);
        if (!other || other->follows * MINER_COMMON < miner->pairs)
            place = &miner->common[i];
    }
    if (place)
        *place = topic->id;
}

/* Either may be NULL, for a read that is of no topic. */
static void count_pair(struct miner *miner, struct topic *first, struct topic *second)
{
    miner->pairs++;
    if (first)
        first->leads++;
    if (first && second)
        topic_add_follower(first, second->id);
    if (second) {
        second->follows++;
        miner_note_common(miner, second);
    }
}

const struct topic *miner_observe(struct miner *miner, const struct sighting *sighting)
{
    if (miner->pairs >= MOST_PAIRS) {
        topics_fade(&miner->topics);
        miner->pairs /= 2;
    }
    struct topic *topic = topic_of(miner, sighting);
    struct sequence *sequence = &miner->sequences[sighting->client % MINER_CLIENTS];
    if (sequence->client == sighting->client && sequence->era == miner->era)
        count_pair(miner, sequence->topic ? topics_find(&miner->topics, sequence->topic) : NULL,
                   topic);
    *sequence = (struct sequence){sighting->client, topic ? topic->id : 0, miner->era};
    return topic;
}
