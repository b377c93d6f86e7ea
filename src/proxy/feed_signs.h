/* What suggests a feed, in a request or a response. No shared state. */
#ifndef PROXY_FEED_SIGNS_H
#define PROXY_FEED_SIGNS_H

#include "base/xml.h"
#include "http/message.h"

/* These three are only hints. */
bool request_seeks_feed(const struct request *request);
bool request_accepts_feed(const struct headers *request);
bool response_claims_feed(const struct response *response);
/* By content, of which the start will do. */
enum xml_sniff sniff_feed(struct arena *arena, const struct response *start);

#endif
