#include "http/tunnel.h"

#include "base/buf.h"
#include "http/socket.h"

#include <stdlib.h>
#include <sys/ioctl.h>

struct side {
    struct tunnel *tunnel;
    struct side *other;
    struct channel channel;
    struct watch watch;
    struct buf unsent; /* while it has bytes, the other side is not read */
    bool at_end;       /* nothing more will be read from this side */
    bool finishing;    /* it has yet to be told that the other side has ended */
};

struct tunnel {
    struct loop *loop;
    struct side sides[2]; /* the client's, and the server's */
    struct list link;
};

/* Returns how many bytes are dealt with. A side that cannot be written may still be read. */
static size_t put(struct side *side, struct str bytes)
{
    size_t done = 0;
    while (done < bytes.len) {
        ssize_t sent = side->channel.kind->send(&side->channel, str_from(bytes, done));
        if (sent < 0 && socket_would_block())
            return done;
        side->other->at_end |= sent < 0;
        done = sent < 0 ? bytes.len : done + (size_t)sent;
    }
    return done;
}

static void flush(struct side *side)
{
    buf_shift(&side->unsent, put(side, buf_str(&side->unsent)));
    if (side->unsent.len > 0)
        return;
    buf_free(&side->unsent);
    if (side->finishing)
        side->finishing = !side->channel.kind->finish(&side->channel);
}

static void copy_from(struct side *side)
{
    char block[65536];
    ssize_t len = side->channel.kind->receive(&side->channel, block, sizeof block);
    if (len > 0) {
        struct str bytes = {block, (size_t)len};
        buf_add_str(&side->other->unsent, str_from(bytes, put(side->other, bytes)));
    } else if (len == 0 || !socket_would_block()) {
        side->at_end = true;
        side->other->at_end |= len < 0;
        side->other->finishing = true;
        flush(side->other);
    }
}

static void destroy(struct tunnel *tunnel)
{
    for (struct side *side = tunnel->sides; side < tunnel->sides + 2; side++) {
        loop_watch(tunnel->loop, &side->watch, 0);
        side->channel.kind->close(&side->channel);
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
        bool must_write = side->unsent.len || side->finishing;
        unsigned events = (can_read ? LOOP_READ : 0) | (must_write ? LOOP_WRITE : 0);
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

void tunnel_start(struct loop *loop, struct list *tunnels, struct tunnel_end client,
                  struct tunnel_end server)
{
    struct tunnel *tunnel = xalloc(sizeof *tunnel);
    tunnel->loop = loop;
    list_append(tunnels, &tunnel->link);
    for (int i = 0; i < 2; i++) {
        const struct tunnel_end *end = i ? &server : &client;
        struct side *side = &tunnel->sides[i];
        side->tunnel = tunnel;
        side->other = &tunnel->sides[1 - i];
        side->channel = end->channel;
        side->watch = (struct watch){.fd = end->channel.fd, .ready = on_ready, .arg = side};
        buf_add_str(&side->unsent, end->first);
    }
    socket_tune(client.channel.fd);
    update(tunnel);
}

bool tunnels_busy(const struct list *tunnels)
{
    LIST_EACH (link, tunnels) {
        const struct side *sides = CONTAINER(link, struct tunnel, link)->sides;
        int unread = 0;
        if (!sides[1].at_end)
            ioctl(sides[1].channel.fd, FIONREAD, &unread);
        if (unread > 0 || sides[0].unsent.len > 0)
            return true;
    }
    return false;
}

void tunnels_close(struct list *tunnels)
{
    LIST_EACH (link, tunnels)
        destroy(CONTAINER(link, struct tunnel, link));
}
