/* Which origins can be reached.
 *
 * An origin that fails quickly (refused, no route, a portal) is still tried for every request, so
 * its return is noticed at once. One that makes a request wait is skipped instead, and probed in
 * the background until it connects.
 *
 * Probes run on the loop given to reach_new(), whose thread also frees it. Everything else is safe
 * from any thread. Origins are named as in struct url. */
#ifndef HTTP_REACH_H
#define HTTP_REACH_H

#include "base/hash.h"
#include "http/client.h"

struct reach;

struct reach *reach_new(struct loop *loop, const struct client_settings *settings);
void reach_free(struct reach *reach);

/* The user's switch: while it is on, every origin counts as unreachable. */
void reach_force_offline(struct reach *reach, bool forced);
bool reach_forced_offline(struct reach *reach);

/* Why the origin is not worth trying now, as text in `arena`; NULL if it is. */
const char *reach_skip(struct reach *reach, struct arena *arena, const char *origin);
/* Why its last try failed, whether or not it is being skipped; or NULL. */
const char *reach_trouble(struct reach *reach, struct arena *arena, const char *origin);

void reach_note_up(struct reach *reach, const char *origin);
/* For a transfer that ended UNSENT. */
void reach_note_failure(struct reach *reach, const char *origin, const struct transfer *transfer);
/* What was sent on a kept-alive connection goes unacknowledged. */
void reach_note_silence(struct reach *reach, const char *origin);
void reach_note_portal(struct reach *reach, const char *origin);

/* The origin has kept a request, named by `key`, waiting too long. That has it probed, since a
 * kept-alive connection shows nothing when the network goes; and for a few seconds the same
 * request counts as stalled, so that it need not wait again. */
void reach_note_stall(struct reach *reach, const char *origin, const struct digest *key);
void reach_end_stall(struct reach *reach, const struct digest *key);
bool reach_stalled(struct reach *reach, const struct digest *key);

/* Remembers that a web page is no answer to expect from this endpoint. */
void reach_note_service(struct reach *reach, const char *endpoint);
bool reach_is_service(struct reach *reach, const char *endpoint);

struct origin_report {
    const char *origin;
    const char *trouble; /* NULL if it is reachable */
    int64_t since;       /* wall clock */
};

/* The origins used lately, in `arena`. */
size_t reach_report(struct reach *reach, struct arena *arena, struct origin_report **reports);

#endif
