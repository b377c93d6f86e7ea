/* Who may use the proxy. A gate lives in an arena and does not change once filled in, so any thread
 * may use it. A zeroed gate lets everyone through. */
#ifndef HTTP_GATE_H
#define HTTP_GATE_H

#include "base/hash.h"
#include "http/address.h"

struct gate {
    struct gate_network *networks;
    struct gate_user *users;
};

/* Adds addresses and CIDR ranges, with commas or spaces between them. */
bool gate_add_networks(struct arena *arena, struct gate *gate, const char *text, struct error *err);
/* Adds USER:PASSWORD. An error does not quote it. */
bool gate_add_user(struct arena *arena, struct gate *gate, const char *text, struct error *err);

bool gate_admits(const struct gate *gate, const struct address *client);
/* Whether it asks for no password, and one of its ranges is every address. */
bool gate_is_wide_open(const struct gate *gate);

/* The user whose password a Proxy-Authorization value has; or NULL, which it also takes. */
const char *gate_user(struct arena *arena, const struct gate *gate, const char *credentials);
/* Some user's USER:PASSWORD@ for a URL; empty if there are none. */
const char *gate_userinfo(struct arena *arena, const struct gate *gate);

#endif
