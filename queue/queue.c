/* Opening the queue, adding to it, and asking about it. Changes to items are in change.c. */
#include "queue/internal.h"

#include "base/clock.h"
#include "base/file.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct queue *queue_open(const char *path, struct queue_options options, struct error *err)
{
    bool absent = options.may_be_absent && dir_is_lacking(path);
    if (!absent && !options.read_only && !dir_create(path, err))
        return NULL;
    int dir = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (dir < 0 && !absent) {
        error_set_errno(err, "cannot open %s", path);
        return NULL;
    }
    options.read_only |= absent;
    struct queue *queue = xalloc(sizeof *queue);
    queue->path = xstrdup(path);
    queue->dir = dir;
    queue->options = options;
    queue->options.most_items = options.most_items ? options.most_items : QUEUE_MOST_ITEMS;
    queue->options.most_bytes = options.most_bytes ? options.most_bytes : QUEUE_MOST_BYTES;
    pthread_mutex_init(&queue->files, NULL);
    pthread_mutex_init(&queue->lock, NULL);
    shared_sync_init(&queue->new_names);
    index_init(&queue->index);
    if (!absent && !queue_recover(queue, err)) {
        queue_close(queue);
        return NULL;
    }
    return queue;
}

void queue_close(struct queue *queue)
{
    if (!queue)
        return;
    index_clear(&queue->index);
    pthread_mutex_destroy(&queue->files);
    pthread_mutex_destroy(&queue->lock);
    shared_sync_destroy(&queue->new_names);
    if (queue->dir >= 0)
        close(queue->dir);
    free(queue->path);
    free(queue);
}

/* Gives the item its number and its place in line. */
static struct slot *reserve(struct queue *queue, struct queue_item *item, struct error *err)
{
    const struct queue_options *limits = &queue->options;
    uint64_t size = item_file_size(item);
    if (!item_file_fits(size, err))
        return NULL;
    struct slot *slot = NULL;
    pthread_mutex_lock(&queue->lock);
    if (queue->index.waiting_count >= limits->most_items) {
        error_set(err, "the queue is at its limit of %zu writes", limits->most_items);
    } else if (queue->index.waiting_bytes + size > limits->most_bytes) {
        error_set(err, "the queue is at its limit of %" PRIu64 " MiB", limits->most_bytes >> 20);
    } else {
        item->id = ++queue->last_id;
        slot = index_add(&queue->index, item, size);
        slot->storing = true;
    }
    pthread_mutex_unlock(&queue->lock);
    return slot;
}

static bool store(struct queue *queue, const struct queue_item *item, struct error *err)
{
    struct arena arena = {0};
    struct item_name name = item_file_name(item->id, item->lane, QUEUE_PENDING);
    bool written = file_replace(queue->dir, name.text, item_file_encode(&arena, item), true, err);
    arena_free(&arena);
    if (!written)
        return FAIL_WITHIN(err, "in %s", queue->path);
    if (shared_sync_run(&queue->new_names, queue->dir))
        return true;
    /* The caller will report failure, so the item must not turn up later and be sent. */
    error_set_errno(err, "cannot sync %s", queue->path);
    unlinkat(queue->dir, name.text, 0);
    return false;
}

bool queue_push(struct queue *queue, struct queue_item *item, struct error *err)
{
    if (queue->options.read_only)
        return FAIL(err, "%s is open for reading only", queue->path);
    item->state = QUEUE_PENDING;
    item->created = clock_wall();
    struct slot *slot = reserve(queue, item, err);
    if (!slot)
        return false;
    bool stored = store(queue, item, err);
    pthread_mutex_lock(&queue->lock);
    slot->storing = false;
    if (!stored)
        index_remove(&queue->index, slot);
    pthread_mutex_unlock(&queue->lock);
    return stored;
}

bool queue_would_wait(struct queue *queue, uint64_t lane, struct hashes records)
{
    pthread_mutex_lock(&queue->lock);
    bool waits = index_would_wait(&queue->index, lane, records);
    pthread_mutex_unlock(&queue->lock);
    return waits;
}

bool queue_lane_has_items(struct queue *queue, uint64_t lane)
{
    pthread_mutex_lock(&queue->lock);
    bool has_items = map_get(&queue->index.lanes, MAP_KEY(lane)) != NULL;
    pthread_mutex_unlock(&queue->lock);
    return has_items;
}

bool queue_has_label(struct queue *queue, struct hashes labels)
{
    bool found = false;
    pthread_mutex_lock(&queue->lock);
    for (size_t i = 0; i < labels.count && !found; i++)
        found = map_get(&queue->index.labels, MAP_KEY(labels.items[i])) != NULL;
    pthread_mutex_unlock(&queue->lock);
    return found;
}

struct hashes queue_find_labelled(struct queue *queue, struct arena *arena, struct hashes labels)
{
    struct hashes ids = {0};
    pthread_mutex_lock(&queue->lock);
    LIST_EACH (link, &queue->index.waiting) {
        const struct slot *slot = CONTAINER(link, struct slot, in_order);
        if (!slot->storing && hashes_overlap(slot->item.labels, labels))
            hashes_add(arena, &ids, slot->item.id);
    }
    pthread_mutex_unlock(&queue->lock);
    return ids;
}

struct hashes queue_lanes(struct queue *queue, struct arena *arena)
{
    struct hashes lanes = {0};
    pthread_mutex_lock(&queue->lock);
    MAP_EACH (node, &queue->index.lanes)
        hashes_add(arena, &lanes, ((const struct lane *)node->value)->id);
    pthread_mutex_unlock(&queue->lock);
    return lanes;
}

uint64_t queue_next(struct queue *queue, uint64_t lane)
{
    pthread_mutex_lock(&queue->lock);
    const struct slot *slot = index_next(&queue->index, lane);
    uint64_t id = slot ? slot->item.id : 0;
    pthread_mutex_unlock(&queue->lock);
    return id;
}

void queue_explain(struct queue *queue, uint64_t id, const char *reason)
{
    pthread_mutex_lock(&queue->lock);
    struct slot *slot = index_find(&queue->index, id);
    if (slot && slot->item.state == QUEUE_PENDING)
        index_set_state(&queue->index, slot, QUEUE_PENDING, reason);
    pthread_mutex_unlock(&queue->lock);
}

static struct queue_item listed(struct arena *arena, const struct slot *slot)
{
    struct queue_item item = slot_summary(arena, slot);
    if (slot->holder && item.state == QUEUE_PENDING)
        item.reason = arena_printf(arena, "waits for write %" PRIu64, slot->holder);
    return item;
}

static bool is_wanted(const struct queue_item *item, const struct queue_choice *choice)
{
    return (!choice->states || choice->states & 1U << item->state) &&
           (!choice->text || strcasestr(item->title, choice->text) ||
            strcasestr(item->address, choice->text));
}

size_t queue_choose(struct queue *queue, struct arena *arena, struct queue_choice choice,
                    struct queue_item **items)
{
    size_t count = 0, seen = 0;
    pthread_mutex_lock(&queue->lock);
    index_find_holders(&queue->index);
    size_t waiting = queue->index.waiting_count;
    *items = arena_alloc(arena, (choice.limit < waiting ? choice.limit : waiting) * sizeof **items);
    LIST_EACH (link, &queue->index.waiting) {
        const struct slot *slot = CONTAINER(link, struct slot, in_order);
        if (count == choice.limit)
            break;
        if (!slot->storing && is_wanted(&slot->item, &choice) && seen++ >= choice.offset)
            (*items)[count++] = listed(arena, slot);
    }
    pthread_mutex_unlock(&queue->lock);
    return count;
}

size_t queue_list(struct queue *queue, struct arena *arena, struct queue_item **items)
{
    return queue_choose(queue, arena, (struct queue_choice){.limit = SIZE_MAX}, items);
}

struct queue_totals queue_totals(struct queue *queue)
{
    pthread_mutex_lock(&queue->lock);
    struct queue_totals totals = {.bytes = queue->index.waiting_bytes};
    LIST_EACH (link, &queue->index.waiting) {
        const struct slot *slot = CONTAINER(link, struct slot, in_order);
        if (slot->storing)
            continue;
        totals.items[slot->item.state]++;
        totals.oldest = totals.oldest ? totals.oldest : slot->item.created;
    }
    pthread_mutex_unlock(&queue->lock);
    return totals;
}
