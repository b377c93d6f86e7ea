#include "replay/har.h"

#include "base/base64.h"
#include "base/clock.h"
#include "base/json.h"
#include "base/text.h"

#include <microhttpd.h>

static json_t *pair(const char *name, const char *value)
{
    return json_pack("{so so}", "name", json_text(name), "value", json_text(value));
}

static json_t *write_headers(const struct headers *headers)
{
    json_t *list = json_array();
    HEADERS_EACH (field, headers)
        json_array_append_new(list, pair(field->name, field->value));
    return list;
}

static json_t *write_query(struct arena *arena, struct str query)
{
    json_t *list = json_array();
    while (query.len) {
        struct str value = str_cut(&query, "&"), name = str_cut(&value, "=");
        json_array_append_new(list,
                              pair(url_decode(arena, name).ptr, url_decode(arena, value).ptr));
    }
    return list;
}

/* As text if a reader gets the same bytes back from that. The format has base64 only for responses,
 * so for requests it is marked by a custom field. */
static json_t *write_body(struct arena *arena, const struct headers *headers, struct str body,
                          const char *encoding_field)
{
    const char *type = headers_get(headers, "Content-Type");
    const char *charset = header_parameter(arena, type, "charset");
    struct str text = body, again = body;
    bool is_text = !charset || (text_convert(arena, body, charset, "UTF-8", &text) &&
                                text_convert(arena, text, "UTF-8", charset, &again));
    is_text = is_text && str_equal(again, body) && str_is(text, text_scrub(arena, text));
    json_t *content =
        json_pack("{so so}", "mimeType", json_text(type), "text",
                  json_text(is_text ? arena_text(arena, text) : base64_encode(arena, body).ptr));
    if (!is_text)
        json_set_text(content, encoding_field, "base64");
    return content;
}

static json_t *write_message(const struct headers *headers, struct str body)
{
    return json_pack("{ss s[] so si sI}", "httpVersion", "HTTP/1.1", "cookies", "headers",
                     write_headers(headers), "headersSize", -1, "bodySize", (json_int_t)body.len);
}

static json_t *write_request(struct arena *arena, const struct request *request)
{
    json_t *value = write_message(&request->headers, request->body);
    json_set_text(value, "method", request->method);
    json_set_text(value, "url", request->url.text);
    json_object_set_new(value, "queryString", write_query(arena, url_query(&request->url)));
    if (request->body.len)
        json_object_set_new(value, "postData",
                            write_body(arena, &request->headers, request->body, "_encoding"));
    return value;
}

static json_t *write_response(struct arena *arena, const struct response *response)
{
    json_t *value = write_message(&response->headers, response->body);
    json_t *content = write_body(arena, &response->headers, response->body, "encoding");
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
