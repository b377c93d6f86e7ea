#include "replay/har.h"

#include "base/base64.h"
#include "base/clock.h"
#include "base/json.h"
#include "base/text.h"
#include "http/coding.h"

#include <microhttpd.h>

/* What is not UTF-8 in a header or URL is by custom Latin-1. */
static json_t *write_text(struct arena *arena, struct str text)
{
    if (text_valid_utf8(text) < text.len)
        text_convert(arena, text, "ISO-8859-1", "UTF-8", &text);
    return json_text(arena_text(arena, text));
}

static void add_pair(struct arena *arena, json_t *list, struct str name, struct str value)
{
    json_array_append_new(list, json_pack("{so so}", "name", write_text(arena, name), "value",
                                          write_text(arena, value)));
}

static json_t *write_headers(struct arena *arena, const struct headers *headers)
{
    json_t *list = json_array();
    HEADERS_EACH (field, headers)
        add_pair(arena, list, str_of(field->name), str_of(field->value));
    return list;
}

static json_t *write_cookies(struct arena *arena, const struct headers *headers)
{
    json_t *list = json_array();
    HEADERS_EACH (field, headers) {
        struct str rest = str_of(field->value);
        if (header_is(field, "Set-Cookie"))
            rest = str_cut(&rest, ";");
        else if (!header_is(field, "Cookie"))
            continue;
        while (rest.len) {
            struct str value = str_trim(str_cut(&rest, ";")), name = str_cut(&value, "=");
            add_pair(arena, list, name, value);
        }
    }
    return list;
}

static json_t *write_query(struct arena *arena, struct str query)
{
    json_t *list = json_array();
    while (query.len) {
        struct str value = str_cut(&query, "&"), name = str_cut(&value, "=");
        add_pair(arena, list, url_decode(arena, name), url_decode(arena, value));
    }
    return list;
}

/* False unless a reader gets the same bytes back from the text. */
static bool as_text(struct arena *arena, const char *charset, struct str body, struct str *text)
{
    struct str again;
    return text_convert(arena, body, charset, "UTF-8", text) &&
           text_convert(arena, *text, "UTF-8", charset, &again) && str_equal(again, body) &&
           str_is(*text, text_scrub(arena, *text));
}

/* The format has base64 only for responses, so for requests it is marked by a custom field, and is
 * the last resort. */
static json_t *write_body(struct arena *arena, const struct headers *headers, struct str body,
                          bool is_request)
{
    const char *type = headers_get(headers, "Content-Type");
    const char *charset = header_parameter(arena, type, "charset");
    /* Readers disagree on the charset of other text that names none. */
    if (!charset)
        charset = is_request || str_has_any(str_of(type), "json xml") ? "UTF-8" : "US-ASCII";
    struct str text;
    bool is_coded = body.len && coding_of(headers) != CODING_IDENTITY;
    bool is_text = !is_coded && as_text(arena, charset, body, &text);
    json_t *content = json_pack("{so so}", "mimeType", json_text(type), "text",
                                write_text(arena, is_text ? text : base64_encode(arena, body)));
    if (!is_text)
        json_set_text(content, is_request ? "_encoding" : "encoding", "base64");
    if (is_coded)
        json_object_set_new(content, HAR_STILL_CODED, json_true());
    return content;
}

static json_t *write_message(struct arena *arena, const struct headers *headers, struct str body)
{
    return json_pack("{ss so so si sI}", "httpVersion", "HTTP/1.1", "cookies",
                     write_cookies(arena, headers), "headers", write_headers(arena, headers),
                     "headersSize", -1, "bodySize", (json_int_t)body.len);
}

static json_t *write_request(struct arena *arena, const struct request *request)
{
    json_t *value = write_message(arena, &request->headers, request->body);
    json_set_text(value, "method", request->method);
    json_object_set_new(value, "url", write_text(arena, str_of(request->url.text)));
    json_object_set_new(value, "queryString", write_query(arena, url_query(&request->url)));
    if (request->body.len)
        json_object_set_new(value, "postData",
                            write_body(arena, &request->headers, request->body, true));
    return value;
}

static json_t *write_response(struct arena *arena, const struct response *response)
{
    json_t *value = write_message(arena, &response->headers, response->body);
    json_t *content = write_body(arena, &response->headers, response->body, false);
    json_object_set_new(content, "size", json_integer((json_int_t)response->body.len));
    json_object_set_new(value, "status", json_integer(response->status));
    json_set_text(value, "statusText", MHD_get_reason_phrase_for(response->status));
    json_set_text(value, "redirectURL", headers_get(&response->headers, "Location"));
    json_object_set_new(value, "content", content);
    return value;
}

struct str har_write(struct arena *arena, struct recordings recordings)
{
    json_t *entries = json_array();
    for (size_t i = 0; i < recordings.count; i++) {
        /* A tape keeps no times, but readers sort by them. */
        json_t *entry = json_pack("{ss si s{} s{si si si}}", "startedDateTime",
                                  time_as_iso((int64_t)i * 1000).text, "time", 0, "cache",
                                  "timings", "send", 0, "wait", 0, "receive", 0);
        json_object_set_new(entry, "request", write_request(arena, &recordings.items[i].request));
        json_object_set_new(entry, "response",
                            write_response(arena, &recordings.items[i].response));
        json_array_append_new(entries, entry);
    }
    json_t *har = json_pack("{s{ss s{ss ss} so}}", "log", "version", "1.2", "creator", "name",
                            PACKAGE_NAME, "version", PACKAGE_VERSION, "entries", entries);
    return json_to_text(arena, json_adopt(arena, har), JSON_INDENT(2));
}
