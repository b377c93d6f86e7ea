#include "admin/respond.h"

#include "base/json.h"

static const struct header guards[] = {
    {"Cache-Control", "no-store"},
    {"Content-Security-Policy",
     "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
     "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
     "require-trusted-types-for 'script'"},
    {"Cross-Origin-Opener-Policy", "same-origin"},
    {"Cross-Origin-Resource-Policy", "same-origin"},
    {"Referrer-Policy", "no-referrer"},
    {"X-Content-Type-Options", "nosniff"},
};

struct response respond(struct arena *arena, unsigned status, const char *type, struct str body)
{
    struct response response = response_make(arena, status, type, body);
    for (size_t i = 0; i < COUNT(guards); i++)
        headers_add(arena, &response.headers, guards[i].name, guards[i].value);
    if (status == 401)
        headers_add(arena, &response.headers, "WWW-Authenticate", "Bearer realm=\"soapdish\"");
    return response;
}

struct response respond_json(struct arena *arena, unsigned status, json_t *value)
{
    return respond(arena, status, "application/json",
                   json_to_text(arena, json_adopt(arena, value), JSON_COMPACT));
}

struct response respond_error(struct arena *arena, unsigned status, const char *message)
{
    return respond_json(arena, status, json_pack("{so}", "error", json_text(message)));
}
