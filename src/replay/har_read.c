#include "replay/har.h"

#include "base/base64.h"
#include "base/json.h"
#include "base/log.h"
#include "base/text.h"
#include "http/coding.h"

#include <string.h>

#define BYTE_ORDER_MARK "\xef\xbb\xbf"

/* Python writes a byte that is not UTF-8 as a lone \udcXX, for which Jansson refuses the whole
 * file. So each passes through the parser as the private character U+10FEXX. */
static struct str hide_raw_bytes(struct arena *arena, struct str json)
{
    struct buf out = {.limit = 2 * json.len + 1};
    while (json.len) {
        size_t plain = str_find(json, "\\");
        buf_add_str(&out, str_upto(json, plain));
        json = str_from(json, plain);
        bool surrogate = json.len >= 6 && str_starts_nocase(json, "\\ud");
        bool pair = surrogate && strchr("89abAB", json.ptr[3]);
        bool raw = surrogate && str_starts_nocase(json, "\\udc");
        size_t len = pair ? 10 : raw ? 4 : 2;
        buf_add_str(&out, raw ? str_of("\\udbff\\ude") : str_upto(json, len));
        json = str_from(json, len);
    }
    return arena_adopt(arena, &out);
}

static struct str restore_raw_bytes(struct arena *arena, struct str text)
{
    struct buf out = {0};
    while (text.len) {
        size_t plain = str_find(text, "\xf4\x8f");
        buf_add_str(&out, str_upto(text, plain));
        text = str_from(text, plain);
        if (text.len >= 4 && ((uint8_t)text.ptr[2] & 0xfe) == 0xba)
            buf_add(&out,
                    &(uint8_t){(uint8_t)(0x80 | (text.ptr[2] & 1) << 6 | (text.ptr[3] & 0x3f))}, 1);
        else
            buf_add_str(&out, str_upto(text, 4));
        text = str_from(text, 4);
    }
    return arena_adopt(arena, &out);
}

static const json_t *parse(struct arena *arena, struct str file, struct error *err)
{
    struct str text = hide_raw_bytes(arena, text_as_utf8(arena, file));
    json_error_t problem;
    json_t *har =
        json_loadb(text.ptr, text.len, JSON_ALLOW_NUL | JSON_DECODE_INT_AS_REAL, &problem);
    /* The rest of the message quotes the file, which is not redacted yet. */
    if (!har)
        error_set(err, "invalid JSON at line %d: %.*s", problem.line,
                  (int)str_find(str_of(problem.text), " near "), problem.text);
    return json_adopt(arena, har);
}

static struct str string(const json_t *value)
{
    return json_is_string(value) ? (struct str){json_string_value(value), json_string_length(value)}
                                 : str_of("");
}

static struct str member(const json_t *object, const char *name)
{
    return string(json_object_get(object, name));
}

static double number(const json_t *object, const char *name)
{
    return json_number_value(json_object_get(object, name));
}

/* Browsers put repeated headers in one value, a line each. HTTP/2's ":path" is no header. */
static struct headers read_headers(struct arena *arena, const json_t *message, size_t entry)
{
    const json_t *list = json_object_get(message, "headers");
    struct headers headers = {0};
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *item = json_array_get(list, i);
        bool is_pair = json_is_array(item);
        struct str name = is_pair ? string(json_array_get(item, 0)) : member(item, "name");
        struct str rest = restore_raw_bytes(arena, is_pair ? string(json_array_get(item, 1))
                                                           : member(item, "value"));
        if (str_starts(name, ":"))
            continue;
        do {
            struct header field = {name.ptr, arena_text(arena, str_trim(str_cut(&rest, "\n")))};
            if (header_is_valid(&field))
                headers_add(arena, &headers, field.name, field.value);
            else
                log_line(LOG_WARN, "entry %zu: header %zu is left out: it is not valid", entry,
                         i + 1);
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

/* From the header, or else from an XML declaration; or NULL. */
static const char *named_charset(struct arena *arena, const struct headers *headers,
                                 struct str text)
{
    const char *charset = header_parameter(arena, headers_get(headers, "Content-Type"), "charset");
    if (charset || !str_starts(text, "<?xml"))
        return charset;
    struct str rest = str_cut(&text, ">");
    rest = str_from(rest, str_find(rest, "encoding"));
    str_cut(&rest, "\"'");
    return rest.len ? arena_text(arena, str_cut(&rest, "\"'")) : NULL;
}

/* mitmproxy gives the compressed size, so that its `compression` has to be added. */
static bool has_stated_size(const json_t *content, double size, size_t len)
{
    return (double)len == size || (double)len == size + number(content, "compression");
}

/* A HAR has text where the message had bytes, and does not say how the writer decoded them. The
 * stated size tells the usual ways apart. */
static struct str original_bytes(struct arena *arena, const json_t *content, double size,
                                 const struct headers *headers)
{
    struct str text = member(content, "text"), bytes = restore_raw_bytes(arena, text);
    if (bytes.len != text.len || has_stated_size(content, size, text.len))
        return bytes;
    const char *charset = named_charset(arena, headers, text);
    if (str_is_nocase(str_of(charset), "UTF-16") && str_starts(text, BYTE_ORDER_MARK))
        text = str_from(text, strlen(BYTE_ORDER_MARK)); /* iconv writes its own */
    if (charset && text_convert(arena, text, "UTF-8", charset, &bytes) && !str_equal(bytes, text))
        return bytes;
    if (!charset && text_convert(arena, text, "UTF-8", "ISO-8859-1", &bytes) &&
        has_stated_size(content, size, bytes.len) &&
        (text_valid_utf8(bytes) == bytes.len ||
         !str_has_any(headers_media_type(headers), "json xml")))
        return bytes;
    return text;
}

static bool read_body(struct arena *arena, const json_t *content, double size,
                      struct headers *headers, struct str *body, struct error *err)
{
    struct header type = {"Content-Type", json_get_text(content, "mimeType")};
    struct str text = member(content, "text"), plain;
    bool is_base64 = str_is(member(content, "encoding"), "base64") ||
                     str_is(member(content, "_encoding"), "base64");
    if (!headers_get(headers, type.name) && *type.value && text.len && header_is_valid(&type))
        headers_add(arena, headers, type.name, type.value);
    if (!text.len)
        *body = join_form(arena, json_object_get(content, "params"));
    else if (!is_base64)
        *body = original_bytes(arena, content, size, headers);
    else if (!base64_decode(arena, text, body))
        return FAIL(err, "a body is not valid base64");
    /* It should have been decompressed too, but some writers leave it. */
    if (is_base64 && coding_decode(arena, coding_of(headers), *body, &plain, NULL))
        *body = plain;
    else if (json_is_true(json_object_get(content, HAR_STILL_CODED)))
        return true;
    headers_remove(headers, "Content-Encoding");
    return true;
}

/* Without a user name, password, fragment or final spaces, which no client sends. */
static const char *url_as_sent(struct arena *arena, struct str url)
{
    url = str_cut(&url, "#");
    while (str_ends_nocase(url, " "))
        url.len--;
    struct str scheme = str_upto(url, str_find(url, "://") + 3);
    struct str rest = str_from(url, scheme.len), after = rest;
    for (size_t at = str_cut(&after, "/?").len; at > 0; at--)
        if (rest.ptr[at - 1] == '@')
            return text_concat(arena, scheme, str_from(rest, at)).ptr;
    return arena_text(arena, url);
}

static bool read_request(struct arena *arena, const json_t *value, size_t entry,
                         struct request *request, struct error *err)
{
    request->method = json_get_text(value, "method");
    request->headers = read_headers(arena, value, entry);
    if (!header_is_valid(&(struct header){request->method, ""}))
        return FAIL(err, "its request has no valid method");
    struct str url = member(value, "url");
    if (memchr(url.ptr, 0, url.len) ||
        !url_parse(arena, url_as_sent(arena, url), &request->url, NULL))
        return FAIL(err, "its request has no valid URL");
    return read_body(arena, json_object_get(value, "postData"), number(value, "bodySize"),
                     &request->headers, &request->body, err);
}

static bool read_response(struct arena *arena, const json_t *value, size_t entry,
                          struct response *response, struct error *err)
{
    const json_t *content = json_object_get(value, "content");
    double status = number(value, "status");
    if (status < 200 || status > 999)
        return FAIL(err, "its response has no valid status");
    response->status = (unsigned)status;
    response->headers = read_headers(arena, value, entry);
    /* With a 304, browsers give what they had in their own cache. */
    return response->status == 304 || read_body(arena, content, number(content, "size"),
                                                &response->headers, &response->body, err);
}

/* Why the entry cannot be read as an exchange, or NULL. */
static const char *lacks_exchange(const json_t *request, const json_t *response)
{
    const json_t *status = json_object_get(response, "status");
    struct str url = member(request, "url");
    if (url.len && !str_starts_nocase(url, "http"))
        return "it is not HTTP";
    if (str_is(member(request, "method"), "CONNECT"))
        return "it is a tunnel";
    bool unanswered = !status || (json_is_number(status) && json_number_value(status) < 200);
    return url.len && unanswered ? "it has no final response" : NULL;
}

/* The same for a body that the writer did not keep. A redirect does its work without one. */
static const char *lacks_body(const json_t *request, const json_t *response,
                              const struct recording *recording)
{
    const json_t *content = json_object_get(response, "content");
    if (!recording->request.body.len && number(request, "bodySize") > 0)
        return "the body of its request was not saved";
    const json_t *size = json_object_get(content, "size");
    unsigned status = recording->response.status;
    bool was_empty = size && json_number_value(size) == 0 &&
                     headers_content_length(&recording->response.headers) <= 0;
    bool needs_none = request_is(&recording->request, "HEAD") || status == 204 || status / 100 == 3;
    if (was_empty || needs_none || json_is_string(json_object_get(content, "text")))
        return NULL;
    return "the body of its response was not saved";
}

static bool add_entry(struct arena *arena, const json_t *value, size_t entry,
                      struct recordings *recordings, struct error *err)
{
    const json_t *request = json_object_get(value, "request");
    const json_t *response = json_object_get(value, "response");
    const char *excuse = lacks_exchange(request, response);
    struct recording recording = {0};
    if (!excuse) {
        if (!read_request(arena, request, entry, &recording.request, err) ||
            !read_response(arena, response, entry, &recording.response, err))
            return FAIL_WITHIN(err, "entry %zu", entry);
        excuse = lacks_body(request, response, &recording);
    }
    if (excuse)
        log_line(LOG_WARN, "entry %zu is left out: %s", entry, excuse);
    else
        recordings->items[recordings->count++] = recording;
    return true;
}

bool har_read(struct arena *arena, struct str file, struct recordings *recordings,
              struct error *err)
{
    const json_t *har = parse(arena, file, err);
    const json_t *entries = json_object_get(json_object_get(har, "log"), "entries");
    size_t count = json_array_size(entries);
    if (!json_is_array(entries))
        return har && FAIL(err, "it is no HAR: it has no log.entries");
    *recordings = (struct recordings){arena_alloc(arena, count * sizeof(struct recording)), 0};
    for (size_t i = 0; i < count; i++)
        if (!add_entry(arena, json_array_get(entries, i), i + 1, recordings, err))
            return false;
    return true;
}
