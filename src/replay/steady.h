/* Fixed values for what differs each time a message is sent, so that recording it again changes no
 * file; and the way back, for replay. Results live in the arena passed in. No shared state. */
#ifndef REPLAY_STEADY_H
#define REPLAY_STEADY_H

#include "replay/recording.h"
#include "soap/envelope.h"

/* A copy without dates, lengths and the proxy's own, and with 0 for request and trace IDs. */
struct headers steady_headers(struct arena *arena, const struct headers *headers);
/* Gives a multipart body a fixed boundary and Content-IDs: `always`, or if they look random. */
struct str steady_multipart(struct arena *arena, struct headers *headers, struct str body,
                            bool always);
/* Message ID, timestamps and WS-Security, in a request's Envelope. Returns whether it changed. */
bool steady_request(struct arena *arena, xmlNode *root);
/* What a reply takes from its request and the clock. Call while the request still has its ID. */
void steady_reply(struct arena *arena, struct recording *recording);

/* Fits a recorded response to the request that it now answers, which may be NULL if not SOAP. */
void steady_revive(struct arena *arena, struct response *response, const struct envelope *request);

#endif
