#include "http/doorway.h"

#include <stdlib.h>
#include <unistd.h>

#define SILENCE_LIMIT_MS 300000
#define LINGER_MS 2000
#define PEEK_SIZE 8192

struct guest {
    struct list link;
    struct doorway *doorway;
    struct watch watch;
    struct timer deadline;
    struct address address;
};

/* Returns the guest's socket. */
static int release(struct guest *guest)
{
    int fd = guest->watch.fd;
    loop_watch(guest->doorway->loop, &guest->watch, 0);
    timer_cancel(guest->doorway->loop, &guest->deadline);
    list_remove(&guest->link);
    free(guest);
    return fd;
}

static void turn_away(void *guest)
{
    close(release(guest));
}

static struct guest *await_bytes(struct doorway *doorway, int fd, void (*ready)(void *, unsigned),
                                 int64_t limit)
{
    struct guest *guest = xalloc(sizeof *guest);
    guest->doorway = doorway;
    guest->watch = (struct watch){.fd = fd, .ready = ready, .arg = guest};
    guest->deadline = (struct timer){.run = turn_away, .arg = guest};
    list_append(&doorway->guests, &guest->link);
    loop_watch(doorway->loop, &guest->watch, LOOP_READ);
    timer_start(doorway->loop, &guest->deadline, limit);
    return guest;
}

static void divert_head(struct arrival *arrival, size_t len)
{
    int pair[2];
    char head[PEEK_SIZE];
    if (!socket_pair(pair))
        return;
    if (recv(arrival->fd, head, len, 0) == (ssize_t)len)
        send(pair[1], head, len, MSG_NOSIGNAL);
    arrival->real_fd = arrival->fd;
    arrival->fd = pair[0];
    arrival->pair_fd = pair[1];
}

static void on_first_bytes(void *arg, unsigned events)
{
    (void)events;
    struct guest *guest = arg;
    struct doorway *doorway = guest->doorway;
    char bytes[PEEK_SIZE];
    ssize_t len = recv(guest->watch.fd, bytes, sizeof bytes, MSG_PEEK);
    if (len <= 0) {
        if (len == 0 || !socket_would_block())
            turn_away(guest);
        return;
    }
    struct arrival arrival = {.address = guest->address, .real_fd = -1, .pair_fd = -1};
    arrival.fd = release(guest);
    struct str start = {bytes, (size_t)len};
    size_t head_end = str_find(start, "\r\n\r\n");
    arrival.is_brief = head_end < start.len;
    if (str_starts(start, "CONNECT ") && arrival.is_brief)
        divert_head(&arrival, head_end + 4);
    doorway->enter(doorway->arg, &arrival);
}

void doorway_admit(struct doorway *doorway, int fd, const struct address *address)
{
    await_bytes(doorway, fd, on_first_bytes, SILENCE_LIMIT_MS)->address = *address;
}

static void on_late_bytes(void *arg, unsigned events)
{
    (void)events;
    struct guest *guest = arg;
    char discarded[32768];
    ssize_t len = recv(guest->watch.fd, discarded, sizeof discarded, 0);
    if (len == 0 || (len < 0 && !socket_would_block()))
        turn_away(guest);
}

void doorway_dismiss(struct doorway *doorway, int fd, struct str last_words)
{
    if (last_words.len)
        send(fd, last_words.ptr, last_words.len, MSG_NOSIGNAL);
    shutdown(fd, SHUT_WR);
    await_bytes(doorway, fd, on_late_bytes, LINGER_MS);
}

void doorway_clear(struct doorway *doorway)
{
    LIST_EACH (link, &doorway->guests)
        turn_away(CONTAINER(link, struct guest, link));
}
