/* Traffic that is only relayed. */
#include "proxy/flow.h"

#include "soap/fault.h"

static bool classify(struct flow *flow)
{
    flow->profile = (struct profile){.name = ""};
    return true;
}

/* SOAP comes here if it is bypassed, or refused before its body is read. The status stays, since a
 * client must act on one such as 407. */
struct response plain_error(struct flow *flow, unsigned status, const char *message)
{
    struct envelope request = {.arena = flow->arena};
    if (!request_is(&flow->request, "POST") ||
        !soap_claimed(flow->arena, &flow->request.headers, str_of(""), &request.version))
        return response_text(flow->arena, status, message);
    struct response fault =
        fault_response(&request, status < 500 ? BLAME_SENDER : BLAME_RECEIVER, message);
    fault.status = status;
    return fault;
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
