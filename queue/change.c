/* Reading stored items and changing their state. Each public function here holds `files`. */
#include "queue/internal.h"

#include "base/descriptor.h"
#include "base/file.h"
#include "base/log.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

static struct item_name name_of(const struct slot *slot)
{
    return item_file_name(slot->item.id, slot->item.lane, slot->file_state);
}

static void set_state(struct queue *queue, struct slot *slot, enum queue_state state,
                      const char *reason)
{
    pthread_mutex_lock(&queue->lock);
    index_set_state(&queue->index, slot, state, reason);
    pthread_mutex_unlock(&queue->lock);
}

static void set_size(struct queue *queue, struct slot *slot, uint64_t size)
{
    pthread_mutex_lock(&queue->lock);
    index_set_size(&queue->index, slot, size);
    pthread_mutex_unlock(&queue->lock);
}

static struct slot *find(struct queue *queue, uint64_t id, struct error *err)
{
    pthread_mutex_lock(&queue->lock);
    struct slot *slot = index_find(&queue->index, id);
    if (slot && (slot->storing || slot->item.state == QUEUE_DROPPED))
        slot = NULL;
    pthread_mutex_unlock(&queue->lock);
    if (!slot)
        error_set(err, "there is no write %" PRIu64 " in the queue", id);
    return slot;
}

static struct slot *find_unfinished(struct queue *queue, uint64_t id, struct error *err)
{
    struct slot *slot = find(queue, id, err);
    if (!slot)
        return NULL;
    if (queue->options.read_only)
        error_set(err, "%s is open for reading only", queue->path);
    else if (slot->item.state == QUEUE_DELIVERED)
        error_set(err, "write %" PRIu64 " has been delivered", id);
    else
        return slot;
    return NULL;
}

static struct slot *find_at_rest(struct queue *queue, uint64_t id, struct error *err)
{
    struct slot *slot = find_unfinished(queue, id, err);
    if (!slot || slot->item.state != QUEUE_SENDING)
        return slot;
    error_set(err, "write %" PRIu64 " is being sent; try again when that has ended", id);
    return NULL;
}

static bool sync_names(const struct queue *queue, struct error *err)
{
    return descriptor_sync(queue->dir) || FAIL_ERRNO(err, "cannot sync %s", queue->path);
}

static bool rename_to(struct queue *queue, struct slot *slot, enum queue_state state,
                      struct error *err)
{
    struct item_name from = name_of(slot);
    struct item_name to = item_file_name(slot->item.id, slot->item.lane, state);
    if (renameat(queue->dir, from.text, queue->dir, to.text) != 0)
        return FAIL_ERRNO(err, "cannot rename %s/%s", queue->path, from.text);
    slot->file_state = state;
    return sync_names(queue, err);
}

/* As rename_to(), for a change that is called off if it cannot be made to last. */
static bool change_state(struct queue *queue, struct slot *slot, enum queue_state state,
                         struct error *err)
{
    enum queue_state before = slot->file_state;
    if (!rename_to(queue, slot, state, err)) {
        if (slot->file_state != before)
            rename_to(queue, slot, before, NULL);
        return false;
    }
    set_state(queue, slot, state, "");
    return true;
}

static bool rewrite(struct queue *queue, struct slot *slot, const struct queue_item *item,
                    bool sync, struct error *err)
{
    struct arena arena = {0};
    uint64_t size = item_file_size(item);
    bool ok = item_file_fits(size, err) && file_replace(queue->dir, name_of(slot).text,
                                                        item_file_encode(&arena, item), sync, err);
    if (ok)
        set_size(queue, slot, size);
    arena_free(&arena);
    return ok;
}

enum loading {
    LOADED,
    LOAD_FAILED, /* perhaps for lack of descriptors; worth another try */
    LOAD_DAMAGED,
};

static enum loading load(struct queue *queue, struct arena *arena, const struct slot *slot,
                         struct queue_item *item, struct error *err)
{
    struct item_name name = name_of(slot);
    struct str bytes;
    pthread_mutex_lock(&queue->lock);
    *item = slot->item;
    const char *reason = arena_text(arena, str_of(item->reason));
    pthread_mutex_unlock(&queue->lock);

    bool readable = file_read(arena, queue->dir, name.text, &bytes, err);
    if (readable && item_file_decode(arena, bytes, item) == ITEM_SOUND) {
        item->reason = reason;
        return LOADED;
    }
    if (!readable && errno != ENOENT) {
        error_prefix(err, "in %s", queue->path);
        return LOAD_FAILED;
    }
    error_set(err, "write %" PRIu64 ": %s", item->id, queue_damage_reason(arena, queue, name.text));
    return LOAD_DAMAGED;
}

bool queue_load(struct queue *queue, struct arena *arena, uint64_t id, struct queue_item *item,
                struct error *err)
{
    pthread_mutex_lock(&queue->files);
    struct slot *slot = find(queue, id, err);
    bool ok = slot && load(queue, arena, slot, item, err) == LOADED;
    pthread_mutex_unlock(&queue->files);
    return ok;
}

bool queue_fail_if_damaged(struct queue *queue, struct arena *arena, uint64_t id,
                           struct queue_item *item)
{
    pthread_mutex_lock(&queue->files);
    struct slot *slot = find(queue, id, NULL);
    bool fails = slot && load(queue, arena, slot, item, NULL) == LOAD_DAMAGED &&
                 item->state == QUEUE_PENDING;
    if (fails) {
        set_state(queue, slot, QUEUE_FAILED, queue_damage_reason(arena, queue, name_of(slot).text));
        pthread_mutex_lock(&queue->lock);
        *item = slot_summary(arena, slot);
        pthread_mutex_unlock(&queue->lock);
    }
    pthread_mutex_unlock(&queue->files);
    return fails;
}

bool queue_begin(struct queue *queue, const struct queue_item *item, struct error *err)
{
    pthread_mutex_lock(&queue->files);
    struct slot *slot = find_at_rest(queue, item->id, err);
    bool ok = slot != NULL;
    if (ok && (slot->item.revision != item->revision || queue_next(queue, item->lane) != item->id))
        ok = FAIL(err, "write %" PRIu64 " changed just before it was to be sent", item->id);
    ok = ok && change_state(queue, slot, QUEUE_SENDING, err);
    pthread_mutex_unlock(&queue->files);
    return ok;
}

/* Forgets the oldest finished items; but never the one with the highest id, whose file is what
 * keeps that id from being used again after a restart. */
static void trim_history(struct queue *queue)
{
    const struct index *index = &queue->index;
    while (index->finished_count > QUEUE_HISTORY ||
           (index->finished_count > 1 && index->finished_bytes > QUEUE_HISTORY_BYTES)) {
        pthread_mutex_lock(&queue->lock);
        struct slot *oldest = CONTAINER(queue->index.finished.next, struct slot, in_order);
        if (oldest->item.id == queue->index.highest_finished)
            oldest = CONTAINER(oldest->in_order.next, struct slot, in_order);
        struct item_name name = name_of(oldest);
        index_remove(&queue->index, oldest);
        pthread_mutex_unlock(&queue->lock);
        unlinkat(queue->dir, name.text, 0);
    }
}

/* The reason and result are worth keeping, but not worth failing for. */
static void keep_result(struct queue *queue, struct slot *slot, const struct queue_item *item,
                        bool sync)
{
    struct error why;
    if (!rewrite(queue, slot, item, sync, &why))
        log_line(LOG_WARN, "the reply to write %" PRIu64 " is not kept: %s", item->id, why.text);
}

static bool settle(struct queue *queue, struct slot *slot, const struct queue_item *item,
                   struct error *err)
{
    bool ok = rename_to(queue, slot, item->state, err);
    /* Until it is delivered the file is the only copy of the payload, so its replacement must be
     * synced. */
    bool delivered = ok && item->state == QUEUE_DELIVERED;
    if (item->state != QUEUE_PENDING)
        keep_result(queue, slot, item, !delivered);
    set_state(queue, slot, item->state, item->reason);
    trim_history(queue);
    return ok;
}

bool queue_settle(struct queue *queue, const struct queue_item *item, struct error *err)
{
    pthread_mutex_lock(&queue->files);
    struct slot *slot = find_unfinished(queue, item->id, err);
    bool ok = slot != NULL;
    if (ok && slot->item.revision != item->revision)
        ok = FAIL(err, "write %" PRIu64 " has changed since it was read", item->id);
    ok = ok && settle(queue, slot, item, err);
    pthread_mutex_unlock(&queue->files);
    return ok;
}

static bool replace_payload(struct queue *queue, struct slot *slot, struct str payload,
                            struct error *err)
{
    struct arena arena = {0};
    struct queue_item item;
    bool ok = load(queue, &arena, slot, &item, err) == LOADED;
    item.payload = payload;
    ok = ok && rewrite(queue, slot, &item, true, err);
    if (ok) {
        pthread_mutex_lock(&queue->lock);
        slot->item.revision++;
        pthread_mutex_unlock(&queue->lock);
    }
    arena_free(&arena);
    return ok && sync_names(queue, err);
}

bool queue_replace_payload(struct queue *queue, uint64_t id, struct str payload, struct error *err)
{
    pthread_mutex_lock(&queue->files);
    struct slot *slot = find_at_rest(queue, id, err);
    bool ok = slot && replace_payload(queue, slot, payload, err);
    pthread_mutex_unlock(&queue->files);
    return ok;
}

bool queue_retry(struct queue *queue, uint64_t id, struct error *err)
{
    struct arena arena = {0};
    struct queue_item item;
    pthread_mutex_lock(&queue->files);
    struct slot *slot = find_at_rest(queue, id, err);
    bool ok = slot && load(queue, &arena, slot, &item, err) == LOADED &&
              change_state(queue, slot, QUEUE_PENDING, err);
    pthread_mutex_unlock(&queue->files);
    arena_free(&arena);
    return ok;
}

bool queue_drop(struct queue *queue, uint64_t id, struct error *err)
{
    pthread_mutex_lock(&queue->files);
    struct slot *slot = find_at_rest(queue, id, err);
    /* The file may be gone, which is how the item came to be dropped. */
    if (slot && faccessat(queue->dir, name_of(slot).text, F_OK, 0) != 0)
        file_replace(queue->dir, name_of(slot).text, str_of(""), false, NULL);
    bool ok = slot && change_state(queue, slot, QUEUE_DROPPED, err);
    if (ok) {
        file_replace(queue->dir, name_of(slot).text, str_of(""), false, NULL);
        trim_history(queue);
    }
    pthread_mutex_unlock(&queue->files);
    return ok;
}
