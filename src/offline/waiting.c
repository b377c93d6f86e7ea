#include "offline/waiting.h"

#include "offline/author.h"
#include "offline/record_keys.h"
#include "offline/swap.h"
#include "offline/write.h"

/* Each is read and parsed for every call that it bears on. */
#define MOST_WRITES 5000
#define MOST_BYTES ((size_t)64 << 20)

static struct waiting_write understand(const struct services *services, struct arena *arena,
                                       struct call_source source, struct write *write)
{
    struct waiting_write waiting = {0};
    struct issued_id id;
    swap_ids(services->ids, arena, &write->request);
    source.request = &write->request;
    call_read(arena, &source, &waiting.call);
    if (ids_find(services->ids, arena, write->request.url.origin, str_of(write->temporary_id),
                 &id)) {
        waiting.id_is_temporary = !*id.real;
        waiting.generated = (struct field){id.field, *id.real ? id.real : id.temporary, NULL};
    }
    return waiting;
}

static void add(struct waiting *all, struct arena *arena, struct waiting_write write)
{
    all->items = arena_extend(arena, all->items, all->count, sizeof write);
    all->items[all->count++] = write;
}

struct waiting waiting_load(const struct services *services, const struct call *call,
                            const struct call_source *source, struct hashes ids)
{
    struct arena *arena = call->envelope.arena;
    struct waiting all = {0};
    size_t bytes = 0;
    if (ids.count > MOST_WRITES)
        return (struct waiting){.problem = "there are more than the limit of 5,000 of them"};
    for (size_t i = 0; i < ids.count; i++) {
        struct queue_item item = {.state = QUEUE_DROPPED}; /* if it is not found */
        struct write *write = ARENA_NEW(arena, struct write);
        bool loaded = write_load(services->queue, arena, ids.items[i], &item, write, NULL);
        if (item.state == QUEUE_FAILED || item.state == QUEUE_DROPPED)
            continue;
        if (!loaded)
            return (struct waiting){.problem = "one of them cannot be read"};
        bytes += item.payload.len;
        if (bytes > MOST_BYTES)
            return (struct waiting){.problem = "they are over the limit of 64 MiB"};
        struct waiting_write waiting = understand(services, arena, *source, write);
        waiting.state = item.state;
        if (author_is_same(arena, &waiting.call, call, source->rules))
            add(&all, arena, waiting);
        else
            all.has_others = true;
    }
    return all;
}

struct envelopes waiting_related(const struct services *services, const struct call *call,
                                 const struct call_source *source)
{
    struct arena *arena = call->envelope.arena;
    struct fields keys = keys_of_call(arena, call);
    if (call->policy.response != RESPONSE_RELATED || !keys.count)
        return (struct envelopes){0};
    struct hashes labels =
        scope_labels(arena, scope_of_read(arena, &call->subject), &call->key.identity);
    struct waiting waiting =
        waiting_load(services, call, source, queue_find_labelled(services->queue, arena, labels));
    struct envelopes related = {arena_alloc(arena, waiting.count * sizeof(struct envelope)), 0};
    for (size_t i = 0; i < waiting.count; i++) {
        struct waiting_write *write = &waiting.items[i];
        struct fields written = write->generated.value ? (struct fields){&write->generated, 1}
                                                       : keys_of_call(arena, &write->call);
        if (!text_equal(write->call.subject.entity, call->subject.entity) ||
            keys_are_many(written) || !keys_agree(arena, keys, written))
            continue;
        related.items[related.count++] = write->call.envelope;
        if (write->call.policy.type == TYPE_DELETE)
            related.count = 0;
    }
    return related;
}
