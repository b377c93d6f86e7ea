/* A client whose CONNECT has been granted without asking the origin, until it shows what it speaks.
 * If that is TLS, it is answered in the origin's name.
 *
 * A reception belongs to the thread of its loop. */
#ifndef HTTP_RECEPTION_H
#define HTTP_RECEPTION_H

#include "base/loop.h"
#include "http/channel.h"
#include "http/url.h"
#include "tls/authority.h"

enum reception_result {
    RECEPTION_RUNNING,
    RECEPTION_HTTP,
    RECEPTION_OTHER,
    RECEPTION_OVER, /* the client has gone */
};

/* The owner reads these fields. */
struct reception {
    enum reception_result result;
    bool decrypted;
    struct str first;      /* what has been read from the channel already */
    const char *complaint; /* once over: what was probably wrong; or NULL */
};

struct reception_plan {
    struct loop *loop;
    struct list *receptions; /* of which it is a member while running */
    int fd;                  /* is taken over */
    const struct url *url;   /* these two must outlive the reception */
    struct leaf *leaf;
    struct task *owner; /* deferred at the end */
};

struct reception *reception_start(const struct reception_plan *plan);
/* Unless it is running or over. The caller closes the channel. */
struct channel reception_take_channel(struct reception *reception);
/* Takes NULL. */
void reception_free(struct reception *reception);
/* Makes each of them be over. */
void receptions_end(struct list *receptions);

#endif
