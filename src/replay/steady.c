#include "replay/steady.h"

#include "base/clock.h"
#include "base/text.h"
#include "replay/secrets.h"
#include "soap/addressing.h"
#include "soap/ebxml.h"
#include "soap/security.h"
#include "wsdl/values.h"
#include "wsdl/words.h"

#include <ctype.h>

#define MESSAGE_ID "urn:uuid:00000000-0000-0000-0000-000000000000"
#define EPOCH "1970-01-01T00:00:00Z"
#define BOUNDARY "soapdish-boundary"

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

/* Multipart bodies */

static bool looks_random(const char *text)
{
    size_t digits = 0;
    for (; *text; text++)
        digits += isdigit((unsigned char)*text) != 0;
    return digits >= 5;
}

static void rename_in(struct arena *arena, const char **type, struct str *body, const char *format,
                      const char *from, const char *to)
{
    const char *old = text_replace(arena, str_of(format), "*", from).ptr;
    const char *new = text_replace(arena, str_of(format), "*", to).ptr;
    *type = arena_text(arena, text_replace(arena, str_of(*type), old, new));
    *body = text_replace(arena, *body, old, new);
}

static void rename_part(struct arena *arena, const char **type, struct str *body, const char *id,
                        size_t number)
{
    /* What precedes a '=' names the parameter that the part is. */
    struct str rest = str_of(id), label = str_cut(&rest, "=");
    bool labelled = str_find(rest, "@") < rest.len;
    const char *steady =
        arena_printf(arena, "%.*s%spart-%zu@soapdish", labelled ? (int)label.len : 0, label.ptr,
                     labelled ? "=" : "", number);
    const char *encoded = url_encode(arena, str_of(id)).ptr;
    const char *spellings[] = {id, encoded, text_replace(arena, str_of(encoded), "%40", "@").ptr};
    rename_in(arena, type, body, "<*>", id, steady);
    for (size_t i = 0; i < COUNT(spellings); i++) {
        rename_in(arena, type, body, "cid:*\"", spellings[i], steady);
        rename_in(arena, type, body, "cid:*'", spellings[i], steady);
        rename_in(arena, type, body, "cid:*<", spellings[i], steady);
    }
}

struct str steady_multipart(struct arena *arena, struct headers *headers, struct str body,
                            bool always)
{
    const char *type = headers_get(headers, "Content-Type");
    struct mime mime;
    if (!str_starts_nocase(headers_media_type(headers), "multipart/") ||
        !mime_split(arena, type, body, &mime, NULL))
        return body;
    const char *boundary = header_parameter(arena, type, "boundary");
    if (str_find(body, "--" BOUNDARY) < body.len || !(always || looks_random(boundary)))
        return body;
    for (size_t i = 0; i < mime.count; i++)
        if (always ? *mime.parts[i].id : looks_random(mime.parts[i].id))
            rename_part(arena, &type, &body, mime.parts[i].id, i);
    rename_in(arena, &type, &(struct str){"", 0}, "boundary=*", boundary, BOUNDARY);
    rename_in(arena, &type, &(struct str){"", 0}, "boundary=\"*", boundary, BOUNDARY);
    if (!text_equal(header_parameter(arena, type, "boundary"), BOUNDARY))
        return body;
    headers_set(arena, headers, "Content-Type", type);
    const char *old = arena_printf(arena, "--%s", boundary);
    if (str_starts(body, old))
        body = text_concat(arena, str_of("--" BOUNDARY), str_from(body, str_of(old).len));
    return text_replace(arena, body, arena_printf(arena, "\n%s", old), "\n--" BOUNDARY);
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
        response->body =
            text_replace(arena, response->body, written, arena_printf(arena, ">%s</", id));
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
