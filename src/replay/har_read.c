#include "replay/har.h"

#include "base/base64.h"
#include "base/json.h"
#include "base/log.h"
#include "base/text.h"
#include "http/coding.h"

static struct str member(const json_t *object, const char *name)
{
    const json_t *value = json_object_get(object, name);
    return json_is_string(value) ? (struct str){json_string_value(value), json_string_length(value)}
                                 : str_of("");
}

/* Browsers put repeated headers in one value, a line each. HTTP/2's ":path" is no header. */
static struct headers read_headers(struct arena *arena, const json_t *message)
{
    const json_t *list = json_object_get(message, "headers");
    struct headers headers = {0};
    for (size_t i = 0; i < json_array_size(list); i++) {
        struct str rest = member(json_array_get(list, i), "value");
        do {
            struct header field = {json_get_text(json_array_get(list, i), "name"),
                                   arena_text(arena, str_trim(str_cut(&rest, "\n")))};
            if (header_is_valid(&field))
                headers_add(arena, &headers, field.name, field.value);
        } while (rest.len);
    }
    return headers;
}

static struct str join_form(struct arena *arena, const json_t *params)
{
    struct buf out = {0};
    for (size_t i = 0; i < json_array_size(params); i++)
        buf_printf(&out, "%s%s=%s", i ? "&" : "",
                   url_encode(arena, member(json_array_get(params, i), "name")).ptr,
                   url_encode(arena, member(json_array_get(params, i), "value")).ptr);
    return arena_adopt(arena, &out);
}

/* A HAR has the text decoded, so it goes back into the charset that its header names. */
static bool read_body(struct arena *arena, const json_t *content, struct headers *headers,
                      struct str *body, struct error *err)
{
    const char *type = json_get_text(content, "mimeType");
    struct str text = member(content, "text"), decoded;
    if (!headers_get(headers, "Content-Type") && *type && text.len &&
        header_is_valid(&(struct header){"_", type}))
        headers_add(arena, headers, "Content-Type", type);
    const char *charset = header_parameter(arena, headers_get(headers, "Content-Type"), "charset");
    if (str_is(member(content, "encoding"), "base64") ||
        str_is(member(content, "_encoding"), "base64")) {
        if (!base64_decode(arena, text, body))
            return FAIL(err, "a body is not valid base64");
    } else if (!text.len) {
        *body = join_form(arena, json_object_get(content, "params"));
    } else if (!charset || !text_convert(arena, text, "UTF-8", charset, body)) {
        *body = text;
    }
    /* It should have been decompressed too, but some writers leave it. */
    if (coding_decode(arena, coding_of(headers), *body, &decoded, NULL))
        *body = decoded;
    headers_remove(headers, "Content-Encoding");
    return true;
}

static bool read_entry(struct arena *arena, const json_t *entry, struct recording *recording,
                       struct error *err)
{
    const json_t *request = json_object_get(entry, "request"),
                 *response = json_object_get(entry, "response");
    struct str url = member(request, "url");
    recording->request.method = json_get_text(request, "method");
    recording->request.headers = read_headers(arena, request);
    recording->response.headers = read_headers(arena, response);
    if (!header_is_valid(&(struct header){recording->request.method, ""}))
        return FAIL(err, "its request has no valid method");
    return url_parse(arena, arena_text(arena, str_cut(&url, "#")), &recording->request.url, err) &&
           read_body(arena, json_object_get(request, "postData"), &recording->request.headers,
                     &recording->request.body, err) &&
           read_body(arena, json_object_get(response, "content"), &recording->response.headers,
                     &recording->response.body, err);
}

/* Why the entry is left out, or NULL. */
static const char *lacks_exchange(const json_t *entry, json_int_t status)
{
    const json_t *request = json_object_get(entry, "request");
    struct str url = member(request, "url");
    if (url.len && !str_starts_nocase(url, "http"))
        return "it is not HTTP";
    if (str_is(member(request, "method"), "CONNECT"))
        return "it is a tunnel";
    return json_is_object(request) && (status < 200 || status > 999) ? "it has no final response"
                                                                     : NULL;
}

bool har_read(struct arena *arena, struct str file, struct recordings *recordings,
              struct error *err)
{
    const json_t *har = json_from_text(arena, text_as_utf8(arena, file), err);
    const json_t *entries = json_object_get(json_object_get(har, "log"), "entries");
    if (!json_is_array(entries))
        return har && FAIL(err, "it is no HAR: it has no log.entries");
    *recordings = (struct recordings){
        arena_alloc(arena, json_array_size(entries) * sizeof(struct recording)), 0};
    for (size_t i = 0; i < json_array_size(entries); i++) {
        const json_t *entry = json_array_get(entries, i);
        json_int_t status =
            json_integer_value(json_object_get(json_object_get(entry, "response"), "status"));
        const char *excuse = lacks_exchange(entry, status);
        struct recording recording = {.response.status = (unsigned)status};
        if (excuse)
            log_line(LOG_WARN, "entry %zu is left out: %s", i + 1, excuse);
        else if (read_entry(arena, entry, &recording, err))
            recordings->items[recordings->count++] = recording;
        else
            return FAIL_WITHIN(err, "entry %zu", i + 1);
    }
    return true;
}
