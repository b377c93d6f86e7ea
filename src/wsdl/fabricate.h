/* The reply that stands in for the server's. It lives in the request's arena. No shared state. */
#ifndef WSDL_FABRICATE_H
#define WSDL_FABRICATE_H

#include "wsdl/wsdl.h"

/* `operation` may be NULL: the reply is then an empty element named after the request's.
 * A one-way operation gets an empty 202. */
struct response fabricate(const struct wsdl_operation *operation, const struct envelope *request,
                          const char *action);

#endif
