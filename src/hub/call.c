#include "hub/call.h"

#include "admin/respond.h"

const char *call_header(const struct call *call, const char *name)
{
    return headers_get(&call->exchange->headers, name);
}

void call_answer(struct call *call, struct response response)
{
    exchange_respond(call->exchange, &response, NULL);
    exchange_release(call->exchange);
}

void call_refuse(struct call *call, unsigned status, const char *format, ...)
{
    struct buf message = {0};
    va_list args;
    va_start(args, format);
    buf_vprintf(&message, format, args);
    va_end(args);
    struct response response =
        respond_error(call->arena, status, arena_adopt(call->arena, &message).ptr);
    if (status == 401)
        headers_set(call->arena, &response.headers, "WWW-Authenticate", "Soapdish-Signature");
    call_answer(call, response);
}
