#include "catalog/link.h"

#include "base/clock.h"
#include "base/log.h"

#define FIRST_PAUSE_MS 100
#define LONGEST_PAUSE_MS 4000
#define GREETING_LIMIT_MS 10000
#define LONGEST_EVENT ((size_t)1 << 20)

static void prepare(const struct hub_link *link, struct call_to_hub *call)
{
    call->request = request_copy(&call->arena, &link->list->events);
}

static void send_call(struct hub_link *link, struct call_to_hub *call, int64_t time_limit)
{
    call->transfer = transfer_start(link->client, &(struct transfer_plan){
                                                      .request = &call->request,
                                                      .sending = SEND_REPEATABLE,
                                                      .for_remote = link->list->remote,
                                                      .time_limit = time_limit,
                                                      .owner = link->owner,
                                                  });
}

static void end_call(struct call_to_hub *call)
{
    transfer_free(call->transfer);
    arena_free(&call->arena);
    call->transfer = NULL;
}

/* The stream */

static void open_stream(struct hub_link *link)
{
    struct call_to_hub *call = &link->stream;
    prepare(link, call);
    headers_set(&call->arena, &call->request.headers, "Accept", "text/event-stream");
    if (*link->list->last_event)
        headers_set(&call->arena, &call->request.headers, "Last-Event-ID",
                    arena_text(&call->arena, str_of(link->list->last_event)));
    link->unread.limit = LONGEST_EVENT;
    send_call(link, call, 0);
}

static void close_stream(struct hub_link *link, const char *reason)
{
    bool was_live = link->list->live;
    log_line(was_live ? LOG_INFO : LOG_DEBUG, "no events from the hub at %s: %s",
             link->list->events.url.origin, reason);
    link->pause = was_live || !link->pause             ? FIRST_PAUSE_MS
                  : link->pause < LONGEST_PAUSE_MS / 2 ? 2 * link->pause
                                                       : LONGEST_PAUSE_MS;
    link->next_try = clock_steady() + link->pause;
    watchlist_lose_stream(link->list);
    end_call(&link->stream);
    buf_free(&link->unread);
}

/* False if they make no sense. */
static bool read_events(struct hub_link *link)
{
    char piece[4096];
    for (size_t len; (len = stream_read(&link->stream.transfer->body, piece, sizeof piece));)
        buf_add(&link->unread, piece, len);
    struct str rest = buf_str(&link->unread);
    for (struct sse event; sse_cut(&rest, &event);)
        if (!watchlist_hear(link->list, &event))
            return false;
    buf_shift(&link->unread, link->unread.len - rest.len);
    return !link->unread.overflow;
}

/* Why the stream is of no more use, or NULL. */
static const char *follow_stream(struct hub_link *link)
{
    const struct transfer *transfer = link->stream.transfer;
    const struct response *head = &transfer->response;
    if (reach_forced_offline(link->reach))
        return "the proxy is set to offline";
    /* Before reading: what waited in the socket while the machine slept may be long out of date. */
    if (link->list->live ? !watchlist_time_left(link->list)
                         : clock_steady() - transfer->started > GREETING_LIMIT_MS)
        return "it has fallen silent";
    if (transfer->has_head &&
        (head->status != 200 ||
         !str_is_nocase(headers_media_type(&head->headers), "text/event-stream")))
        return "it answers with something else";
    if (!read_events(link))
        return "it has sent one that cannot be understood";
    if (transfer->result == TRANSFER_RUNNING)
        return NULL;
    return transfer->failure ? transfer->failure : "it has ended the stream";
}

/* Deregistering. It is not repeated: the hub's next word of such a query has it dropped again. */

static void deregister(struct hub_link *link)
{
    struct call_to_hub *call = &link->deletion;
    struct arena *arena = &call->arena;
    if (call->transfer && call->transfer->result != TRANSFER_RUNNING)
        end_call(call);
    const char *ids =
        link->list->live && !call->transfer ? watchlist_take_dropped(link->list, arena) : NULL;
    if (!ids)
        return;
    prepare(link, call);
    call->request.method = "DELETE";
    url_resolve(arena, &link->list->events.url, arena_printf(arena, "queries/%s", ids),
                &call->request.url);
    headers_set(arena, &call->request.headers, "Soapdish-Client",
                arena_text(arena, str_of(link->list->client)));
    send_call(link, call, GREETING_LIMIT_MS);
}

void hub_link_tend(struct hub_link *link)
{
    const char *trouble = link->stream.transfer ? follow_stream(link) : NULL;
    if (trouble)
        close_stream(link, trouble);
    if (!link->stream.transfer && clock_steady() >= link->next_try &&
        !reach_forced_offline(link->reach))
        open_stream(link);
    deregister(link);
}

bool hub_link_is_busy(const struct hub_link *link)
{
    return link->deletion.transfer || (link->list->live && link->list->dropped.len);
}

void hub_link_close(struct hub_link *link)
{
    watchlist_lose_stream(link->list);
    end_call(&link->stream);
    end_call(&link->deletion);
    buf_free(&link->unread);
}
