#include "catalog/watchlist.h"

#include "base/clock.h"
#include "base/json.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define UNREAD_LIMIT_MS ((int64_t)7 * 24 * 3600 * 1000)
#define LONGEST_HEARTBEAT_MS 300000
#define MOST_TRIES 3
#define MOST_DROPPED_AT_ONCE 200

struct watched {
    struct str saved; /* its client and request, packed */
    struct digest key;
    uint64_t id;
    bool registered;  /* under that ID, for the stream's client */
    uint64_t floor;   /* a result of an earlier version may be outdated */
    uint64_t held;    /* the version of the one last stored */
    int64_t read;     /* when a client last did */
    struct list link; /* in `due` or `put_off` */
    bool is_fetching;
    uint64_t round; /* in which it was last fetched */
    int tries;      /* fetches since it was last named, or the stream said hello */
};

struct stamp stamp_of(const struct headers *response)
{
    struct stamp stamp = {0};
    if (str_to_u64(str_of(headers_get(response, "Soapdish-Version")), &stamp.version))
        stamp.run = headers_get(response, "Soapdish-Run");
    return stamp;
}

/* Queries */

static struct watched *find(const struct watchlist *list, const struct digest *key)
{
    return map_get(&list->by_key, MAP_KEY(*key));
}

static void make_due(struct watchlist *list, struct watched *query)
{
    bool is_current = query->registered && query->held >= query->floor;
    list_remove(&query->link);
    if (!is_current && !query->is_fetching && query->tries < MOST_TRIES)
        list_append(query->round == list->round ? &list->put_off : &list->due, &query->link);
}

/* An ID is never used twice, so that what is on its way about the old one cannot be mistaken. */
static void give_id(struct watchlist *list, struct watched *query)
{
    map_remove(&list->by_id, MAP_KEY(query->id));
    query->id = ++list->last_id;
    query->registered = false;
    map_put(&list->by_id, MAP_KEY(query->id), query);
}

static void free_watched(void *arg)
{
    struct watched *query = arg;
    free((char *)query->saved.ptr);
    free(query);
}

/* They pile up while there is no stream. One that is left out is dropped again when the hub next
 * names it, or else expires. */
static void deregister_later(struct watchlist *list, uint64_t id)
{
    if (list->dropped.len < WATCHLIST_LIMIT * sizeof id)
        buf_add(&list->dropped, &id, sizeof id);
}

static void drop(struct watchlist *list, struct watched *query)
{
    deregister_later(list, query->id);
    list_remove(&query->link);
    map_remove(&list->by_id, MAP_KEY(query->id));
    free_watched(map_remove(&list->by_key, MAP_KEY(query->key)));
}

struct watchlist *watchlist_new(const struct request *events, bool remote)
{
    struct watchlist *list = xalloc(sizeof *list);
    list->events = request_copy(&list->arena, events);
    list->remote = remote;
    list->round = 1;
    list_init(&list->due);
    list_init(&list->put_off);
    return list;
}

void watchlist_free(struct watchlist *list)
{
    map_clear(&list->by_id, NULL);
    map_clear(&list->by_key, free_watched);
    buf_free(&list->dropped);
    arena_free(&list->arena);
    free(list);
}

/* Requests */

bool watchlist_has(const struct watchlist *list, const struct digest *key)
{
    return find(list, key) != NULL;
}

void watchlist_add(struct watchlist *list, const struct wish *wish)
{
    if (find(list, &wish->key) || list->by_key.count == WATCHLIST_LIMIT)
        return;
    struct buf saved = {0};
    pack_text(&saved, wish->client);
    pack_request(&saved, &wish->request);
    struct watched *query = xalloc(sizeof *query);
    *query = (struct watched){.saved = buf_str(&saved), .key = wish->key, .read = clock_steady()};
    map_put(&list->by_key, MAP_KEY(query->key), query);
    give_id(list, query);
}

int64_t watchlist_vouch(struct watchlist *list, const struct digest *key, struct stamp stamp)
{
    const struct watched *query = find(list, key);
    bool is_current = query && query->registered && text_equal(stamp.run, list->run) &&
                      stamp.version >= query->floor;
    return is_current ? watchlist_time_left(list) : 0;
}

void watchlist_note_read(struct watchlist *list, const struct digest *key)
{
    struct watched *query = find(list, key);
    if (query)
        query->read = clock_steady();
}

struct enrolment watchlist_enrol(const struct watchlist *list, const struct digest *key)
{
    const struct watched *query = find(list, key);
    struct enrolment enrolment = {0};
    if (query && list->live) {
        memcpy(enrolment.client, list->client, sizeof enrolment.client);
        enrolment.query = query->id;
    }
    return enrolment;
}

void watchlist_settle(struct watchlist *list, const struct digest *key, struct stamp stamp,
                      const struct enrolment *granted)
{
    struct watched *query = find(list, key);
    if (!query)
        return;
    bool is_of_this_run = stamp.run && text_equal(stamp.run, list->run);
    query->held = is_of_this_run ? stamp.version : 0;
    if (is_of_this_run && granted && !query->registered && granted->query == query->id &&
        text_equal(granted->client, list->client)) {
        query->registered = true;
        query->floor = query->floor > stamp.version ? query->floor : stamp.version;
    }
    make_due(list, query);
}

/* The stream */

/* These go back to the hub in headers. */
static bool copy_token(char token[HUB_TOKEN_SIZE], struct str text)
{
    for (size_t i = 0; i < text.len; i++)
        if (text.ptr[i] <= ' ' || text.ptr[i] > '~')
            return false;
    if (!text.len || text.len >= HUB_TOKEN_SIZE)
        return false;
    memcpy(token, text.ptr, text.len);
    token[text.len] = '\0';
    return true;
}

static void forget_client(struct watchlist *list)
{
    *list->client = *list->run = *list->last_event = '\0';
    list->live = false;
    buf_free(&list->dropped);
    MAP_EACH (node, &list->by_key) {
        struct watched *query = node->value;
        query->registered = false;
        query->floor = query->held = 0;
    }
}

static bool hear_hello(struct watchlist *list, const json_t *data)
{
    const char *client = json_get_text(data, "client"), *run = json_get_text(data, "run");
    json_int_t heartbeat = json_integer_value(json_object_get(data, "heartbeat_ms"));
    if (!text_equal(client, list->client) || !text_equal(run, list->run))
        forget_client(list);
    if (heartbeat <= 0 || heartbeat > LONGEST_HEARTBEAT_MS ||
        !copy_token(list->client, str_of(client)) || !copy_token(list->run, str_of(run)))
        return false;
    list->live = true;
    list->patience = 2 * heartbeat;
    MAP_EACH (node, &list->by_key) {
        struct watched *query = node->value;
        query->tries = 0;
        make_due(list, query);
    }
    return true;
}

static uint64_t id_at(const json_t *ids, size_t index)
{
    uint64_t id;
    return str_to_u64(str_of(json_string_value(json_array_get(ids, index))), &id) ? id : 0;
}

static void outdate(struct watchlist *list, uint64_t id, uint64_t version)
{
    struct watched *query = map_get(&list->by_id, MAP_KEY(id));
    if (!query) {
        deregister_later(list, id); /* its DELETE was lost, or overtaken */
        return;
    }
    query->floor = query->floor > version ? query->floor : version;
    query->tries = 0;
    make_due(list, query);
}

static bool hear_change(struct watchlist *list, const json_t *data)
{
    const json_t *changed = json_object_get(data, "queries"),
                 *expired = json_object_get(data, "expired");
    json_int_t version = json_integer_value(json_object_get(data, "version"));
    for (size_t i = 0; i < json_array_size(changed); i++)
        outdate(list, id_at(changed, i), (uint64_t)version);
    for (size_t i = 0; i < json_array_size(expired); i++) {
        uint64_t id = id_at(expired, i);
        struct watched *query = map_get(&list->by_id, MAP_KEY(id));
        if (query) {
            give_id(list, query);
            make_due(list, query);
        }
    }
    return json_is_array(changed) && json_is_integer(json_object_get(data, "version"));
}

bool watchlist_hear(struct watchlist *list, const struct sse *event)
{
    struct arena arena = {0};
    bool understood = true;
    if (str_is(event->name, "hello"))
        understood = hear_hello(list, json_from_text(&arena, event->data, NULL));
    else if (str_is(event->name, "change"))
        understood = hear_change(list, json_from_text(&arena, event->data, NULL));
    arena_free(&arena);
    understood = understood && (!event->id.len || copy_token(list->last_event, event->id));
    if (!understood || str_is(event->name, "reset"))
        forget_client(list);
    list->heard_steady = clock_steady();
    list->heard_wall = clock_wall();
    return understood;
}

void watchlist_lose_stream(struct watchlist *list)
{
    list->live = false;
}

/* Only the wall clock shows that the machine has been asleep. */
int64_t watchlist_time_left(const struct watchlist *list)
{
    int64_t steady = clock_steady() - list->heard_steady, wall = clock_wall() - list->heard_wall;
    int64_t left = list->patience - (steady > wall ? steady : wall);
    return list->live && left > 0 ? left : 0;
}

/* Upkeep */

bool watchlist_take_due(struct watchlist *list, struct arena *arena, struct wish *wish)
{
    if (!list->live || list_empty(&list->due))
        return false;
    struct watched *query = CONTAINER(list->due.next, struct watched, link);
    struct unpacker in = {.arena = arena, .rest = arena_copy(arena, query->saved)};
    list_remove(&query->link);
    query->is_fetching = true;
    query->round = list->round;
    query->tries++;
    *wish = (struct wish){.key = query->key, .remote = list->remote};
    wish->client = unpack_text(&in);
    wish->request = unpack_request(&in);
    return true;
}

void watchlist_release(struct watchlist *list, const struct digest *key)
{
    struct watched *query = find(list, key);
    if (!query)
        return;
    query->is_fetching = false;
    make_due(list, query);
}

void watchlist_next_round(struct watchlist *list)
{
    list->round++;
    LIST_EACH (link, &list->put_off)
        make_due(list, CONTAINER(link, struct watched, link));
}

void watchlist_sweep(struct watchlist *list, const struct map *cached)
{
    int64_t now = clock_steady();
    MAP_EACH (node, &list->by_key) {
        struct watched *query = node->value;
        if (now - query->read > UNREAD_LIMIT_MS || !map_get(cached, MAP_KEY(query->key)))
            drop(list, query);
    }
}

const char *watchlist_take_dropped(struct watchlist *list, struct arena *arena)
{
    struct buf text = {0};
    size_t count = 0;
    for (uint64_t id; count < MOST_DROPPED_AT_ONCE && count < list->dropped.len / sizeof id;) {
        memcpy(&id, list->dropped.data + count * sizeof id, sizeof id);
        buf_printf(&text, "%s%" PRIu64, count++ ? "," : "", id);
    }
    buf_shift(&list->dropped, count * sizeof(uint64_t));
    return count ? arena_adopt(arena, &text).ptr : NULL;
}
