/* Takes secrets out of messages, and what differs each time a message is sent.
 *
 * Doing it twice changes nothing more, unless more secrets have been learnt. Results live in the
 * arena; the messages' own strings are left as they are. One thread at a time for each set of
 * secrets. */
#ifndef REPLAY_REDACT_H
#define REPLAY_REDACT_H

#include "base/xml.h"
#include "http/rules.h"
#include "replay/recording.h"
#include "replay/secrets.h"

struct redaction {
    struct arena *arena;
    const struct rules *rules; /* those for the request's URL */
    struct secrets *secrets;   /* which it adds to */
    bool spreads;              /* they are also replaced wherever else they appear */

    /* Set by the functions below. */
    bool is_reply;
    bool signs_in; /* the request is a login, so that even nameless values may be secret */
};

/* Request and response, decompressed, with all the rules; again if it has learnt new secrets. */
void redact_recording(struct arena *arena, const struct rules *rules, struct secrets *secrets,
                      struct recording *recording);
/* For matching: by names and rules alone, since what a test uses for a password may well be some
 * other value too. Returns the secrets that it had, in `arena`. */
const struct secrets *redact_alone(struct arena *arena, const struct rules *rules,
                                   struct request *request);

/* The rest is for redact.c and its helpers. */

/* Learns the value, and returns its stand-in. */
const char *redact_value(struct redaction *redaction, struct str value);
/* Known secrets, rules' patterns, and fields in what looks like XML, JSON or a query. */
struct str redact_text(struct redaction *redaction, struct str text);
/* Returns whether it changed anything. `attachments` gains the Content-IDs of secret ones. */
bool redact_tree(struct redaction *redaction, xmlNode *root, struct words *attachments);
struct str redact_body(struct redaction *redaction, const struct headers *headers, struct str body);

#endif
