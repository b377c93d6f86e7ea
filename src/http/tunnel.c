#include "http/tunnel.h"

#include "base/buf.h"
#include "http/socket.h"

#include <stdlib.h>
#include <unistd.h>

struct side {
    struct tunnel *tunnel;
    struct side *other;
    struct watch watch;
    struct buf unsent; /* while it has bytes, the other side is not read */
    bool at_end;       /* nothing more will be read from this side */
};

struct tunnel {
    struct loop *loop;
    struct side sides[2];
    struct list link;
};

/* Returns how many bytes are dealt with. A side that cannot be written may still be read. */
static size_t put(struct side *side, struct str bytes)
{
    ssize_t sent = send(side->watch.fd, bytes.ptr, bytes.len, MSG_NOSIGNAL);
    if (sent >= 0)
        return (size_t)sent;
    if (socket_would_block())
        return 0;
    side->other->at_end = true;
    return bytes.len;
}

static void flush(struct side *side)
{
    buf_shift(&side->unsent, put(side, buf_str(&side->unsent)));
    if (side->unsent.len == 0)
        buf_free(&side->unsent);
}

static void copy_from(struct side *side)
{
    char block[65536];
    ssize_t len = recv(side->watch.fd, block, sizeof block, 0);
    if (len > 0) {
        struct str bytes = {block, (size_t)len};
        buf_add_str(&side->other->unsent, str_from(bytes, put(side->other, bytes)));
    } else if (len == 0 || !socket_would_block()) {
        side->at_end = true;
        side->other->at_end |= len < 0;
        shutdown(side->other->watch.fd, SHUT_WR);
    }
}

static void destroy(struct tunnel *tunnel)
{
    for (struct side *side = tunnel->sides; side < tunnel->sides + 2; side++) {
        loop_watch(tunnel->loop, &side->watch, 0);
        close(side->watch.fd);
        buf_free(&side->unsent);
    }
    list_remove(&tunnel->link);
    free(tunnel);
}

static void update(struct tunnel *tunnel)
{
    unsigned wanted = 0;
    for (struct side *side = tunnel->sides; side < tunnel->sides + 2; side++) {
        bool can_read = !side->at_end && side->other->unsent.len == 0;
        unsigned events = (can_read ? LOOP_READ : 0) | (side->unsent.len ? LOOP_WRITE : 0);
        loop_watch(tunnel->loop, &side->watch, events);
        wanted |= events;
    }
    if (!wanted)
        destroy(tunnel);
}

static void on_ready(void *arg, unsigned events)
{
    struct side *side = arg;
    if (events & LOOP_WRITE)
        flush(side);
    if (events & LOOP_READ)
        copy_from(side);
    update(side->tunnel);
}

void tunnel_start(struct loop *loop, struct list *tunnels, int client_fd, int origin_fd,
                  struct str greeting)
{
    struct tunnel *tunnel = xalloc(sizeof *tunnel);
    tunnel->loop = loop;
    list_append(tunnels, &tunnel->link);
    for (int i = 0; i < 2; i++) {
        struct side *side = &tunnel->sides[i];
        side->tunnel = tunnel;
        side->other = &tunnel->sides[1 - i];
        side->watch =
            (struct watch){.fd = i ? origin_fd : client_fd, .ready = on_ready, .arg = side};
    }
    socket_tune(client_fd);
    buf_add_str(&tunnel->sides[0].unsent, greeting);
    update(tunnel);
}

void tunnels_close(struct list *tunnels)
{
    LIST_EACH (link, tunnels)
        destroy(CONTAINER(link, struct tunnel, link));
}
