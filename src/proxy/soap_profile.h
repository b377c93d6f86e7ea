/* The SOAP handler's first half: from a request to its profile. As handler.h. */
#ifndef PROXY_SOAP_PROFILE_H
#define PROXY_SOAP_PROFILE_H

#include "proxy/flow.h"

/* What the flow's `detail` points to. */
struct soap_detail {
    struct call_source source;
    struct call call;
    bool swapped; /* the request is no longer as it came */

    /* What has been done to fit a stored reply to it: */
    bool related, changed_otherwise;
    int64_t renewed; /* the time that it was given, or 0 */
};

bool soap_classify(struct flow *flow);
/* The write has turned out to be to the record with this ID too. */
void profile_add_record(struct flow *flow, const char *id);

#endif
