#include "offline/retry.h"

#include "base/text.h"
#include "offline/ids.h"
#include "offline/write.h"
#include "soap/key.h"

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

static struct digest identity_of(struct arena *arena, const struct request *request,
                                 const struct rules *rules)
{
    struct envelope envelope;
    const char *sources;
    if (!envelope_open(arena, &request->headers, request->body, &envelope, NULL))
        envelope = (struct envelope){.arena = arena};
    struct key_input input = {.request = request, .rules = rules, .client = ""};
    return soap_identity(&envelope, &input, &sources);
}

/* What a retry has done to one write, and so is to do to its user's later ones. */
struct renewal {
    struct rules rules;
    struct digest identity;
    struct headers old, credentials;
};

/* The new credentials for which the request has the old values. */
static struct headers renewal_for(struct arena *arena, const struct renewal *renewal,
                                  const struct request *request)
{
    struct headers changes = {0};
    HEADERS_EACH (field, &renewal->credentials) {
        struct str old = all_values(arena, &renewal->old, field->name);
        if (old.len && str_equal(old, all_values(arena, &request->headers, field->name)))
            headers_add(arena, &changes, field->name, field->value);
    }
    if (!changes.count)
        return changes;
    struct digest identity = identity_of(arena, request, &renewal->rules);
    return digest_equal(&identity, &renewal->identity) ? changes : (struct headers){0};
}

/* A name may come more than once among the changes. */
static bool amend(struct queue *queue, struct arena *arena, uint64_t id, struct write write,
                  struct headers changes, struct error *err)
{
    if (!changes.count)
        return true;
    struct headers *headers = &write.request.headers;
    *headers = headers_copy(arena, headers);
    HEADERS_EACH (field, &changes)
        headers_remove(headers, field->name);
    HEADERS_EACH (field, &changes)
        headers_add(arena, headers, field->name, field->value);
    write.cacheable = false; /* its key is that of the old headers, and so of the old user */
    return queue_replace_payload(queue, id, write_encode(arena, &write), err);
}

/* One that cannot be amended will ask for its own retry when its turn comes. */
static void renew(struct queue *queue, uint64_t id, const struct renewal *renewal)
{
    struct arena arena = {0};
    struct queue_item item;
    struct write write;
    if (write_load(queue, &arena, id, &item, &write, NULL))
        amend(queue, &arena, id, write, renewal_for(&arena, renewal, &write.request), NULL);
    arena_free(&arena);
}

static void renew_followers(struct queue *queue, struct arena *arena,
                            const struct queue_item *first, const struct request *request,
                            const struct headers *changes, const struct rules *rules)
{
    struct renewal renewal = {rules_for(arena, rules, request->url.text), .old = request->headers};
    HEADERS_EACH (field, changes)
        if (header_is_credential(field, &renewal.rules))
            headers_add(arena, &renewal.credentials, field->name, field->value);
    if (!renewal.credentials.count)
        return;
    renewal.identity = identity_of(arena, request, &renewal.rules);
    struct queue_item *items;
    size_t count = queue_list(queue, arena, &items);
    for (size_t i = 0; i < count; i++)
        if (items[i].lane == first->lane && items[i].id > first->id)
            renew(queue, items[i].id, &renewal);
}

bool retry_write(struct queue *queue, uint64_t id, const struct headers *changes,
                 const struct rules *rules, struct error *err)
{
    struct arena arena = {0};
    struct queue_item item;
    struct write write;
    bool ok = check_changes(changes, err) && write_load(queue, &arena, id, &item, &write, err) &&
              amend(queue, &arena, id, write, *changes, err);
    if (ok)
        renew_followers(queue, &arena, &item, &write.request, changes, rules);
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
