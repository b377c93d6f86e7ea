#include "soap/key.h"

#include "soap/addressing.h"
#include "soap/canonical.h"
#include "soap/ebxml.h"
#include "soap/security.h"

/* Identity */

static void add_username_token(struct identity *identity, const xmlNode *token)
{
    bool plain = security_has_plain_password(identity->arena, token);
    identity->unproven |= !plain;
    identity_name_source(identity, plain ? "WS-Security user and password" : "WS-Security user");
    XML_EACH (part, token) {
        if (security_varies(identity->arena, part))
            continue;
        if (xml_is(part, NULL, "Password"))
            hasher_add_text(&identity->hasher, plain ? 'P' : 'p', xml_text(identity->arena, part));
        else
            canonical_add(&identity->hasher, identity->arena, part);
    }
}

/* Of a signature, only the key says who is asking; the rest differs with each message. */
static void add_signature(struct identity *identity, const xmlNode *signature)
{
    identity->unproven = true;
    identity_name_source(identity, "signing key");
    xmlNode *info = xml_child(signature, NS_XMLDSIG, "KeyInfo");
    for (xmlNode *node = info; node; node = xml_following(node, info)) {
        for (xmlAttr *attribute = node->properties; attribute; attribute = attribute->next) {
            xmlNode *as_node = (xmlNode *)attribute;
            bool points_inside = xml_is(as_node, "", "URI") &&
                                 str_starts(str_of(xml_text(identity->arena, as_node)), "#");
            if (points_inside || xml_is(as_node, "", "Id"))
                canonical_ignore(as_node);
        }
    }
    if (info)
        canonical_add(&identity->hasher, identity->arena, info);
}

static void add_token(struct identity *identity, const xmlNode *token)
{
    if (utility_is(token, "Timestamp") || canonical_ignored(token))
        return;
    if (security_is(token, "UsernameToken")) {
        add_username_token(identity, token);
    } else if (xml_is(token, NS_XMLDSIG, "Signature")) {
        add_signature(identity, token);
    } else {
        identity_name_source(identity, "WS-Security token");
        canonical_add(&identity->hasher, identity->arena, token);
    }
}

struct digest soap_identity(const struct envelope *envelope, const struct key_input *input,
                            const char **sources)
{
    struct identity identity;
    identity_begin(&identity, envelope->arena, &input->request->headers, input->rules);
    XML_EACH (block, envelope->header) {
        if (!security_is(block, "Security"))
            continue;
        XML_EACH (token, block)
            add_token(&identity, token);
    }
    struct digest digest = identity_finish(&identity, input->client);
    *sources = identity.sources;
    return digest;
}

/* Content */

bool soap_key_has_header(const xmlNode *block)
{
    return !addressing_is(block, "MessageID") && !security_is(block, "Security") &&
           !utility_is(block, "Timestamp") && !canonical_ignored(block);
}

static void add_identifiers(struct hasher *hasher, struct arena *arena,
                            const struct selection *identifiers, const struct xpath *identifier)
{
    /* Entries made under another identifier must not answer for this one. */
    hasher_add_text(hasher, 'X', xpath_source(identifier));
    hasher_add_text(hasher, 'V', identifiers->value);
    for (size_t i = 0; i < identifiers->count; i++) {
        const xmlNode *node = identifiers->nodes[i];
        /* from/city is not to/city. */
        for (const xmlNode *above = node->parent; above && above->type == XML_ELEMENT_NODE;
             above = above->parent)
            hasher_add_text(hasher, '/', xml_name(above));
        canonical_add(hasher, arena, node);
    }
}

static void add_content(struct hasher *hasher, const struct envelope *envelope,
                        const struct key_input *input, const struct selection *identifiers)
{
    struct arena *arena = envelope->arena;
    canonical_add_attributes(hasher, arena, envelope->root);
    hasher_add_text(hasher, 'H', "");
    if (envelope->header)
        canonical_add_attributes(hasher, arena, envelope->header);
    XML_EACH (block, envelope->header)
        if (soap_key_has_header(block))
            canonical_add(hasher, arena, block);
    hasher_add_text(hasher, 'E', "");
    XML_EACH (extra, envelope->root)
        if (extra != envelope->header && extra != envelope->body)
            canonical_add(hasher, arena, extra);

    hasher_add_text(hasher, 'B', xml_name(envelope->payload));
    hasher_add_text(hasher, 'N', xml_ns(envelope->payload));
    canonical_add_attributes(hasher, arena, envelope->body);
    if (identifiers->count || identifiers->value)
        add_identifiers(hasher, arena, identifiers, input->identifier);
    else if (xml_first(envelope->body) || str_trim(str_of(xml_text(arena, envelope->body))).len)
        canonical_add(hasher, arena, envelope->body);
}

struct soap_key soap_key_make(struct envelope *envelope, const struct key_input *input)
{
    struct normalised normalised = envelope_normalise(envelope);
    struct soap_key key = {.tangled = normalised.tangled};
    ebxml_ignore_volatile(envelope);
    if (!key.tangled) {
        struct selection ignored = xpath_select(envelope->arena, input->ignore, envelope->payload);
        for (size_t i = 0; i < ignored.count; i++)
            canonical_ignore(ignored.nodes[i]);
        canonical_ignore_by_rules(envelope->arena, input->rules,
                                  envelope->payload ? envelope->payload : envelope->body);
        key.identifiers = xpath_select(envelope->arena, input->identifier, envelope->payload);
    }
    key.identity = soap_identity(envelope, input, &key.identity_sources);

    struct hasher hasher = {0};
    hasher_add_text(&hasher, 'S', soap_namespace(envelope->version));
    hash_resource(&hasher, input->request, input->rules);
    hasher_add_text(&hasher, 'A', input->action);
    add_content(&hasher, envelope, input, &key.identifiers);
    hasher_add_digest(&hasher, 'M', &normalised.unreferenced);
    hasher_add_digest(&hasher, 'I', &key.identity);
    key.key = hasher_finish(&hasher);
    return key;
}
