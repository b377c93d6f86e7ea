/* Private to the files that implement redact.h. */
#ifndef REPLAY_REDACT_INTERNAL_H
#define REPLAY_REDACT_INTERNAL_H

#include "base/xml.h"
#include "replay/redact.h"

struct redaction {
    struct arena *arena;
    const struct rules *rules; /* those for the request's URL */
    struct secrets *secrets;   /* which it adds to */
    bool spreads;              /* they are also replaced wherever else they appear */

    /* Of the message at hand */
    bool is_reply;
    bool signs_in; /* the request is a login, so that even nameless values may be secret */
};

/* Learns the value, and returns its stand-in. */
const char *redact_value(struct redaction *redaction, struct str value);
/* Known secrets, rules' patterns, and fields in what looks like XML, JSON or a query. */
struct str redact_text(struct redaction *redaction, struct str text);
/* Returns whether it changed anything. `attachments` gains the Content-IDs of secret ones. */
bool redact_tree(struct redaction *redaction, xmlNode *root, struct words *attachments);
struct str redact_body(struct redaction *redaction, const struct headers *headers, struct str body);

#endif
