#include "replay/steady.h"

#include "base/clock.h"
#include "base/text.h"
#include "replay/secrets.h"
#include "soap/addressing.h"
#include "soap/ebxml.h"
#include "soap/security.h"
#include "wsdl/values.h"
#include "wsdl/words.h"

#define MESSAGE_ID "urn:uuid:00000000-0000-0000-0000-000000000000"
#define EPOCH "1970-01-01T00:00:00Z"

struct headers steady_headers(struct arena *arena, const struct headers *headers)
{
    struct headers steady = headers_end_to_end(arena, headers);
    headers_remove(&steady, "Content-Length Date Age Expires Expect Via Server-Timing Cache-Status "
                            "Soapdish-Source");
    HEADERS_EACH (field, &steady)
        if (str_has_any(str_of(field->name), "request-id requestid correlation trace idempotency "
                                             "cf-ray -runtime response-time amz-id amz-date"))
            field->value = "0";
    HEADERS_EACH (field, &steady) {
        const char *nonce = header_is(field, "WWW-Authenticate")
                                ? header_parameter(arena, field->value, "nonce")
                                : NULL;
        if (nonce)
            field->value = text_replace(arena, str_of(field->value),
                                        arena_printf(arena, "\"%s\"", nonce), "\"0\"")
                               .ptr;
    }
    return steady;
}

/* Envelopes */

static bool set_text(struct arena *arena, xmlNode *node, const char *text)
{
    bool differs = !text_equal(xml_text(arena, node), text);
    if (differs)
        value_set_text(node, text);
    return differs;
}

static bool remove_ids(xmlNode *element, bool in_security)
{
    bool removed = false;
    for (xmlAttr *attribute = element->properties, *next; attribute; attribute = next) {
        const xmlNode *node = (const xmlNode *)attribute;
        next = attribute->next;
        if (utility_is(node, "Id") ||
            (in_security && word_among(xml_name(node), "Id URI AssertionID IssueInstant NotBefore "
                                                       "NotOnOrAfter AuthnInstant SessionIndex"))) {
            xmlRemoveProp(attribute);
            removed = true;
        }
    }
    return removed;
}

/* A plain password is left for redaction, which has to learn it. */
static bool steady_security(struct arena *arena, xmlNode *security)
{
    bool changed = false;
    for (xmlNode *node = security; node; node = xml_following(node, security)) {
        bool stays = xml_is(node, NULL, "Username") || !node->children || !value_is_leaf(node) ||
                     (xml_is(node, NULL, "Password") && !security_is_digest(arena, node));
        bool is_time = utility_is(node, "Created") || utility_is(node, "Expires");
        changed |= remove_ids(node, true);
        if (!stays)
            changed |= set_text(arena, node, is_time ? EPOCH : REDACTED);
    }
    return changed;
}

bool steady_request(struct arena *arena, xmlNode *root)
{
    bool changed = false;
    XML_EACH (block, xml_child(root, NULL, "Header")) {
        if (addressing_is(block, "MessageID"))
            changed |= set_text(arena, block, MESSAGE_ID);
        else if (security_is(block, "Security") || utility_is(block, "Timestamp"))
            changed |= steady_security(arena, block);
    }
    for (xmlNode *node = root; node; node = xml_following(node, root))
        changed |= remove_ids(node, false);
    return changed;
}

static const char *message_id(const struct envelope *request)
{
    const xmlNode *id = addressing_header(request, "MessageID");
    return arena_text(request->arena, str_trim(str_of(xml_text(request->arena, id))));
}

/* In the text where that can be done, since writing the tree out again changes other bytes. */
static void relate(struct arena *arena, struct response *response, const char *id, int64_t now)
{
    struct envelope reply;
    if (!envelope_may_have_header(response->body) ||
        !envelope_open(arena, &response->headers, response->body, &reply, NULL) ||
        security_is_signed(&reply))
        return;
    xmlNode *relation = addressing_header(&reply, "RelatesTo");
    const char *old = xml_text(arena, relation);
    bool relates = relation && *id && *old && !text_equal(old, id);
    const char *written = arena_printf(arena, ">%s</", old);
    size_t at = str_find(response->body, written);
    bool in_text =
        relates && at < response->body.len && !str_has_any(str_of(id), "& <") &&
        str_find(str_from(response->body, at + 1), written) == response->body.len - at - 1;
    if (relates)
        xml_set_text(relation, id);
    bool renewed = security_renew(&reply, now);
    for (xmlNode *node = renewed ? reply.header : NULL; node;
         node = xml_following(node, reply.header))
        remove_ids(node, false);
    if (renewed || (relates && !in_text))
        response->body = envelope_rewrite(&reply);
    else if (relates)
        response->body = mime_restate_lengths(
            arena, reply.mime.content_type,
            text_replace(arena, response->body, written, arena_printf(arena, ">%s</", id)));
    else
        return;
    response->headers = headers_copy(arena, &response->headers);
    headers_remove(&response->headers, HEADERS_OF_EXACT_BYTES);
}

void steady_reply(struct arena *arena, struct recording *recording)
{
    const struct request *request = &recording->request;
    struct response *response = &recording->response;
    struct envelope envelope;
    if (!soap_possible(&request->headers) ||
        !envelope_open(arena, &request->headers, request->body, &envelope, NULL))
        return;
    response->headers = headers_copy(arena, &response->headers);
    coding_strip(arena, &response->headers, &response->body);
    relate(arena, response, *message_id(&envelope) ? MESSAGE_ID : "", 0);
}

void steady_revive(struct arena *arena, struct response *response, const struct envelope *request)
{
    int64_t now = clock_wall();
    if (request) {
        relate(arena, response, message_id(request), now);
        ebxml_fit(request, response, now);
    }
    response->headers = headers_copy(arena, &response->headers);
    if (!headers_get(&response->headers, "Date"))
        headers_add(arena, &response->headers, "Date",
                    arena_text(arena, str_of(time_as_http(now).text)));
}
