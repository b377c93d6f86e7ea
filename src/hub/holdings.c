#include "hub/holdings.h"

#include "base/clock.h"
#include "base/log.h"
#include "hub/optimise.h"

#include <stdlib.h>
#include <string.h>

/* One that has expired is out of the trie, and is kept only until its subscriber is told. */
struct registration {
    struct holder holder;
    struct subscriber *subscriber;
    uint64_t changed; /* the version */
    struct list news, age;
    int64_t expires;
    char id[];
};

struct holdings {
    struct hub *hub;
    struct map subscribers;
    struct list absent; /* subscribers without a stream, the longest first */
    struct list ages;   /* registrations, the oldest first */
    size_t count;       /* of registrations */
    struct timer expiry, optimiser;
    size_t next_shape;
    bool grew; /* since the optimiser last began */
};

/* News */

static void make_news(struct registration *registration)
{
    struct subscriber *subscriber = registration->subscriber;
    if (list_linked(&registration->news))
        return;
    list_append(&subscriber->news, &registration->news);
    task_defer(subscriber->holdings->hub->loop, subscriber->stream);
}

void holdings_tell(void *hub, struct holder *holder)
{
    struct registration *registration = CONTAINER(holder, struct registration, holder);
    registration->changed = ((struct hub *)hub)->catalog.version;
    make_news(registration);
}

/* An ID has nothing to escape, and a busy hub tells too many to make a JSON value of each. */
static void add_id(struct buf *list, const char *id)
{
    buf_add_text(list, list->len ? ",\"" : "\"");
    buf_add_text(list, id);
    buf_add_text(list, "\"");
}

bool subscriber_take_news(struct subscriber *subscriber, struct buf *data)
{
    if (list_empty(&subscriber->news))
        return false;
    uint64_t version = subscriber->holdings->hub->catalog.version;
    struct buf queries = {0}, expired = {0};
    LIST_EACH (link, &subscriber->news) {
        struct registration *registration = CONTAINER(link, struct registration, news);
        list_remove(link);
        add_id(&queries, registration->id);
        if (registration->holder.leaf)
            continue;
        add_id(&expired, registration->id);
        subscriber->last_expiry = version;
        subscriber_deregister(subscriber, str_of(registration->id));
    }
    buf_printf(data, "{\"version\":%llu,\"queries\":[%s]", (unsigned long long)version,
               queries.data);
    if (expired.len)
        buf_printf(data, ",\"expired\":[%s]", expired.data);
    buf_add_text(data, "}");
    buf_free(&queries);
    buf_free(&expired);
    return true;
}

bool subscriber_rewind(struct subscriber *subscriber, uint64_t version)
{
    if (version < subscriber->last_expiry || version > subscriber->holdings->hub->catalog.version)
        return false;
    MAP_EACH (node, &subscriber->registrations)
        if (((struct registration *)node->value)->changed > version)
            make_news(node->value);
    return true;
}

/* Registrations */

static void unindex(struct registration *registration)
{
    trie_remove(&registration->subscriber->holdings->hub->catalog.trie, &registration->holder);
    list_remove(&registration->age);
}

static void free_registration(void *arg)
{
    struct registration *registration = arg;
    unindex(registration);
    list_remove(&registration->news);
    registration->subscriber->holdings->count--;
    free(registration);
}

static struct registration *add_registration(struct subscriber *subscriber, struct str id)
{
    struct holdings *holdings = subscriber->holdings;
    const struct hub_settings *settings = holdings->hub->settings;
    if (subscriber->registrations.count >= settings->max_queries ||
        holdings->count >= settings->max_total_queries)
        return NULL;
    struct registration *registration = xalloc(sizeof *registration + id.len + 1);
    registration->subscriber = subscriber;
    memcpy(registration->id, id.ptr, id.len);
    map_put(&subscriber->registrations, id, registration);
    holdings->count++;
    return registration;
}

bool subscriber_register(struct subscriber *subscriber, struct str id, const struct query *query)
{
    struct holdings *holdings = subscriber->holdings;
    struct hub *hub = holdings->hub;
    struct registration *registration = map_get(&subscriber->registrations, id);
    if (!registration && !(registration = add_registration(subscriber, id)))
        return false;
    unindex(registration);
    trie_insert(&hub->catalog.trie, query->predicates, query->count, &registration->holder);
    registration->expires = clock_steady() + hub->settings->query_lifetime;
    list_append(&holdings->ages, &registration->age);
    if (!holdings->expiry.slot)
        timer_start(hub->loop, &holdings->expiry, hub->settings->query_lifetime);
    holdings->grew = true;
    if (!holdings->optimiser.slot)
        timer_start(hub->loop, &holdings->optimiser, hub->settings->optimise_interval);
    return true;
}

void subscriber_deregister(struct subscriber *subscriber, struct str id)
{
    struct registration *registration = map_remove(&subscriber->registrations, id);
    if (registration)
        free_registration(registration);
}

/* Upkeep */

static void expire(void *arg)
{
    struct holdings *holdings = arg;
    int64_t now = clock_steady();
    LIST_EACH (link, &holdings->ages) {
        struct registration *registration = CONTAINER(link, struct registration, age);
        if (registration->expires > now) {
            timer_start(holdings->hub->loop, &holdings->expiry, registration->expires - now);
            break;
        }
        unindex(registration);
        holdings->hub->catalog.version++; /* so that the news outranks its last result */
        holdings_tell(holdings->hub, &registration->holder);
    }
}

/* Takes one shape in each turn of the loop. */
static void optimise(void *arg)
{
    struct holdings *holdings = arg;
    struct trie *trie = &holdings->hub->catalog.trie;
    holdings->grew &= holdings->next_shape > 0;
    if (trie_optimise(trie, holdings->next_shape++)) {
        timer_start(holdings->hub->loop, &holdings->optimiser, 1);
        return;
    }
    holdings->next_shape = 0;
    if (holdings->grew)
        timer_start(holdings->hub->loop, &holdings->optimiser,
                    holdings->hub->settings->optimise_interval);
    log_line(LOG_DEBUG, "optimised the index: %zu queries in %zu nodes", holdings->count,
             trie->node_count);
}

/* Subscribers */

void subscriber_free(struct subscriber *subscriber)
{
    map_remove(&subscriber->holdings->subscribers, str_of(subscriber->id));
    map_clear(&subscriber->registrations, free_registration);
    list_remove(&subscriber->absence);
    timer_cancel(subscriber->holdings->hub->loop, &subscriber->patience);
    free(subscriber);
}

static void give_up_on(void *subscriber)
{
    subscriber_free(subscriber);
}

void subscriber_set_stream(struct subscriber *subscriber, struct task *stream)
{
    const struct hub *hub = subscriber->holdings->hub;
    subscriber->stream = stream;
    list_remove(&subscriber->absence);
    timer_cancel(hub->loop, &subscriber->patience);
    if (stream)
        return;
    list_append(&subscriber->holdings->absent, &subscriber->absence);
    timer_start(hub->loop, &subscriber->patience, hub->settings->client_timeout);
}

struct subscriber *subscriber_new(struct holdings *holdings)
{
    if (holdings->subscribers.count >= holdings->hub->settings->max_clients) {
        if (list_empty(&holdings->absent))
            return NULL;
        subscriber_free(CONTAINER(holdings->absent.next, struct subscriber, absence));
    }
    struct digest random = digest_random();
    struct subscriber *subscriber = xalloc(sizeof *subscriber);
    memcpy(subscriber->id, digest_hex(&random).text, CLIENT_ID_LENGTH);
    subscriber->holdings = holdings;
    subscriber->patience = (struct timer){.run = give_up_on, .arg = subscriber};
    list_init(&subscriber->news);
    map_put(&holdings->subscribers, str_of(subscriber->id), subscriber);
    subscriber_set_stream(subscriber, NULL);
    return subscriber;
}

struct subscriber *subscriber_find(const struct holdings *holdings, struct str id)
{
    return map_get(&holdings->subscribers, id);
}

/* The whole */

struct holdings *holdings_open(struct hub *hub)
{
    struct holdings *holdings = xalloc(sizeof *holdings);
    holdings->hub = hub;
    holdings->expiry = (struct timer){.run = expire, .arg = holdings};
    holdings->optimiser = (struct timer){.run = optimise, .arg = holdings};
    list_init(&holdings->absent);
    list_init(&holdings->ages);
    return holdings;
}

void holdings_close(struct holdings *holdings)
{
    if (!holdings)
        return;
    LIST_EACH (link, &holdings->absent)
        subscriber_free(CONTAINER(link, struct subscriber, absence));
    map_clear(&holdings->subscribers, NULL);
    timer_cancel(holdings->hub->loop, &holdings->expiry);
    timer_cancel(holdings->hub->loop, &holdings->optimiser);
    free(holdings);
}
