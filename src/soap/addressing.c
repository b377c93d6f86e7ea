#include "soap/addressing.h"

#include "base/text.h"
#include "soap/node.h"
#include "soap/security.h"

#include <string.h>

#define NS_ADDRESSING "http://www.w3.org/2005/08/addressing"

bool addressing_is(const xmlNode *node, const char *name)
{
    struct str ns = str_of(xml_ns(node));
    return xml_is(node, NULL, name) &&
           (str_is(ns, NS_ADDRESSING) || (str_starts(ns, "http://schemas.xmlsoap.org/ws/") &&
                                          str_ends_nocase(ns, "/addressing")));
}

xmlNode *addressing_header(const struct envelope *envelope, const char *name)
{
    XML_EACH (block, envelope->header)
        if (addressing_is(block, name))
            return block;
    return NULL;
}

const char *soap_action(const struct envelope *envelope, const struct headers *headers)
{
    struct arena *arena = envelope->arena;
    const char *type = headers_get(headers, "Content-Type");
    const char *in_type = header_parameter(arena, type, "action");
    if (!in_type)
        in_type = header_parameter(arena, header_parameter(arena, type, "start-info"), "action");
    const char *in_header = headers_get(headers, "SOAPAction");

    const char *places[] = {envelope->version == SOAP_12 ? in_type : in_header, in_header, in_type};
    for (size_t i = 0; i < COUNT(places); i++) {
        struct str action = str_trim(str_unquote(str_of(places[i])));
        if (action.len)
            return arena_text(arena, action);
    }
    return node_trimmed_text(arena, addressing_header(envelope, "Action"));
}

/* A RelatesTo of another type names some earlier message, not the request. */
static xmlNode *reply_relation(const struct envelope *reply)
{
    XML_EACH (block, reply->header) {
        const char *kind = xml_attr(reply->arena, block, "RelationshipType");
        if (addressing_is(block, "RelatesTo") && (!kind || str_ends_nocase(str_of(kind), "reply")))
            return block;
    }
    return NULL;
}

bool addressing_relate(struct envelope *reply, const struct envelope *request)
{
    const xmlNode *id = addressing_header(request, "MessageID");
    xmlNode *relation = reply_relation(reply);
    /* The stored reply has none if the request that it answered had no MessageID. */
    bool missing = id && !relation && addressing_header(reply, "Action");
    if ((!relation && !missing) || security_is_signed(reply))
        return false;
    if (missing)
        relation = xml_add(reply->header, (struct qname){xml_ns(id), "RelatesTo"}, NULL);
    if (id)
        xml_set_text(relation, node_trimmed_text(reply->arena, id));
    else
        xml_remove(relation);
    return true;
}

const char *addressing_new_uuid(struct arena *arena)
{
    struct digest random = digest_random();
    struct digest_text hex = digest_hex(&random);
    return arena_printf(arena, "%.8s-%.4s-4%.3s-8%.3s-%.12s", hex.text, hex.text + 8, hex.text + 12,
                        hex.text + 15, hex.text + 18);
}

void addressing_answer(struct envelope *reply, const struct envelope *request, const char *action)
{
    const xmlNode *id = addressing_header(request, "MessageID");
    const xmlNode *sign = id ? id : addressing_header(request, "Action");
    if (!sign)
        return;
    const char *ns = xml_ns(sign);
    if (!action)
        action = arena_printf(reply->arena, "%s%s/fault", ns,
                              strcmp(ns, NS_ADDRESSING) == 0 ? "/soap" : "");
    xmlNode *header = envelope_ensure_header(reply);
    /* It may come from an HTTP header, which can hold any bytes. */
    xml_add(header, (struct qname){ns, "Action"}, text_scrub(reply->arena, str_of(action)));
    if (id)
        xml_add(header, (struct qname){ns, "RelatesTo"}, node_trimmed_text(reply->arena, id));
}
