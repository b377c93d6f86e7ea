#include "offline/retry.h"

#include "base/text.h"
#include "http/identity.h"
#include "offline/ids.h"
#include "offline/write.h"

static bool check_changes(const struct headers *changes, struct error *err)
{
    HEADERS_EACH (field, changes)
        if (str_among(str_of(field->name), "Content-Length Transfer-Encoding Connection Expect"))
            return FAIL(err, "%s frames the request, and cannot be changed", field->name);
    return true;
}

/* Some clients send a header for each cookie, so the first alone may be the same for all users. */
static struct str all_values(struct arena *arena, const struct headers *headers, const char *name)
{
    struct buf values = {0};
    HEADERS_EACH (field, headers)
        if (header_is(field, name) && *field->value)
            buf_printf(&values, "%s\n", field->value);
    return arena_adopt(arena, &values);
}

static bool has_same(struct arena *arena, const struct headers *headers,
                     const struct headers *model, const char *name)
{
    struct str old = all_values(arena, model, name);
    return old.len && str_equal(old, all_values(arena, headers, name));
}

/* With `model`, changes only the headers that the write has in common with it. */
static bool amend(struct queue *queue, uint64_t id, const struct headers *changes,
                  const struct headers *model, struct error *err)
{
    struct arena arena = {0};
    struct queue_item item;
    struct write write;
    bool ok = write_load(queue, &arena, id, &item, &write, err), changed = false;
    HEADERS_EACH (field, changes) {
        if (!ok || (model && !has_same(&arena, &write.request.headers, model, field->name)))
            continue;
        headers_set(&arena, &write.request.headers, field->name, field->value);
        write.cacheable = false; /* its key is that of the old headers, and so of the old user */
        changed = true;
    }
    if (changed)
        ok = queue_replace_payload(queue, id, write_encode(&arena, &write), err);
    arena_free(&arena);
    return ok;
}

static struct headers credentials_among(struct arena *arena, const struct headers *changes,
                                        struct rules rules)
{
    struct headers credentials = {0};
    HEADERS_EACH (field, changes)
        if (header_is_credential(field, &rules))
            headers_add(arena, &credentials, field->name, field->value);
    return credentials;
}

/* One that cannot be amended will ask for its own retry when its turn comes. */
static void amend_followers(struct queue *queue, struct arena *arena,
                            const struct queue_item *first, struct headers credentials,
                            const struct headers *model)
{
    struct queue_item *items;
    size_t count = credentials.count ? queue_list(queue, arena, &items) : 0;
    for (size_t i = 0; i < count; i++)
        if (items[i].lane == first->lane && items[i].id > first->id)
            amend(queue, items[i].id, &credentials, model, NULL);
}

bool retry_write(struct queue *queue, uint64_t id, const struct headers *changes,
                 const struct rules *rules, struct error *err)
{
    struct arena arena = {0};
    struct queue_item item;
    struct write before;
    bool ok = check_changes(changes, err) && write_load(queue, &arena, id, &item, &before, err) &&
              amend(queue, id, changes, NULL, err);
    if (ok) {
        struct rules own = rules_for(&arena, rules, before.request.url.text);
        amend_followers(queue, &arena, &item, credentials_among(&arena, changes, own),
                        &before.request.headers);
    }
    arena_free(&arena);
    return ok && queue_retry(queue, id, err);
}

bool retry_swap(const struct services *services, uint64_t id, const char *swap, struct error *err)
{
    struct arena arena = {0};
    struct queue_item item;
    struct write write;
    struct str real = str_of(swap);
    const char *temporary = arena_text(&arena, str_cut(&real, "="));
    bool ok = (real.len || FAIL(err, "a swap must have the form TEMPORARY=REAL")) &&
              write_load(services->queue, &arena, id, &item, &write, err) &&
              ids_resolve(services->ids, write.request.url.origin, temporary,
                          text_scrub(&arena, real), err);
    arena_free(&arena);
    return ok;
}
