#include "http/message.h"

#include "base/clock.h"

#include <string.h>

bool request_is(const struct request *request, const char *method)
{
    return strcmp(request->method, method) == 0;
}

bool request_is_safe(const struct request *request)
{
    return request_is(request, "GET") || request_is(request, "HEAD") ||
           request_is(request, "OPTIONS") || request_is(request, "TRACE");
}

static bool scheme_binds_connection(struct str value)
{
    return str_among(str_cut(&value, " "), "NTLM Negotiate Kerberos");
}

bool credentials_bind_connection(const char *credentials)
{
    return scheme_binds_connection(str_of(credentials));
}

bool request_authenticates_connection(const struct request *request)
{
    return credentials_bind_connection(headers_get(&request->headers, "Authorization"));
}

bool response_asks_for_handshake(const struct response *response)
{
    if (response->status != 401)
        return false;
    HEADERS_EACH (field, &response->headers)
        for (struct str rest = str_of(header_is(field, "WWW-Authenticate") ? field->value : "");
             rest.len;)
            if (scheme_binds_connection(str_trim(str_cut(&rest, ","))))
                return true;
    return false;
}

struct request request_copy(struct arena *arena, const struct request *request)
{
    struct request copy = {.method = arena_text(arena, str_of(request->method))};
    url_parse(arena, arena_text(arena, str_of(request->url.text)), &copy.url, NULL);
    copy.headers = headers_clone(arena, &request->headers);
    return copy;
}

void request_add_own_headers(struct arena *arena, struct request *request)
{
    headers_add(arena, &request->headers, "User-Agent", PACKAGE_NAME "/" PACKAGE_VERSION);
    headers_add(arena, &request->headers, "Accept", "*/*");
    headers_add(arena, &request->headers, "Accept-Encoding", "gzip");
}

void request_set_body(struct arena *arena, struct request *request, struct str body)
{
    request->body = body;
    headers_remove(&request->headers, HEADERS_OF_EXACT_BYTES);
    headers_set(arena, &request->headers, "Content-Length", arena_printf(arena, "%zu", body.len));
}

struct response response_make(struct arena *arena, unsigned status, const char *content_type,
                              struct str body)
{
    struct response response = {.status = status, .body = body};
    headers_add(arena, &response.headers, "Date",
                arena_text(arena, str_of(time_as_http(clock_wall()).text)));
    if (content_type)
        headers_add(arena, &response.headers, "Content-Type", content_type);
    return response;
}

struct response response_text(struct arena *arena, unsigned status, const char *text)
{
    struct response response = response_make(arena, status, "text/plain; charset=utf-8",
                                             str_of(arena_printf(arena, "%s\n", text)));
    headers_add(arena, &response.headers, "X-Content-Type-Options", "nosniff");
    return response;
}

struct response response_copy(struct arena *arena, const struct response *response)
{
    return (struct response){response->status, headers_clone(arena, &response->headers),
                             arena_copy(arena, response->body)};
}

bool response_is_redirect(const struct response *response)
{
    return response->status / 100 == 3 && headers_get(&response->headers, "Location");
}

void pack_request(struct buf *out, const struct request *request)
{
    pack_text(out, request->method);
    pack_text(out, request->url.text);
    pack_headers(out, &request->headers);
    pack_str(out, request->body);
}

struct request unpack_request(struct unpacker *in)
{
    struct request request = {.method = unpack_text(in)};
    if (!url_parse(in->arena, unpack_text(in), &request.url, NULL))
        in->failed = true;
    request.headers = unpack_headers(in);
    request.body = unpack_str(in);
    return request;
}

void pack_response(struct buf *out, const struct response *response)
{
    pack_u64(out, response->status);
    pack_headers(out, &response->headers);
    pack_str(out, response->body);
}

struct response unpack_response(struct unpacker *in)
{
    struct response response = {.status = (unsigned)unpack_u64(in)};
    response.headers = unpack_headers(in);
    response.body = unpack_str(in);
    return response;
}
