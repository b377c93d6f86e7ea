/* WSDLs and the schemas that they import, kept so that a client can start offline.
 * They are stored whatever their headers say, and the origin is always asked first. */
#include "proxy/reading.h"

#include "http/coding.h"
#include "offline/inference.h"

#define SAMPLE_SIZE ((size_t)64 << 10)

bool url_says_document(const struct url *url)
{
    struct str query = url_query(url), path = url_path(url);
    return str_ends_nocase(path, ".wsdl") || str_ends_nocase(path, ".xsd") ||
           str_among(str_cut(&query, "=&"), "wsdl singlewsdl xsd");
}

enum xml_sniff sniff_document(struct arena *arena, const struct response *response)
{
    struct str start =
        coding_peek(arena, coding_of(&response->headers), response->body, SAMPLE_SIZE);
    struct qname root;
    enum xml_sniff found = xml_sniff_root(arena, start, &root);
    if (found != XML_SNIFF_FOUND)
        return response->body.len < SAMPLE_SIZE ? found : XML_SNIFF_NOT_XML;
    return namespace_describes(root.ns) ? XML_SNIFF_FOUND : XML_SNIFF_NOT_XML;
}

static enum interest wants(struct flow *flow, const struct response *start)
{
    (void)flow, (void)start;
    return INTEREST_HOLD;
}

static enum verdict judge(struct flow *flow, const struct response *reply)
{
    bool is_document = coding_of(&reply->headers) == CODING_OTHER
                           ? url_says_document(&flow->request.url) &&
                                 str_ends_nocase(headers_media_type(&reply->headers), "xml")
                           : sniff_document(flow->arena, reply) == XML_SNIFF_FOUND;
    return reply->status == 200 && reply->body.len && is_document ? VERDICT_KEEP : VERDICT_OTHER;
}

/* Some clients fetch their WSDL for every call. */
static void study(struct flow *flow)
{
    const struct response *reply = &flow->errand.reply;
    struct str body = reply->body;
    if (!flow->services->inference)
        return;
    coding_decode(flow->arena, coding_of(&reply->headers), reply->body, &body, NULL);
    if (flow->situation.stored == STORED_NONE || !str_equal(body, flow->entry.response.body))
        inference_outdate(flow->services->inference);
}

const struct handler document_handler = {
    .error = plain_error,
    .excuse = plain_excuse,
    .find = reading_find,
    .wants = wants,
    .judge = judge,
    .shape = reading_shape,
    .study = study,
};
