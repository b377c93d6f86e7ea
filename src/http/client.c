/* Runs libcurl's multi interface on a loop. */
#include "http/client_internal.h"

#include <stdlib.h>
#include <unistd.h>

#define MOST_IDLE_CONNECTIONS 256L

struct client_socket {
    struct client *client;
    struct watch watch;
    bool idle; /* libcurl has no interest in it just now */
};

void client_init(void)
{
    curl_global_init(CURL_GLOBAL_DEFAULT);
}

/* NULL for a handle of libcurl's own. */
static struct handle *handle_of(CURL *easy)
{
    char *private = NULL;
    curl_easy_getinfo(easy, CURLINFO_PRIVATE, &private);
    return (void *)private;
}

static void act(struct client *client, curl_socket_t fd, int events)
{
    int count;
    curl_multi_socket_action(client->multi, fd, events, &count);
    for (CURLMsg *message; (message = curl_multi_info_read(client->multi, &count));) {
        struct handle *handle = handle_of(message->easy_handle);
        if (message->msg == CURLMSG_DONE)
            handle->finished(handle, message->data.result);
    }
}

static void on_timeout(void *client)
{
    act(client, CURL_SOCKET_TIMEOUT, 0);
}

static void forget_socket(struct client *client, curl_socket_t fd)
{
    struct client_socket *socket = map_remove(&client->sockets, MAP_KEY(fd));
    if (socket)
        loop_watch(client->loop, &socket->watch, 0);
    free(socket);
}

static void on_ready(void *arg, unsigned events)
{
    const struct client_socket *socket = arg;
    if (socket->idle)
        forget_socket(socket->client, socket->watch.fd);
    else
        act(socket->client, socket->watch.fd,
            (events & LOOP_READ ? CURL_CSELECT_IN : 0) |
                (events & LOOP_WRITE ? CURL_CSELECT_OUT : 0));
}

static void watch_socket(struct client *client, curl_socket_t fd, int what)
{
    struct client_socket *socket = map_get(&client->sockets, MAP_KEY(fd));
    if (!socket) {
        socket = xalloc(sizeof *socket);
        socket->client = client;
        socket->watch = (struct watch){.fd = fd, .ready = on_ready, .arg = socket};
        map_put(&client->sockets, MAP_KEY(fd), socket);
    }
    socket->idle = false;
    loop_watch(client->loop, &socket->watch,
               (what & CURL_POLL_IN ? LOOP_READ : 0) | (what & CURL_POLL_OUT ? LOOP_WRITE : 0));
}

/* A connection that has brought a reply stays watched for the next, which saves two system calls.
 * No other may: libcurl closes the resolver's, and those that lose a race, without telling us. */
static void rest_socket(struct client *client, curl_socket_t fd, const struct handle *handle)
{
    struct client_socket *socket = map_get(&client->sockets, MAP_KEY(fd));
    if (socket && handle && handle->answered && handle->fd == fd)
        socket->idle = true;
    else
        forget_socket(client, fd);
}

static int set_interest(CURL *easy, curl_socket_t fd, int what, void *client, void *assigned)
{
    (void)assigned;
    struct handle *handle = handle_of(easy);
    if (what == CURL_POLL_REMOVE) {
        rest_socket(client, fd, handle);
        return 0;
    }
    if (handle)
        handle->fd = fd;
    watch_socket(client, fd, what);
    return 0;
}

static int close_socket(void *arg, curl_socket_t fd)
{
    struct client *client = arg;
    dialled_remove(&client->dialled, fd);
    forget_socket(client, fd);
    return close(fd);
}

static int set_timer(CURLM *multi, long delay_ms, void *arg)
{
    (void)multi;
    struct client *client = arg;
    /* Our clock rounds down to a millisecond, and libcurl ignores a call that comes early. */
    if (delay_ms >= 0)
        timer_start(client->loop, &client->timer, delay_ms ? delay_ms + 1 : 0);
    else
        timer_cancel(client->loop, &client->timer);
    return 0;
}

struct client *client_new(struct loop *loop, const struct client_settings *settings)
{
    struct client *client = xalloc(sizeof *client);
    client->loop = loop;
    client->settings = settings;
    client->multi = must(curl_multi_init());
    client->timer = (struct timer){.run = on_timeout, .arg = client};
    list_init(&client->running);
    curl_multi_setopt(client->multi, CURLMOPT_SOCKETFUNCTION, set_interest);
    curl_multi_setopt(client->multi, CURLMOPT_SOCKETDATA, client);
    curl_multi_setopt(client->multi, CURLMOPT_TIMERFUNCTION, set_timer);
    curl_multi_setopt(client->multi, CURLMOPT_TIMERDATA, client);
    curl_multi_setopt(client->multi, CURLMOPT_MAXCONNECTS, MOST_IDLE_CONNECTIONS);
    return client;
}

void client_free(struct client *client)
{
    if (!client)
        return;
    while (client->spare_count)
        curl_easy_cleanup(client_take_spare(client));
    curl_multi_cleanup(client->multi);
    MAP_EACH (node, &client->sockets)
        forget_socket(client, ((struct client_socket *)node->value)->watch.fd);
    map_clear(&client->sockets, NULL);
    dialled_free(&client->dialled);
    timer_cancel(client->loop, &client->timer);
    free(client);
}

void client_abort(struct client *client)
{
    client->aborted = true;
    LIST_EACH (link, &client->running) {
        struct handle *handle = CONTAINER(link, struct handle, link);
        handle->finished(handle, CURLE_ABORTED_BY_CALLBACK);
    }
}

CURL *client_take_spare(struct client *client)
{
    return client->spare_count ? client->spares[--client->spare_count] : NULL;
}

void client_keep_spare(struct client *client, CURL *easy)
{
    if (client->spare_count < COUNT(client->spares))
        client->spares[client->spare_count++] = easy;
    else
        curl_easy_cleanup(easy);
}

void client_attach(struct client *client, struct handle *handle)
{
    curl_easy_setopt(handle->easy, CURLOPT_PRIVATE, handle);
    curl_easy_setopt(handle->easy, CURLOPT_CLOSESOCKETFUNCTION, close_socket);
    curl_easy_setopt(handle->easy, CURLOPT_CLOSESOCKETDATA, client);
    if (client->aborted || curl_multi_add_handle(client->multi, handle->easy) != CURLM_OK)
        handle->finished(handle, CURLE_ABORTED_BY_CALLBACK);
    else
        list_append(&client->running, &handle->link);
}

void client_detach(struct client *client, struct handle *handle)
{
    if (!list_linked(&handle->link))
        return;
    list_remove(&handle->link);
    curl_multi_remove_handle(client->multi, handle->easy);
}

struct private_pool *private_pool_new(void)
{
    struct private_pool *pool = xalloc(sizeof *pool);
    pool->share = must(curl_share_init());
    curl_share_setopt(pool->share, CURLSHOPT_SHARE, CURL_LOCK_DATA_CONNECT);
    return pool;
}

void private_pool_free(struct private_pool *pool)
{
    if (pool)
        curl_share_cleanup(pool->share);
    free(pool);
}
