/* The endpoints that ask for NTLM or Negotiate. Their clients first send each write without
 * credentials, and offline that must not be taken for a write that can be played back.
 *
 * Each is a file in one directory, so that a restart does not forget it. Safe from any thread. */
#ifndef OFFLINE_HANDSHAKES_H
#define OFFLINE_HANDSHAKES_H

#include <stdbool.h>

struct handshakes;

/* Blocks. The directory is made when it is first needed. */
struct handshakes *handshakes_open(const char *dir);
/* Takes NULL. */
void handshakes_close(struct handshakes *handshakes);

bool handshakes_has(struct handshakes *handshakes, const char *endpoint);
/* Blocks. If the disk fails, that is logged, and the change lasts until the process ends. */
void handshakes_set(struct handshakes *handshakes, const char *endpoint, bool asks);

#endif
