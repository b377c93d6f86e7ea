/* What the handlers of GET and HEAD share. Any GET may turn out to be for a WSDL, a feed or a
 * catalog, so they use one set of keys, and the entry or the reply decides which handler has the
 * flow. As flow.h. */
#ifndef PROXY_READING_H
#define PROXY_READING_H

#include "base/xml.h"
#include "cache/freshness.h"
#include "cache/get_key.h"
#include "catalog/watchlist.h"
#include "feed/feeds.h"
#include "proxy/flow.h"

/* The flow's detail. */
struct reading {
    struct get_keys keys;
    struct directives asked;
    enum entry_kind kind;
    bool borrowed; /* the entry was stored without this request's credentials, or its Accept */
    bool sniffed;  /* the reply is neither WSDL nor feed */

    /* For a channel, once its reply has been judged: */
    bool judged;
    struct check check;
    struct feed *feed;                    /* if it could be parsed as one */
    const struct subscription *successor; /* if it is a redirect to one */

    struct enrolment enrolment; /* for a query to a hub */
};

static inline struct reading *reading_of(const struct flow *flow)
{
    return flow->detail;
}

/* Hands the flow to the handler for that kind. */
void reading_become(struct flow *flow, enum entry_kind kind);
/* Whether the proxy could repeat the request without its client. */
bool reading_can_repeat(const struct flow *flow);
/* Whether the reply is a whole one to a GET, which its client lets be stored. */
bool reading_may_store(const struct flow *flow, const struct response *reply);
/* Has the flow's entry removed, unless that is other people's. */
void reading_discard(struct flow *flow);

/* For the handlers' tables. */
bool reading_classify(struct flow *flow);
bool reading_find(struct flow *flow);
void reading_shape(struct flow *flow, struct cache_entry *entry);
void reading_renew(struct flow *flow);

/* handle_catalog.c */
bool response_is_catalog(const struct response *response);

/* handle_document.c */
bool url_says_document(const struct url *url);
enum xml_sniff sniff_document(struct arena *arena, const struct response *response);

#endif
