#include "soap/repeat.h"

#include "base/secret.h"
#include "soap/addressing.h"
#include "soap/ebxml.h"
#include "soap/security.h"

static bool names_proof(struct str name)
{
    return str_has_any(name, "signature nonce hmac dpop") || str_among(name, "sig sign otp");
}

static bool has_proof_in_http(const struct request *request)
{
    HEADERS_EACH (field, &request->headers) {
        struct str value = str_of(field->value);
        if (names_proof(str_of(field->name)) ||
            (header_is(field, "Authorization") && !str_among(str_cut(&value, " "), "Basic Bearer")))
            return true;
    }
    for (struct str rest = url_query(&request->url); rest.len;) {
        struct str parameter = str_cut(&rest, "&");
        if (names_proof(str_cut(&parameter, "=")))
            return true;
    }
    return false;
}

bool repeat_is_possible(const struct request *request, const struct envelope *envelope)
{
    const xmlNode *root = envelope ? envelope->root : NULL;
    for (const xmlNode *node = root; node; node = xml_following(node, root))
        if (names_proof(str_of(xml_name(node))) || xml_is(node, NULL, "EncryptedData") ||
            (xml_is(node, NULL, "Password") && security_is_digest(envelope->arena, node)))
            return false;
    return !has_proof_in_http(request);
}

static bool names_credential(struct str name)
{
    return secret_name(name) || str_has_any(name, "auth user login tenant partyid");
}

/* Nothing tells a service's own header from a credential. An operation's name, such as getUser,
 * says nothing. */
static bool may_be_credential(const struct envelope *envelope, const xmlNode *node)
{
    if (node->parent == envelope->header)
        return !addressing_is(node, xml_name(node)) && !utility_is(node, "Timestamp") &&
               !ebxml_is_header(node);
    return node->parent != envelope->body && names_credential(str_of(xml_name(node)));
}

/* A sum, so that their order does not matter. */
static uint64_t credentials_below(const struct envelope *envelope, const xmlNode *node, bool inside)
{
    struct arena *arena = envelope->arena;
    uint64_t sum = 0;
    if (security_is(node, "Security"))
        return 0;
    for (const xmlAttr *attribute = node->properties; attribute; attribute = attribute->next)
        if (names_credential(str_of((const char *)attribute->name)))
            sum += hash64(0, str_of(xml_text(arena, (const xmlNode *)attribute)));
    if (inside && !xml_first(node))
        sum += hash64(0, str_of(xml_text(arena, node)));
    XML_EACH (child, node)
        sum += credentials_below(envelope, child, inside || may_be_credential(envelope, child));
    return sum;
}

uint64_t repeat_credentials(const struct request *request, const struct envelope *envelope)
{
    uint64_t sum = envelope ? credentials_below(envelope, envelope->root, false) : 0;
    for (struct str rest = url_query(&request->url); rest.len;) {
        struct str value = str_cut(&rest, "&");
        if (names_credential(str_cut(&value, "=")))
            sum += hash64(0, value);
    }
    return sum;
}

void repeat_renew(struct arena *arena, struct request *request, int64_t now)
{
    struct envelope envelope;
    if (!request->body.len ||
        !envelope_open(arena, &request->headers, request->body, &envelope, NULL))
        return;
    xmlNode *id = addressing_header(&envelope, "MessageID");
    if (id)
        xml_set_text(id, arena_printf(arena, "urn:uuid:%s", addressing_new_uuid(arena)));
    bool in_security = security_renew(&envelope, now), in_ebxml = ebxml_renew(&envelope, now);
    if (id || in_security || in_ebxml)
        request_set_body(arena, request, envelope_rewrite(&envelope));
}
