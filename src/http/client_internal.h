/* What client.c, which drives libcurl, offers to transfers. */
#ifndef HTTP_CLIENT_INTERNAL_H
#define HTTP_CLIENT_INTERNAL_H

#include "base/map.h"
#include "http/client.h"
#include "http/dialled.h"

#include <curl/curl.h>

#define MOST_SPARE_HANDLES 64

struct client {
    struct loop *loop;
    const struct client_settings *settings;
    CURLM *multi;
    struct timer timer;
    struct list running; /* of struct handle */
    struct map sockets;  /* those that are watched, by descriptor */
    struct dialled dialled;
    CURL *spares[MOST_SPARE_HANDLES];
    size_t spare_count;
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

/* Setting a handle up is a twentieth of the cost of a relayed request, so they are used again.
 * NULL if none is spare. */
CURL *client_take_spare(struct client *client);
/* Takes over a handle that is not attached. */
void client_keep_spare(struct client *client, CURL *easy);

void client_attach(struct client *client, struct handle *handle);
/* Does nothing if the handle is not attached. */
void client_detach(struct client *client, struct handle *handle);

#endif
