/* Rebuilds the index from the directory, whatever state the last process left it in. */
#include "queue/internal.h"

#include "base/file.h"
#include "base/log.h"

#include <sys/stat.h>
#include <unistd.h>

const char *queue_damage_reason(struct arena *arena, const struct queue *queue, const char *name)
{
    return arena_printf(arena, "its file is damaged and cannot be sent: %s/%s", queue->path, name);
}

/* The state that an item resumes in. Its file keeps its name until the next change. */
static void resume(struct queue_item *item)
{
    if (item->state == QUEUE_SENDING) {
        item->state = item->repeatable ? QUEUE_PENDING : QUEUE_IN_DOUBT;
        item->reason = "the proxy stopped while sending it";
        item->interrupted = true;
    } else if (item->state == QUEUE_PENDING) {
        item->reason = "";
    }
}

static bool recover_item(struct queue *queue, struct arena *arena, const char *name,
                         struct queue_item *item, struct error *err)
{
    enum queue_state file_state = item->state;
    struct str bytes = {0};
    if (index_find(&queue->index, item->id))
        return FAIL(err, "%s/%s has the same number as another file there; move one of them away",
                    queue->path, name);
    if (!state_is_finished(item->state)) {
        if (!file_read(arena, queue->dir, name, &bytes, err))
            return FAIL_WITHIN(err, "in %s", queue->path);
        enum item_condition condition = item_file_decode(arena, bytes, item);
        if (condition == ITEM_TOO_NEW)
            return FAIL(err, "%s/%s was written by a newer version of soapdish", queue->path, name);
        resume(item);
        if (condition != ITEM_SOUND) {
            item->state = QUEUE_FAILED;
            item->reason = queue_damage_reason(arena, queue, name);
        }
    }
    struct stat info;
    uint64_t size = fstatat(queue->dir, name, &info, 0) == 0 ? (uint64_t)info.st_size : bytes.len;
    index_add(&queue->index, item, size)->file_state = file_state;
    if (item->id > queue->last_id)
        queue->last_id = item->id;
    return true;
}

/* A temporary is a torn write, not damage: nobody was told that it had been stored. */
static void remove_temporaries(const struct queue *queue, const struct words *names)
{
    for (size_t i = 0; i < names->count; i++)
        if (str_ends_nocase(str_of(names->items[i]), FILE_TEMPORARY_SUFFIX))
            unlinkat(queue->dir, names->items[i], 0);
}

bool queue_recover(struct queue *queue, struct error *err)
{
    struct arena arena = {0};
    struct words names;
    bool ok = dir_list(&arena, queue->path, &names, err);
    for (size_t i = 0; ok && i < names.count; i++) {
        struct arena scratch = {0};
        struct queue_item item = {0};
        if (item_file_parse_name(names.items[i], &item))
            ok = recover_item(queue, &scratch, names.items[i], &item, err);
        else if (!str_ends_nocase(str_of(names.items[i]), FILE_TEMPORARY_SUFFIX))
            log_line(LOG_WARN, "ignoring %s/%s: not a queue file", queue->path, names.items[i]);
        arena_free(&scratch);
    }
    if (ok && !queue->options.read_only)
        remove_temporaries(queue, &names);
    arena_free(&arena);
    return ok;
}
