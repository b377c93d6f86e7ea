/* The proxy's addresses, as a person or a device would use them. None comes from a request's Host
 * header, which the sender chooses. Results live in the arena passed in. No shared state. */
#ifndef ADMIN_ADDRESSES_H
#define ADMIN_ADDRESSES_H

#include "base/arena.h"
#include "http/socket.h"

/* Without an IPv6 zone, which means nothing elsewhere, and as IPv4 if it only wraps that. */
struct address address_for_clients(const struct address *address);

/* Where other devices can find a proxy that listens on `listen`, the likeliest first. There are
 * none if it listens on loopback, or the machine has no network. */
size_t addresses_for_devices(struct arena *arena, const struct address *listen,
                             const struct address *reached, struct address **addresses);

#endif
