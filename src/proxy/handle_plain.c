/* Traffic that is only relayed. */
#include "proxy/flow.h"

static bool classify(struct flow *flow)
{
    flow->profile = (struct profile){.name = ""};
    return true;
}

struct response plain_error(struct flow *flow, unsigned status, const char *message)
{
    return response_text(flow->arena, status, message);
}

const char *plain_excuse(struct flow *flow)
{
    return request_is(&flow->request, "GET")
               ? "Nothing is stored for this URL; try again when online"
               : "The request was not sent; try again when online";
}

const struct handler plain_handler = {
    .classify = classify,
    .error = plain_error,
    .excuse = plain_excuse,
};
