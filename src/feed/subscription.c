#include "feed/subscription.h"

#include "base/clock.h"

#define MAGIC "soapfsub"
#define FORMAT_VERSION 1

struct subscription subscription_for(struct arena *arena, const struct get_keys *keys, bool remote)
{
    struct subscription subscription = {
        .key = get_key(keys, AUDIENCE_IDENTITY),
        .request = request_copy(arena, keys->request),
        .client = keys->client,
        .remote = remote,
        .anonymous = !*keys->sources,
        .repeatable = !keys->unproven,
        .read = clock_wall(),
        .title = "",
        .trouble = "",
        .moved_to = "",
    };
    if (!subscription.repeatable)
        subscription.request.headers = (struct headers){0};
    return subscription;
}

struct subscription subscription_copy(struct arena *arena, const struct subscription *original)
{
    struct subscription copy = *original;
    const char **texts[] = {&copy.client, &copy.title, &copy.trouble, &copy.moved_to};
    copy.request = request_copy(arena, &original->request);
    for (size_t i = 0; i < COUNT(texts); i++)
        *texts[i] = arena_text(arena, str_of(*texts[i]));
    return copy;
}

bool subscription_is_derived(const struct subscription *subscription)
{
    return !subscription->pinned && !subscription->reads;
}

/* A cookie or a query may differ with each read, and every read would then add a feed to poll. */
static uint64_t reads_needed(const struct request *request)
{
    return url_query(&request->url).len || headers_get(&request->headers, "Cookie") ? 2 : 1;
}

bool subscription_is_polled(const struct subscription *subscription,
                            const struct feed_settings *settings, int64_t now)
{
    return subscription->repeatable && now - subscription->read < settings->idle &&
           (subscription->pinned || subscription->reads >= reads_needed(&subscription->request));
}

/* The stored form is the key, the successor, the request, and then these in order. */
struct fields {
    const char **texts[4];
    bool *flags[8];
    uint64_t *counts[3];
    int64_t *times[5];
};

static struct fields fields_of(struct subscription *s)
{
    return (struct fields){
        {&s->client, &s->title, &s->trouble, &s->moved_to},
        {&s->remote, &s->anonymous, &s->repeatable, &s->pinned, &s->proven, &s->disowned, &s->local,
         &s->is_private},
        {&s->reads, &s->items, &s->schedule.failures},
        {&s->read, &s->ttl, &s->schedule.checked, &s->schedule.due, &s->schedule.not_before},
    };
}

struct str subscription_encode(struct arena *arena, const struct subscription *subscription)
{
    struct subscription copy = *subscription;
    struct fields fields = fields_of(&copy);
    struct buf out = {0};
    seal_begin(&out, MAGIC, FORMAT_VERSION);
    pack_digest(&out, &copy.key);
    pack_digest(&out, &copy.successor);
    pack_request(&out, &copy.request);
    for (size_t i = 0; i < COUNT(fields.texts); i++)
        pack_text(&out, *fields.texts[i]);
    for (size_t i = 0; i < COUNT(fields.flags); i++)
        pack_u64(&out, *fields.flags[i]);
    for (size_t i = 0; i < COUNT(fields.counts); i++)
        pack_u64(&out, *fields.counts[i]);
    for (size_t i = 0; i < COUNT(fields.times); i++)
        pack_u64(&out, (uint64_t)*fields.times[i]);
    return seal_end(arena, &out);
}

enum seal_status subscription_decode(struct arena *arena, struct str bytes,
                                     struct subscription *subscription)
{
    struct unpacker in = {.arena = arena};
    struct fields fields = fields_of(subscription);
    enum seal_status status = seal_open(bytes, MAGIC, FORMAT_VERSION, &in);
    if (status != SEAL_OK)
        return status;
    subscription->key = unpack_digest(&in);
    subscription->successor = unpack_digest(&in);
    subscription->request = unpack_request(&in);
    for (size_t i = 0; i < COUNT(fields.texts); i++)
        *fields.texts[i] = unpack_text(&in);
    for (size_t i = 0; i < COUNT(fields.flags); i++)
        *fields.flags[i] = unpack_u64(&in) != 0;
    for (size_t i = 0; i < COUNT(fields.counts); i++)
        *fields.counts[i] = unpack_u64(&in);
    for (size_t i = 0; i < COUNT(fields.times); i++)
        *fields.times[i] = (int64_t)(unpack_u64(&in) % ((uint64_t)INT64_MAX / 2));
    return in.failed || in.rest.len ? SEAL_DAMAGED : SEAL_OK;
}
