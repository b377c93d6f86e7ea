#include "queue/index.h"

#include <stdlib.h>
#include <string.h>

bool state_is_finished(enum queue_state state)
{
    return state == QUEUE_DELIVERED || state == QUEUE_DROPPED;
}

static struct hashes copy_hashes(struct hashes hashes)
{
    struct hashes copy = {xresize(NULL, hashes.count, sizeof(uint64_t)), hashes.count};
    if (hashes.count)
        memcpy(copy.items, hashes.items, hashes.count * sizeof(uint64_t));
    return copy;
}

static void free_slot(void *arg)
{
    struct slot *slot = arg;
    free(slot->item.records.items);
    free(slot->item.labels.items);
    free((char *)slot->item.title);
    free((char *)slot->item.address);
    free((char *)slot->item.reason);
    free(slot);
}

struct queue_item slot_summary(struct arena *arena, const struct slot *slot)
{
    struct queue_item item = slot->item;
    item.records = item.labels = (struct hashes){0};
    item.title = arena_text(arena, str_of(item.title));
    item.address = arena_text(arena, str_of(item.address));
    item.reason = arena_text(arena, str_of(item.reason));
    return item;
}

void index_init(struct index *index)
{
    *index = (struct index){0};
    list_init(&index->waiting);
    list_init(&index->finished);
}

void index_clear(struct index *index)
{
    map_clear(&index->slots, free_slot);
    map_clear(&index->lanes, free);
    map_clear(&index->labels, free);
}

/* Adds `change` to the count of each label, if the slot is in a state in which labels count. */
static void count_labels(struct index *index, const struct slot *slot, int change)
{
    if (slot->item.state == QUEUE_FAILED || state_is_finished(slot->item.state))
        return;
    for (size_t i = 0; i < slot->item.labels.count; i++) {
        struct str label = MAP_KEY(slot->item.labels.items[i]);
        int64_t *count = map_get(&index->labels, label);
        if (!count) {
            count = xalloc(sizeof *count);
            map_put(&index->labels, label, count);
        }
        *count += change;
        if (*count == 0)
            free(map_remove(&index->labels, label));
    }
}

static void join(struct index *index, struct slot *slot)
{
    if (state_is_finished(slot->item.state)) {
        list_append(&index->finished, &slot->in_order);
        index->finished_count++;
        index->finished_bytes += slot->size;
        if (slot->item.id > index->highest_finished)
            index->highest_finished = slot->item.id;
        return;
    }
    struct lane *lane = map_get(&index->lanes, MAP_KEY(slot->item.lane));
    if (!lane) {
        lane = xalloc(sizeof *lane);
        lane->id = slot->item.lane;
        list_init(&lane->slots);
        map_put(&index->lanes, MAP_KEY(slot->item.lane), lane);
    }
    list_append(&lane->slots, &slot->in_lane);
    list_append(&index->waiting, &slot->in_order);
    index->waiting_count++;
    index->waiting_bytes += slot->size;
}

static void leave(struct index *index, struct slot *slot)
{
    list_remove(&slot->in_order);
    if (!list_linked(&slot->in_lane)) {
        index->finished_count--;
        index->finished_bytes -= slot->size;
        return;
    }
    list_remove(&slot->in_lane);
    index->waiting_count--;
    index->waiting_bytes -= slot->size;
    const struct lane *lane = map_get(&index->lanes, MAP_KEY(slot->item.lane));
    if (list_empty(&lane->slots))
        free(map_remove(&index->lanes, MAP_KEY(slot->item.lane)));
}

struct slot *index_add(struct index *index, const struct queue_item *item, uint64_t size)
{
    struct slot *slot = xalloc(sizeof *slot);
    slot->item = *item;
    slot->item.records = copy_hashes(item->records);
    slot->item.labels = copy_hashes(item->labels);
    slot->item.title = xstrdup(str_of(item->title).ptr);
    slot->item.address = xstrdup(str_of(item->address).ptr);
    slot->item.reason = xstrdup(str_of(item->reason).ptr);
    slot->item.payload = slot->item.result = str_of("");
    slot->file_state = item->state;
    slot->size = size;
    map_put(&index->slots, MAP_KEY(slot->item.id), slot);
    join(index, slot);
    count_labels(index, slot, +1);
    return slot;
}

void index_remove(struct index *index, struct slot *slot)
{
    count_labels(index, slot, -1);
    leave(index, slot);
    free_slot(map_remove(&index->slots, MAP_KEY(slot->item.id)));
}

struct slot *index_find(const struct index *index, uint64_t id)
{
    return map_get(&index->slots, MAP_KEY(id));
}

void index_set_state(struct index *index, struct slot *slot, enum queue_state state,
                     const char *reason)
{
    char *copy = xstrdup(str_of(reason).ptr);
    free((char *)slot->item.reason);
    slot->item.reason = copy;

    struct lane *lane = map_get(&index->lanes, MAP_KEY(slot->item.lane));
    if (state == QUEUE_SENDING || lane->sending == slot)
        lane->sending = state == QUEUE_SENDING ? slot : NULL;

    count_labels(index, slot, -1);
    slot->item.state = state;
    count_labels(index, slot, +1);
    if (state_is_finished(state)) {
        leave(index, slot);
        slot->size = state == QUEUE_DROPPED ? 0 : slot->size;
        join(index, slot);
    }
}

void index_set_size(struct index *index, struct slot *slot, uint64_t size)
{
    index->waiting_bytes = index->waiting_bytes - slot->size + size;
    slot->size = size;
}

/* Order */

/* What the items seen so far in a lane mean for those behind them. */
struct front {
    struct slot *next;            /* the one to send */
    const struct slot *holds_all; /* or NULL */
    const struct slot *last;
    struct map held; /* record to the slot that holds it */
};

static const struct slot *holder_of(const struct front *front, struct hashes records)
{
    const struct slot *holder = NULL;
    for (size_t i = 0; i < records.count && !holder; i++)
        holder = map_get(&front->held, MAP_KEY(records.items[i]));
    return holder ? holder : front->holds_all;
}

static const struct slot *holder_of_item(const struct front *front, const struct queue_item *item)
{
    return item->sweeping ? front->last : holder_of(front, item->records);
}

static void look_at(struct front *front, struct slot *slot)
{
    const struct queue_item *item = &slot->item;
    bool parked = item->state == QUEUE_FAILED || item->state == QUEUE_IN_DOUBT;
    bool held = item->state == QUEUE_PENDING && holder_of_item(front, item);
    front->last = slot;
    if ((parked || held) && item->records.count > 0) {
        for (size_t i = 0; i < item->records.count; i++)
            if (!map_get(&front->held, MAP_KEY(item->records.items[i])))
                map_put(&front->held, MAP_KEY(item->records.items[i]), slot);
    } else if (!front->holds_all) {
        front->holds_all = slot;
        front->next = item->state == QUEUE_PENDING && !held && !slot->storing ? slot : NULL;
    }
}

/* The caller clears `held`. */
static struct front survey(const struct index *index, uint64_t id)
{
    struct front front = {0};
    const struct lane *lane = map_get(&index->lanes, MAP_KEY(id));
    if (!lane)
        return front;
    LIST_EACH (link, &lane->slots) {
        look_at(&front, CONTAINER(link, struct slot, in_lane));
        if (front.holds_all)
            break;
    }
    if (lane->sending)
        front.next = NULL;
    return front;
}

struct slot *index_next(const struct index *index, uint64_t lane)
{
    struct front front = survey(index, lane);
    map_clear(&front.held, NULL);
    return front.next;
}

bool index_would_wait(const struct index *index, uint64_t lane, struct hashes records)
{
    struct front front = survey(index, lane);
    bool waits = holder_of(&front, records) != NULL;
    map_clear(&front.held, NULL);
    return waits;
}

void index_find_holders(struct index *index)
{
    MAP_EACH (node, &index->lanes) {
        const struct lane *lane = node->value;
        struct front front = {0};
        LIST_EACH (link, &lane->slots) {
            struct slot *slot = CONTAINER(link, struct slot, in_lane);
            const struct slot *holder = holder_of_item(&front, &slot->item);
            slot->holder = holder ? holder->item.id : 0;
            look_at(&front, slot);
        }
        map_clear(&front.held, NULL);
    }
}
