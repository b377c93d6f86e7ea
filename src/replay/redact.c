/* Headers and URLs, and the order of the work. */
#include "replay/redact_internal.h"

#include "base/base64.h"
#include "base/clock.h"
#include "base/secret.h"
#include "http/coding.h"
#include "replay/steady.h"
#include "replay/telltale.h"

#include <curl/curl.h>

/* A cookie with an ordinary name and a short value, such as a language, may well be in the data. */
#define SHORTEST_SECRET_COOKIE 16

const char *redact_value(struct redaction *redaction, struct str value)
{
    value = str_trim(value);
    secrets_learn(redaction->secrets, value);
    return secret_stand_in(value, redaction->is_reply);
}

static const char *redact_credentials(struct redaction *redaction, const char *value)
{
    struct str rest = str_of(value), scheme = str_cut(&rest, " "), pair;
    if (!rest.len)
        return redact_value(redaction, scheme);
    if (str_is_nocase(scheme, "Basic") && base64_decode(redaction->arena, rest, &pair)) {
        str_cut(&pair, ":");
        secrets_learn(redaction->secrets, pair);
    }
    if (!str_is_nocase(scheme, "Digest")) /* which is no use twice */
        secrets_learn(redaction->secrets, rest);
    return arena_printf(redaction->arena, "%.*s " REDACTED, STR_ARG(scheme));
}

static void add_cookie(struct redaction *redaction, struct buf *out, struct str cookie)
{
    struct str value = str_trim(cookie), name = str_cut(&value, "=");
    if (value.len >= SHORTEST_SECRET_COOKIE || secret_name(name))
        secrets_learn(redaction->secrets, value);
    buf_printf(out, "%s%.*s=%s", out->len ? "; " : "", STR_ARG(name),
               str_unquote(value).len ? REDACTED : "");
}

static const char *redact_cookies(struct redaction *redaction, const char *value)
{
    struct buf out = {0};
    for (struct str rest = str_of(value); str_trim(rest).len;)
        add_cookie(redaction, &out, str_cut(&rest, ";"));
    return arena_adopt(redaction->arena, &out).ptr;
}

/* A cookie that is to last must not expire while the tape is in use. */
static const char *redact_set_cookie(struct redaction *redaction, const char *value)
{
    struct buf out = {0};
    struct str rest = str_of(value);
    add_cookie(redaction, &out, str_cut(&rest, ";"));
    while (rest.len) {
        struct str attribute = str_trim(str_cut(&rest, ";"));
        struct str date = attribute;
        if (!str_is_nocase(str_cut(&date, "="), "Expires"))
            buf_printf(&out, "; %.*s", STR_ARG(attribute));
        else if (curl_getdate(arena_text(redaction->arena, date), NULL) < clock_wall() / 1000)
            buf_printf(&out, "; Expires=%s", time_as_http(0).text);
    }
    return arena_adopt(redaction->arena, &out).ptr;
}

static const char *redact_header(struct redaction *redaction, const struct header *field)
{
    struct str name = str_of(field->name);
    if (rules_keep(redaction->rules, name))
        return field->value;
    if (header_is(field, "Cookie"))
        return redact_cookies(redaction, field->value);
    if (str_among(name, "Set-Cookie Set-Cookie2"))
        return redact_set_cookie(redaction, field->value);
    if (str_ends_nocase(name, "Authorization"))
        return redact_credentials(redaction, field->value);
    if (telltale_header(redaction->rules, field) || rules_redact_header(redaction->rules, name))
        return redact_value(redaction, str_of(field->value));
    if (str_among(name, "Content-Type SOAPAction Host"))
        return field->value;
    return arena_text(redaction->arena, redact_text(redaction, str_of(field->value)));
}

static void redact_message(struct redaction *redaction, struct headers *headers, struct str *body)
{
    struct arena *arena = redaction->arena;
    struct str original = *body;
    *headers = steady_headers(arena, headers);
    HEADERS_EACH (field, headers)
        field->value = *field->value ? redact_header(redaction, field) : "";
    coding_strip(arena, headers, body);
    *body = steady_multipart(arena, headers, *body, !redaction->is_reply);
    *body = redact_body(redaction, headers, *body);
    if (!str_equal(*body, original))
        headers_remove(headers, HEADERS_OF_EXACT_BYTES);
}

static void redact_request(struct redaction *redaction, struct request *request)
{
    struct url *url = &request->url;
    redaction->is_reply = false;
    redaction->signs_in = str_has_any(url_path(url), "login logon signin token authenticat");
    redact_message(redaction, &request->headers, &request->body);
    url->target = arena_text(redaction->arena, redact_text(redaction, str_of(url->target)));
    url->text = arena_printf(redaction->arena, "%s%s", url->origin, url->target);
}

/* Must follow redact_request(), which finds out whether this answers a login. */
static void redact_response(struct redaction *redaction, struct response *response)
{
    redaction->is_reply = true;
    redact_message(redaction, &response->headers, &response->body);
}

void redact_recording(struct arena *arena, const struct rules *rules, struct secrets *secrets,
                      struct recording *recording)
{
    struct rules own = rules_for(arena, rules, recording->request.url.text);
    struct redaction redaction = {
        .arena = arena, .rules = &own, .secrets = secrets, .spreads = true};
    size_t known;
    const char *length = headers_get(&recording->response.headers, "Content-Length");
    steady_reply(arena, recording);
    do {
        known = secrets->values.count;
        redact_request(&redaction, &recording->request);
        redact_response(&redaction, &recording->response);
    } while (secrets->values.count > known);
    if (length && request_is(&recording->request, "HEAD")) /* which no body shows */
        headers_add(arena, &recording->response.headers, "Content-Length", length);
}

static void free_secrets(void *secrets)
{
    secrets_free(secrets);
}

const struct secrets *redact_alone(struct arena *arena, const struct rules *rules,
                                   struct request *request)
{
    struct secrets *secrets = ARENA_NEW(arena, struct secrets);
    struct rules own = rules_for(arena, rules, request->url.text);
    struct redaction redaction = {.arena = arena, .rules = &own, .secrets = secrets};
    arena_defer(arena, free_secrets, secrets);
    redact_request(&redaction, request);
    return secrets;
}
