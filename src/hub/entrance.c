#include "hub/entrance.h"

#include "base/log.h"
#include "http/reception.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define ACCEPT_PAUSE_MS 100

struct entrance {
    struct loop *loop;
    struct listener *listener;
    struct leaf *leaf;
    struct watch socket;
    struct timer pause;
    struct list guests, receptions;
};

/* A client that has yet to show whether it speaks TLS. */
struct guest {
    struct entrance *entrance;
    struct list link;
    struct peer peer;
    struct reception *reception;
    struct task received;
};

static void free_guest(struct guest *guest)
{
    reception_free(guest->reception);
    task_cancel(&guest->received);
    list_remove(&guest->link);
    free(guest);
}

static void on_received(void *arg)
{
    struct guest *guest = arg;
    struct reception *reception = guest->reception;
    struct listener *listener = guest->entrance->listener;
    if (reception->result == RECEPTION_HTTP && reception->decrypted)
        listener_adopt_passage(listener,
                               &(struct passage){reception_take_channel(reception), true,
                                                 reception->first, &guest->peer, "the hub", ""});
    else if (reception->result == RECEPTION_HTTP)
        listener_adopt(listener, reception_take_channel(reception).fd, &guest->peer.address);
    free_guest(guest);
}

static void receive(struct entrance *entrance, int fd, const struct address *address)
{
    static const struct url hub = {.host = "the hub", .port = 443};
    struct guest *guest = xalloc(sizeof *guest);
    guest->entrance = entrance;
    guest->peer.address = *address;
    guest->received = (struct task){.run = on_received, .arg = guest};
    list_append(&entrance->guests, &guest->link);
    guest->reception = reception_start(&(struct reception_plan){
        entrance->loop, &entrance->receptions, fd, &hub, entrance->leaf, &guest->received});
}

static void start_accepting(void *arg)
{
    struct entrance *entrance = arg;
    loop_watch(entrance->loop, &entrance->socket, LOOP_READ);
}

static void on_connection(void *arg, unsigned events)
{
    (void)events;
    struct entrance *entrance = arg;
    struct address address;
    int fd = socket_accept(entrance->socket.fd, &address);
    if (fd >= 0) {
        socket_tune(fd);
        if (entrance->leaf)
            receive(entrance, fd, &address);
        else
            listener_adopt(entrance->listener, fd, &address);
    } else if (!socket_would_block() && errno != ECONNABORTED) {
        log_line(LOG_ERROR, "cannot accept connections for now: %s", strerror(errno));
        loop_watch(entrance->loop, &entrance->socket, 0); /* or it would spin */
        timer_start(entrance->loop, &entrance->pause, ACCEPT_PAUSE_MS);
    }
}

struct entrance *entrance_open(struct loop *loop, int socket, struct leaf *leaf,
                               struct listener *listener)
{
    struct entrance *entrance = xalloc(sizeof *entrance);
    *entrance = (struct entrance){
        .loop = loop,
        .listener = listener,
        .leaf = leaf,
        .socket = {.fd = socket, .ready = on_connection, .arg = entrance},
        .pause = {.run = start_accepting, .arg = entrance},
    };
    list_init(&entrance->guests);
    list_init(&entrance->receptions);
    start_accepting(entrance);
    return entrance;
}

void entrance_close(struct entrance *entrance)
{
    LIST_EACH (link, &entrance->guests)
        free_guest(CONTAINER(link, struct guest, link));
    loop_watch(entrance->loop, &entrance->socket, 0);
    timer_cancel(entrance->loop, &entrance->pause);
    close(entrance->socket.fd);
    leaf_release(entrance->leaf);
    free(entrance);
}
