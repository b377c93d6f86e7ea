/* The SOAP handler's first half: from a request to its profile. As handler.h. */
#ifndef PROXY_SOAP_PROFILE_H
#define PROXY_SOAP_PROFILE_H

#include "proxy/flow.h"

/* What the flow's `detail` points to. */
struct soap_detail {
    struct call_source source;
    struct call call;
};

bool soap_classify(struct flow *flow);
/* The write has turned out to be to the record with this ID too. */
void profile_add_record(struct flow *flow, const char *id);

#endif
