/* An ID alone is not enough, since some feeds give all their items one guid or link. Numbering
 * those would fail as soon as one left; so items are paired in rounds, the surest likeness first.
 */
#include "feed/match.h"

#include "base/hash.h"
#include "base/map.h"

/* Each includes the ID. */
enum likeness {
    SAME_CONTENT,
    SAME_LINK_TITLE_DATE,
    SAME_LINK_TITLE,
    SAME_LINK,
    SAME_ID,
};

/* The entries and items that are alike in one round. */
struct group {
    size_t entries, items;
    size_t first; /* of its unpaired entries, counting from 1; 0 if there is none */
};

struct pairing {
    const struct history *history;
    const struct feed *feed;
    struct matches matches;
    size_t paired;
};

static uint64_t signature(const struct feed_item *item, enum likeness likeness)
{
    uint64_t hash = hash64(0, str_of(item->id));
    if (likeness == SAME_CONTENT) /* after the start tag, whose xml:base moves with the feed */
        return hash64(hash, str_from(item->xml, str_find(item->xml, ">")));
    if (likeness <= SAME_LINK)
        hash = hash64(hash, str_of(item->link));
    if (likeness <= SAME_LINK_TITLE)
        hash = hash64(hash, str_of(item->title));
    return likeness == SAME_LINK_TITLE_DATE ? hash64(hash, MAP_KEY(item->date)) : hash;
}

static struct group *group_of(struct arena *arena, struct map *groups, const struct feed_item *item,
                              enum likeness likeness)
{
    uint64_t key = signature(item, likeness);
    struct group *group = map_get(groups, MAP_KEY(key));
    if (!group) {
        group = ARENA_NEW(arena, struct group);
        map_put(groups, MAP_KEY(key), group);
    }
    return group;
}

static bool is_strong(enum likeness likeness, const struct feed_item *item)
{
    return likeness == SAME_CONTENT ||
           (likeness == SAME_LINK_TITLE_DATE && *item->title && item->date);
}

static void pair_alike(struct pairing *pairing, enum likeness likeness)
{
    const struct history *history = pairing->history;
    const struct feed *feed = pairing->feed;
    struct arena arena = {0};
    struct map groups = {0};
    size_t *next = arena_alloc(&arena, history->count * sizeof(size_t));
    struct group **group_at = arena_alloc(&arena, feed->count * sizeof(struct group *));
    for (size_t i = history->count; i-- > 0;) {
        struct group *group = group_of(&arena, &groups, &history->entries[i].item, likeness);
        group->entries++;
        if (!pairing->matches.present[i]) {
            next[i] = group->first;
            group->first = i + 1;
        }
    }
    for (size_t i = 0; i < feed->count; i++) {
        group_at[i] = group_of(&arena, &groups, &feed->items[i], likeness);
        group_at[i]->items++;
    }
    for (size_t i = 0; i < feed->count; i++) {
        struct group *group = group_at[i];
        /* A weak likeness that several items share says nothing about any of them. */
        bool telling =
            is_strong(likeness, &feed->items[i]) || (group->entries == 1 && group->items == 1);
        if (pairing->matches.earlier[i] || !group->first || !telling)
            continue;
        size_t entry = group->first - 1;
        group->first = next[entry];
        pairing->matches.earlier[i] = &history->entries[entry];
        pairing->matches.present[entry] = true;
        pairing->paired++;
    }
    map_clear(&groups, NULL);
    arena_free(&arena);
}

struct matches match_items(struct arena *arena, const struct history *history,
                           const struct feed *feed)
{
    struct pairing pairing = {.history = history, .feed = feed};
    pairing.matches.earlier = arena_alloc(arena, feed->count * sizeof(void *));
    pairing.matches.present = arena_alloc(arena, history->count * sizeof(bool));
    size_t most = history->count < feed->count ? history->count : feed->count;
    for (enum likeness likeness = SAME_CONTENT; likeness <= SAME_ID && pairing.paired < most;
         likeness++)
        pair_alike(&pairing, likeness);
    return pairing.matches;
}
