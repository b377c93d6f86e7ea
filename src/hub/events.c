#include "hub/events.h"

#include "admin/respond.h"
#include "hub/holdings.h"

#include <stdlib.h>

/* It lives in the call's arena. */
struct outlet {
    struct call *call;
    struct subscriber *subscriber;
    struct stream stream;
    struct task wake; /* on news, on room to write, and at the end */
    struct timer heartbeat;
};

static void send_text(struct outlet *outlet, const char *name, const char *text)
{
    struct buf event = {0};
    if (outlet->subscriber)
        buf_printf(&event, "id: %s.%llu\n", outlet->subscriber->id,
                   (unsigned long long)outlet->call->hub->catalog.version);
    buf_printf(&event, "event: %s\ndata: %s\n\n", name, text);
    stream_write(&outlet->stream, buf_str(&event));
    buf_free(&event);
}

/* Takes over `data`. */
static void send_event(struct outlet *outlet, const char *name, json_t *data)
{
    char *text = must(json_dumps(data, JSON_COMPACT));
    send_text(outlet, name, text);
    free(text);
    json_decref(data);
}

static void send_news(struct outlet *outlet)
{
    struct buf news = {0};
    if (subscriber_take_news(outlet->subscriber, &news))
        send_text(outlet, "change", news.data);
    buf_free(&news);
}

static void send_hello(struct outlet *outlet)
{
    const struct hub *hub = outlet->call->hub;
    send_event(outlet, "hello",
               json_pack("{ss ss sI sI sI}", "client", outlet->subscriber->id, "run", hub->run,
                         "version", (json_int_t)hub->catalog.version, "heartbeat_ms",
                         (json_int_t)hub->settings->heartbeat, "max_queries",
                         (json_int_t)hub->settings->max_queries));
}

static void on_heartbeat(void *arg)
{
    struct outlet *outlet = arg;
    const struct hub *hub = outlet->call->hub;
    timer_start(hub->loop, &outlet->heartbeat, hub->settings->heartbeat);
    if (stream_full(&outlet->stream))
        return;
    send_news(outlet);
    send_event(outlet, "heartbeat", json_pack("{sI}", "version", (json_int_t)hub->catalog.version));
}

static void end(struct outlet *outlet)
{
    subscriber_set_stream(outlet->subscriber, NULL);
    timer_cancel(outlet->call->hub->loop, &outlet->heartbeat);
    task_cancel(&outlet->wake);
    outlet->stream.writer = NULL;
    stream_end(&outlet->stream, STREAM_COMPLETE);
    exchange_release(outlet->call->exchange);
}

/* While a slow client's stream is full, its news stays with its registrations, once each. */
static void on_wake(void *arg)
{
    struct outlet *outlet = arg;
    if (outlet->call->exchange->over)
        end(outlet);
    else if (!stream_full(&outlet->stream))
        send_news(outlet);
}

/* NULL if the client has to start again. */
static struct subscriber *resume(const struct hub *hub, struct str last_event)
{
    uint64_t version;
    struct subscriber *subscriber = subscriber_find(hub->holdings, str_cut(&last_event, "."));
    if (!subscriber)
        return NULL;
    if (subscriber->stream)
        end(subscriber->stream->arg);
    if (str_to_u64(last_event, &version) && subscriber_rewind(subscriber, version))
        return subscriber;
    subscriber_free(subscriber);
    return NULL;
}

static void free_stream(void *stream)
{
    stream_free(stream);
}

static struct outlet *open_outlet(struct call *call)
{
    struct outlet *outlet = ARENA_NEW(call->arena, struct outlet);
    struct response response = respond(call->arena, 200, "text/event-stream", str_of(""));
    outlet->call = call;
    outlet->wake = (struct task){.run = on_wake, .arg = outlet};
    outlet->heartbeat = (struct timer){.run = on_heartbeat, .arg = outlet};
    stream_init(&outlet->stream, call->hub->loop);
    arena_defer(call->arena, free_stream, &outlet->stream);
    outlet->stream.writer = call->exchange->owner = &outlet->wake;
    exchange_respond(call->exchange, &response, &outlet->stream);
    timer_start(call->hub->loop, &outlet->heartbeat, call->hub->settings->heartbeat);
    return outlet;
}

void serve_events(struct call *call)
{
    const struct hub *hub = call->hub;
    struct str last_event = str_of(call_header(call, "Last-Event-ID"));
    struct subscriber *resumed = resume(hub, last_event);
    struct subscriber *subscriber = resumed ? resumed : subscriber_new(hub->holdings);
    if (!subscriber) {
        call_refuse(call, 503, "the hub has as many clients as max-clients allows");
        return;
    }
    struct outlet *outlet = open_outlet(call);
    if (last_event.len && !resumed)
        send_event(outlet, "reset", json_pack("{ss}", "run", hub->run));
    outlet->subscriber = subscriber;
    subscriber_set_stream(subscriber, &outlet->wake);
    send_news(outlet);
    send_hello(outlet);
}
