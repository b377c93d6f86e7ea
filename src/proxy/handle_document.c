/* WSDLs and the schemas that they import, kept so that a client can start offline.
 *
 * Any GET may turn out to be one, so they are told by their content. The rest stream through. */
#include "proxy/flow.h"

#include "base/xml.h"
#include "http/coding.h"
#include "http/identity.h"

#define SAMPLE_SIZE ((size_t)64 << 10)

static bool url_says_document(const struct url *url)
{
    struct str query = url_query(url), path = url_path(url);
    return str_ends_nocase(path, ".wsdl") || str_ends_nocase(path, ".xsd") ||
           str_among(str_cut(&query, "=&"), "wsdl singlewsdl xsd");
}

static void set_key(struct flow *flow)
{
    struct profile *profile = &flow->profile;
    struct identity identity;
    identity_begin(&identity, flow->arena, &flow->request.headers, &flow->rules);
    profile->identity = identity_finish(&identity, flow->client);
    profile->anonymous = !*identity.sources;
    if (profile->expects_service && str_has_any(str_of(identity.sources), "cookie"))
        profile->hint = "if it was fetched before with other cookies that do not say who asks, a "
                        "rule with ignore-cookie would let the two share it";
    struct hasher hasher = {0};
    hasher_add_text(&hasher, 'D', "document");
    hash_resource(&hasher, &flow->request, &flow->rules);
    hasher_add_digest(&hasher, 'I', &profile->identity);
    profile->key = hasher_finish(&hasher);
}

static bool classify(struct flow *flow)
{
    const struct request *request = &flow->request;
    bool only_relays =
        flow->settings->unannotated == UNANNOTATED_TUNNEL && library_file_count(flow->library) == 0;
    if (!(request_is(request, "GET") || request_is(request, "HEAD")) || flow->streams ||
        only_relays)
        return false;

    flow->profile = (struct profile){
        .name = "",
        .conduct = {.effect = EFFECT_READS, .cacheable = true},
        .expects_service = url_says_document(&request->url),
        .lifetime = rules_lifetime(&flow->rules),
        .evict_last = true,
    };
    set_key(flow);
    hashes_add(flow->arena, &flow->profile.tags, TAG_DOCUMENT);
    return true;
}

static enum xml_sniff sniff(struct arena *arena, const struct response *response)
{
    struct str start =
        coding_peek(arena, coding_of(&response->headers), response->body, SAMPLE_SIZE);
    struct qname root;
    enum xml_sniff found = xml_sniff_root(arena, start, &root);
    if (found != XML_SNIFF_FOUND)
        return response->body.len < SAMPLE_SIZE ? found : XML_SNIFF_NOT_XML;
    return namespace_describes(root.ns) ? XML_SNIFF_FOUND : XML_SNIFF_NOT_XML;
}

static bool wants(struct flow *flow, const struct response *start)
{
    struct str type = headers_media_type(&start->headers);
    if (flow->profile.expects_service || flow->detail)
        return true;
    if (start->status != 200 || (type.len && !str_has_any(type, "xml wsdl xsd plain html octet")))
        return false;
    enum xml_sniff found = sniff(flow->arena, start);
    if (found == XML_SNIFF_FOUND)
        flow->detail = flow; /* no need to look again */
    return found != XML_SNIFF_NOT_XML;
}

static enum verdict judge(struct flow *flow, const struct response *reply)
{
    bool is_document = coding_of(&reply->headers) == CODING_OTHER
                           ? url_says_document(&flow->request.url) &&
                                 str_ends_nocase(headers_media_type(&reply->headers), "xml")
                           : sniff(flow->arena, reply) == XML_SNIFF_FOUND;
    return reply->status == 200 && reply->body.len && is_document ? VERDICT_KEEP : VERDICT_OTHER;
}

/* Some clients fetch their WSDL for every call. */
static void stored(struct flow *flow)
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
    .classify = classify,
    .error = plain_error,
    .excuse = plain_excuse,
    .wants = wants,
    .judge = judge,
    .stored = stored,
};
