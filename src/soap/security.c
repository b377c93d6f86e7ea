#include "soap/security.h"

#include "base/clock.h"
#include "soap/node.h"

#include <string.h>

#define USUAL_SPAN_MS 300000

static bool from_standard(const char *ns)
{
    return str_starts(str_of(ns), "http://docs.oasis-open.org/wss/") ||
           str_starts(str_of(ns), "http://schemas.xmlsoap.org/ws/");
}

bool security_is(const xmlNode *node, const char *name)
{
    return xml_is(node, NULL, name) && from_standard(xml_ns(node)) &&
           strstr(xml_ns(node), "secext");
}

bool utility_namespace(const char *ns)
{
    return from_standard(ns) && strstr(ns, "utility");
}

bool utility_is(const xmlNode *node, const char *name)
{
    return xml_is(node, NULL, name) && utility_namespace(xml_ns(node));
}

/* Some stacks put the Type attribute in a namespace. */
static struct str password_type(struct arena *arena, const xmlNode *password)
{
    const xmlNode *type = node_attribute(password, NULL, "Type");
    return str_of(type ? node_trimmed_text(arena, type) : "PasswordText");
}

bool security_has_plain_password(struct arena *arena, const xmlNode *token)
{
    const xmlNode *password = xml_child(token, NULL, "Password");
    return password && str_ends_nocase(password_type(arena, password), "PasswordText");
}

bool security_is_digest(struct arena *arena, const xmlNode *password)
{
    return str_ends_nocase(password_type(arena, password), "PasswordDigest");
}

bool security_varies(struct arena *arena, const xmlNode *part)
{
    return xml_is(part, NULL, "Nonce") || xml_is(part, NULL, "Created") ||
           (xml_is(part, NULL, "Password") && security_is_digest(arena, part));
}

static bool signs_message(const xmlNode *node)
{
    /* A SAML assertion's own signature covers only the assertion. */
    if (xml_is(node, NS_XMLDSIG, "Signature"))
        return !xml_is(node->parent, NULL, "Assertion");
    /* This is how a signature travels when it is encrypted. */
    return xml_is(node, NULL, "EncryptedData") && security_is(node->parent, "Security");
}

bool security_is_signed(const struct envelope *envelope)
{
    for (const xmlNode *node = envelope->root; node; node = xml_following(node, envelope->root))
        if (signs_message(node))
            return true;
    return false;
}

static bool renew(struct arena *arena, const xmlNode *holder, int64_t now)
{
    xmlNode *created = xml_child(holder, NULL, "Created");
    xmlNode *expires = xml_child(holder, NULL, "Expires");
    int64_t from, until;
    bool has_span = time_from_iso(xml_text(arena, created), &from) &&
                    time_from_iso(xml_text(arena, expires), &until) && until > from;
    if (created)
        xml_set_text(created, time_as_iso(now).text);
    if (expires)
        xml_set_text(expires, time_as_iso(now + (has_span ? until - from : USUAL_SPAN_MS)).text);
    return created || expires;
}

bool security_renew(struct envelope *envelope, int64_t now)
{
    struct arena *arena = envelope->arena;
    bool changed = false;
    if (!envelope->header || security_is_signed(envelope))
        return false;
    XML_EACH (block, envelope->header) {
        if (utility_is(block, "Timestamp"))
            changed |= renew(arena, block, now);
        if (!security_is(block, "Security"))
            continue;
        /* A password digest covers its token's Created, which must therefore stay. */
        XML_EACH (token, block)
            if (utility_is(token, "Timestamp") ||
                (security_is(token, "UsernameToken") && security_has_plain_password(arena, token)))
                changed |= renew(arena, token, now);
    }
    return changed;
}
