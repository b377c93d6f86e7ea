/* The feed handler's second half: what a flow tells the subscriptions. As handler.h. */
#ifndef PROXY_FEED_NOTES_H
#define PROXY_FEED_NOTES_H

#include "proxy/flow.h"

/* Sets the reading's successor from a redirect. False if that names no URL. */
bool feed_find_successor(struct flow *flow, const struct response *redirect);
/* Blocks. Subscribes, merges the reply into the history, and has new items' links fetched. */
void feed_note_arrival(struct flow *flow);
/* Notes the read, and what came of asking the origin. */
void feed_note_outcome(struct flow *flow);

#endif
