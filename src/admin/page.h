/* A request for one of the proxy's own pages. It borrows all that it points to. */
#ifndef ADMIN_PAGE_H
#define ADMIN_PAGE_H

#include "http/message.h"
#include "http/socket.h"
#include "wsdl/library.h"

#define PAGES_PREFIX "/_soapdish/"

struct page_request {
    struct arena *arena;
    const char *path; /* what follows PAGES_PREFIX, with its query */
    const struct request *request;
    struct address reached; /* the address of the proxy to which the client connected */
    const char *client;     /* these two as for a flow */
    bool remote;
    bool may_proxy;                /* the client has shown that it may use the proxy */
    const struct library *library; /* the annotations in force */
};

/* Runs on any thread, and may block. */
typedef struct response pages_fn(void *arg, const struct page_request *page);

#endif
