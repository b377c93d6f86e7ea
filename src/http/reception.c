#include "http/reception.h"

#include "base/clock.h"
#include "http/opening.h"
#include "http/secure_channel.h"
#include "http/socket.h"

#include <stdlib.h>

#define RECORD_SIZE 16384
#define IDLE_LIMIT_MS 300000
#define SERVER_SPEAKS_FIRST_MS 5000
/* Browsers open connections that they may never use, but they keep those for longer. */
#define QUICK_DEPARTURE_MS 1000

#define PINNING "the app pins its server's certificate, and that host must not be intercepted"

struct desk {
    struct reception reception;
    struct reception_plan plan;
    struct list link;
    struct arena arena;
    struct channel channel; /* its kind is NULL once it has been taken */
    struct watch watch;
    struct timer deadline;
    int64_t shook_hands;
};

static void conclude(struct desk *desk, enum reception_result result)
{
    desk->reception.result = result;
    loop_watch(desk->plan.loop, &desk->watch, 0);
    timer_cancel(desk->plan.loop, &desk->deadline);
    list_remove(&desk->link);
    task_defer(desk->plan.loop, desk->plan.owner);
}

static void complain(struct desk *desk, const char *what, const char *cause)
{
    desk->reception.complaint =
        arena_printf(&desk->arena, "the client %s for %s: %s", what, desk->plan.url->host, cause);
    conclude(desk, RECEPTION_OVER);
}

static void on_first_plain_bytes(void *arg, unsigned events)
{
    (void)events;
    struct desk *desk = arg;
    char bytes[RECORD_SIZE];
    ssize_t len = desk->channel.kind->receive(&desk->channel, bytes, sizeof bytes);
    if (len < 0 && socket_would_block())
        return;
    if (len > 0) {
        struct str first = arena_copy(&desk->arena, (struct str){bytes, (size_t)len});
        desk->reception.first = first;
        conclude(desk, opening_of(first) == OPENING_HTTP ? RECEPTION_HTTP : RECEPTION_OTHER);
    } else if (clock_steady() - desk->shook_hands < QUICK_DEPARTURE_MS) {
        complain(desk, "left without a request on seeing our certificate",
                 "perhaps it does not trust soapdish's CA, or " PINNING);
    } else {
        conclude(desk, RECEPTION_OVER);
    }
}

static const char *cause_of_refusal(struct desk *desk)
{
    char name[256];
    secure_channel_name(&desk->channel, name, sizeof name);
    if (*name && !str_starts_nocase(str_of(desk->plan.url->host), name))
        return arena_printf(&desk->arena, "it expected one for %s, which its CONNECT did not name",
                            name);
    return "it probably does not trust soapdish's CA; see /_soapdish/setup. iOS also needs full "
           "trust switched on, and an Android app must opt in to user CAs. Or else " PINNING;
}

static void on_handshake_progress(void *arg, unsigned events)
{
    (void)events;
    struct desk *desk = arg;
    enum handshake state = secure_channel_shake(&desk->channel);
    if (state == HANDSHAKE_DONE) {
        /* In TLS 1.3 the client has the last word, and Nagle holds its request for our ACK. */
        socket_acknowledge(desk->watch.fd);
        desk->reception.decrypted = true;
        desk->shook_hands = clock_steady();
        desk->watch.ready = on_first_plain_bytes;
    }
    if (state == HANDSHAKE_INCOMPATIBLE)
        complain(desk, "could not agree on TLS",
                 "it offers no version or cipher that works with an ECDSA certificate");
    else if (state == HANDSHAKE_OUT_OF_DATE)
        complain(desk, "refused our certificate",
                 "it finds it out of date, so its clock or this machine's is probably wrong");
    else if (state == HANDSHAKE_REFUSED)
        complain(desk, "refused our certificate", cause_of_refusal(desk));
    else
        loop_watch(desk->plan.loop, &desk->watch,
                   state == HANDSHAKE_WRITES ? LOOP_WRITE : LOOP_READ);
}

static void on_first_bytes(void *arg, unsigned events)
{
    struct desk *desk = arg;
    char bytes[RECORD_SIZE];
    ssize_t len = recv(desk->watch.fd, bytes, sizeof bytes, MSG_PEEK);
    if (len <= 0) {
        if (len == 0 || !socket_would_block())
            conclude(desk, RECEPTION_OVER);
        return;
    }
    enum opening opening = opening_of((struct str){bytes, (size_t)len});
    if (opening != OPENING_TLS) {
        conclude(desk, opening == OPENING_HTTP ? RECEPTION_HTTP : RECEPTION_OTHER);
        return;
    }
    desk->channel = secure_channel_new(desk->watch.fd, desk->plan.leaf);
    desk->watch.ready = on_handshake_progress;
    timer_start(desk->plan.loop, &desk->deadline, IDLE_LIMIT_MS);
    on_handshake_progress(desk, events);
}

static bool server_may_speak_first(const struct desk *desk)
{
    return desk->watch.ready == on_first_bytes && desk->plan.url->port != 443;
}

static void on_silence(void *desk)
{
    conclude(desk, server_may_speak_first(desk) ? RECEPTION_OTHER : RECEPTION_OVER);
}

struct reception *reception_start(const struct reception_plan *plan)
{
    struct desk *desk = xalloc(sizeof *desk);
    desk->plan = *plan;
    desk->channel = channel_of_socket(plan->fd);
    desk->watch = (struct watch){.fd = plan->fd, .ready = on_first_bytes, .arg = desk};
    desk->deadline = (struct timer){.run = on_silence, .arg = desk};
    list_append(plan->receptions, &desk->link);
    socket_tune(plan->fd);
    loop_watch(plan->loop, &desk->watch, LOOP_READ);
    timer_start(plan->loop, &desk->deadline,
                server_may_speak_first(desk) ? SERVER_SPEAKS_FIRST_MS : IDLE_LIMIT_MS);
    return &desk->reception;
}

struct channel reception_take_channel(struct reception *reception)
{
    struct desk *desk = CONTAINER(reception, struct desk, reception);
    struct channel channel = desk->channel;
    desk->channel.kind = NULL;
    return channel;
}

void reception_free(struct reception *reception)
{
    if (!reception)
        return;
    struct desk *desk = CONTAINER(reception, struct desk, reception);
    desk->plan.owner = NULL;
    conclude(desk, RECEPTION_OVER);
    if (desk->channel.kind)
        desk->channel.kind->close(&desk->channel);
    arena_free(&desk->arena);
    free(desk);
}

void receptions_end(struct list *receptions)
{
    LIST_EACH (link, receptions)
        conclude(CONTAINER(link, struct desk, link), RECEPTION_OVER);
}
