/* The wrapper's side of the hub's protocol. It runs the loop while it waits for the hub, and gives
 * up if that is stopped. For the loop's thread. */
#ifndef MERCHANT_UPLINK_H
#define MERCHANT_UPLINK_H

#include "base/signals.h"
#include "http/client.h"
#include "merchant/batch.h"
#include "merchant/settings.h"

/* Its fields are for reading. */
struct uplink {
    const struct wrapper_settings *settings;
    const struct stopper *stopper;
    struct client_settings client_settings;
    struct client *client;

    /* As the hub last told them. `next` is 0 when it has to be asked. */
    uint64_t next;
    char run[65];
    int64_t timeout;
};

enum delivery {
    DELIVERED,
    NEEDS_SNAPSHOT,
    UNDELIVERED, /* or it is not known; the hub may also be holding back a part */
    DISOWNED,    /* the hub does not take the merchant's ID and secret */
};

/* Both must outlive the uplink, which must not move. */
void uplink_open(struct uplink *uplink, const struct wrapper_settings *settings,
                 const struct stopper *stopper);
void uplink_close(struct uplink *uplink);

/* Unless the last message went well, asks the hub where it stands. */
enum delivery uplink_greet(struct uplink *uplink, struct error *err);
/* After a greeting. Sends as many messages as it takes, to take effect together. An empty batch is
 * a heartbeat. */
enum delivery uplink_send(struct uplink *uplink, const struct batch *batch, struct error *err);

#endif
