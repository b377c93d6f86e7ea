#include "replay/disguise.h"

#include "base/text.h"
#include "base/xml.h"
#include "http/coding.h"
#include "soap/mime.h"
#include "wsdl/document.h"
#include "wsdl/values.h"
#include "wsdl/words.h"

#include <string.h>

static struct str base_path(const struct url *upstream)
{
    struct str path = str_of(upstream->target);
    return str_upto(path, path.len - str_ends_nocase(path, "/"));
}

/* A WSDL often knows its own service by another scheme or name than its clients do, so with
 * `any_origin` the path alone decides. NULL if the proxy does not lead there. */
static const char *through_proxy(struct arena *arena, const struct disguise *disguise,
                                 const char *address, bool any_origin)
{
    struct str base = base_path(disguise->upstream);
    struct url url = {
        .host = disguise->upstream->host, .port = disguise->upstream->port, .target = address};
    if (!(address[0] == '/' && address[1] != '/') && !url_parse(arena, address, &url, NULL))
        return NULL;
    bool same_origin =
        text_equal(url.host, disguise->upstream->host) && url.port == disguise->upstream->port;
    const char *rest = url.target + base.len;
    if (!(same_origin || any_origin) || !str_equal(str_upto(str_of(url.target), base.len), base) ||
        !strchr("/?", *rest))
        return NULL;
    return arena_printf(arena, "%s%s%s", disguise->own, *rest == '/' ? "" : "/", rest);
}

static bool disguise_document(struct arena *arena, const struct disguise *disguise, xmlNode *root)
{
    bool changed = false;
    for (xmlNode *node = root; node; node = xml_following(node, root)) {
        bool is_endpoint = word_among(xml_name(node), "address endpoint");
        struct nodes places = {0};
        for (xmlAttr *attribute = node->properties; attribute; attribute = attribute->next)
            if (word_among((const char *)attribute->name, "location schemaLocation address"))
                nodes_add(arena, &places, (xmlNode *)attribute);
        if (is_endpoint && value_is_leaf(node)) /* as in an EndpointReference */
            nodes_add(arena, &places, node);
        for (size_t i = 0; i < places.count; i++) {
            const char *address =
                through_proxy(arena, disguise, xml_text(arena, places.items[i]), is_endpoint);
            if (address)
                value_set_text((xmlNode *)places.items[i], address);
            changed |= address != NULL;
        }
    }
    return changed;
}

void disguise_response(struct arena *arena, const struct disguise *disguise,
                       struct response *response)
{
    struct headers *headers = &response->headers;
    *headers = headers_copy(arena, headers);
    HEADERS_EACH (field, headers) {
        const char *address = header_is(field, "Location")
                                  ? through_proxy(arena, disguise, field->value, false)
                                  : NULL;
        field->value = address ? address : field->value;
    }
    struct str body;
    struct qname root;
    if (!coding_decode(arena, coding_of(headers), response->body, &body, NULL) ||
        xml_sniff_root(arena, body, &root) != XML_SNIFF_FOUND || !namespace_describes(root.ns))
        return;
    xmlDoc *doc = xml_parse(arena, &(struct xml_source){.bytes = body, .path = "WSDL"}, NULL);
    if (!doc || !disguise_document(arena, disguise, xmlDocGetRootElement(doc)))
        return;
    response->body = xml_rewrite(arena, doc);
    headers_remove(headers, "Content-Encoding ETag " HEADERS_OF_EXACT_BYTES);
}

static struct str undo_in(struct arena *arena, const struct disguise *disguise, struct str text)
{
    const struct url *upstream = disguise->upstream;
    const char *real =
        arena_printf(arena, "%s%.*s", upstream->origin, STR_ARG(base_path(upstream)));
    text = text_replace(arena, text, disguise->own, real);
    return text_replace(arena, text, url_encode(arena, str_of(disguise->own)).ptr,
                        url_encode(arena, str_of(real)).ptr);
}

void disguise_undo(struct arena *arena, const struct disguise *disguise, struct headers *headers,
                   struct str *body)
{
    *headers = headers_copy(arena, headers);
    HEADERS_EACH (field, headers)
        field->value = undo_in(arena, disguise, str_of(field->value)).ptr;
    coding_strip(arena, headers, body);
    struct str undone = undo_in(arena, disguise, *body);
    if (!str_equal(undone, *body))
        *body = mime_restate_lengths(arena, headers_get(headers, "Content-Type"), undone);
}

void disguise_undo_request(struct arena *arena, const struct disguise *disguise,
                           struct request *request)
{
    struct url *url = &request->url;
    disguise_undo(arena, disguise, &request->headers, &request->body);
    url->target = undo_in(arena, disguise, str_of(url->target)).ptr;
    url->text = arena_printf(arena, "%s%s", url->origin, url->target);
}
