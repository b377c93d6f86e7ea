/* What client.c, which drives libcurl, and the files of a transfer share. */
#ifndef HTTP_CLIENT_INTERNAL_H
#define HTTP_CLIENT_INTERNAL_H

#include "base/map.h"
#include "http/client.h"

#include <curl/curl.h>

struct client {
    struct loop *loop;
    const struct client_settings *settings;
    CURLM *multi;
    struct timer timer;
    struct list running; /* of struct handle */
    struct map sockets;  /* those that are watched, by descriptor */
    bool aborted;
};

struct private_pool {
    CURLSH *share;
};

/* A transfer as the client sees it. */
struct handle {
    struct list link;
    CURL *easy;
    int fd;        /* the socket that it last waited on, or -1 */
    bool answered; /* the head of its reply has come */
    void (*finished)(struct handle *handle, CURLcode code);
};

void client_attach(struct client *client, struct handle *handle);
/* Does nothing if the handle is not attached. */
void client_detach(struct client *client, struct handle *handle);

/* Sets all but the callbacks. The arena must outlive `easy`. */
void transfer_set_options(struct arena *arena, CURL *easy, const struct client_settings *settings,
                          const struct transfer_plan *plan);
CURL *transfer_easy(const struct transfer *transfer);
/* Takes over the transfer, which has connected, and `fd`, which is a duplicate of its socket. */
struct channel channel_through(struct transfer *transfer, int fd);

#endif
