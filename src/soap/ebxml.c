#include "soap/ebxml.h"

#include "base/clock.h"
#include "soap/addressing.h"
#include "soap/canonical.h"
#include "soap/node.h"
#include "soap/security.h"

#define NS_EBMS2 "http://www.oasis-open.org/committees/ebxml-msg/schema/msg-header-2_0.xsd"
#define NS_EBMS3 "http://docs.oasis-open.org/ebxml-msg/ebms/v3.0/ns/core/200704/"
#define NS_REGISTRY_START "urn:oasis:names:tc:ebxml-regrep:"

/* The two versions have the same fields, under different parents. Any of these may be NULL. */
struct ebms {
    xmlNode *block;
    xmlNode *info;          /* with MessageId, Timestamp, RefToMessageId and TimeToLive */
    xmlNode *collaboration; /* with ConversationId and Action */
};

static xmlNode *field(const xmlNode *parent, const char *name)
{
    return xml_child(parent, xml_ns(parent), name);
}

/* Signals, such as a request to pull the next message, are never the same request twice. */
static struct ebms ebms_of(const struct envelope *envelope)
{
    xmlNode *block = xml_child(envelope->header, NS_EBMS2, "MessageHeader");
    if (block)
        return (struct ebms){block, field(block, "MessageData"), block};
    block = xml_child(envelope->header, NS_EBMS3, "Messaging");
    xmlNode *message = field(block, "UserMessage");
    return (struct ebms){block, field(message, "MessageInfo"), field(message, "CollaborationInfo")};
}

bool ebxml_is_header(const xmlNode *block)
{
    return text_equal(xml_ns(block), NS_EBMS2) || text_equal(xml_ns(block), NS_EBMS3);
}

static bool is_of_registry(const xmlNode *node)
{
    return str_starts(str_of(xml_ns(node)), NS_REGISTRY_START);
}

/* In ebMS 2 the Body may start with a list of the attachments. */
static xmlNode *content_of(const struct envelope *envelope)
{
    xmlNode *first = envelope->payload;
    return xml_is(first, NS_EBMS2, "Manifest") ? xml_next(first) : first;
}

static xmlNode *registry_query(const struct envelope *envelope)
{
    xmlNode *content = content_of(envelope);
    bool is_query = is_of_registry(content) && (xml_is(content, NULL, "AdhocQueryRequest") ||
                                                xml_is(content, NULL, "QueryRequest"));
    return is_query ? content : NULL;
}

/* Keys */

void ebxml_ignore_volatile(const struct envelope *request)
{
    struct ebms ebms = ebms_of(request);
    const xmlNode *query = registry_query(request);
    xmlNode *parts[] = {
        node_attribute(ebms.block, NULL, "id"),
        field(ebms.info, "MessageId"),
        field(ebms.info, "Timestamp"),
        field(ebms.info, "TimeToLive"),
        node_attribute(query, "", "id"),
        /* Another service may keep state for a conversation, such as a basket. */
        query ? field(ebms.collaboration, "ConversationId") : NULL,
    };
    for (size_t i = 0; i < COUNT(parts); i++)
        if (parts[i])
            canonical_ignore(parts[i]);
}

const char *ebxml_operation(const struct envelope *request)
{
    const xmlNode *content = content_of(request);
    const xmlNode *action = field(ebms_of(request).collaboration, "Action");
    if (content)
        return content == request->payload ? NULL : xml_name(content);
    return action ? node_trimmed_text(request->arena, action) : NULL;
}

bool ebxml_is_for_registry(const struct envelope *request)
{
    return is_of_registry(content_of(request));
}

/* Sending again */

static void set_text(xmlNode *node, const char *text)
{
    if (node)
        xml_set_text(node, text);
}

/* A receiver drops a message whose ID it has seen. The new one keeps the sender's domain. */
static bool renew_info(const struct envelope *message, const xmlNode *info, int64_t now)
{
    xmlNode *id = field(info, "MessageId"), *sent = field(info, "Timestamp"),
            *expiry = field(info, "TimeToLive");
    struct str old = str_of(node_trimmed_text(message->arena, id)),
               domain = str_from(old, str_find(old, "@"));
    int64_t from, until;
    if (time_from_iso(node_trimmed_text(message->arena, sent), &from) &&
        time_from_iso(node_trimmed_text(message->arena, expiry), &until))
        set_text(expiry, time_as_iso(now + until - from).text);
    set_text(sent, time_as_iso(now).text);
    set_text(id, arena_printf(message->arena, "%s%.*s", addressing_new_uuid(message->arena),
                              STR_ARG(domain)));
    return id || sent;
}

bool ebxml_renew(const struct envelope *message, int64_t now)
{
    xmlNode *query = registry_query(message);
    bool has_id = node_attribute(query, "", "id");
    if (has_id)
        xml_set_attr(
            query, (struct qname){"", "id"},
            arena_printf(message->arena, "urn:uuid:%s", addressing_new_uuid(message->arena)));
    return renew_info(message, ebms_of(message).info, now) || has_id;
}

/* Replies */

bool ebxml_expects_echo(const struct envelope *request)
{
    return ebms_of(request).info || node_attribute(registry_query(request), "", "id");
}

/* A reply may be a user message, a receipt, an acknowledgment or several of these. */
static bool fit_header(const struct envelope *request, const struct envelope *reply, int64_t now)
{
    struct ebms asked = ebms_of(request);
    const xmlNode *id = field(asked.info, "MessageId");
    const xmlNode *conversation = field(asked.collaboration, "ConversationId");
    bool changed = false;
    for (xmlNode *node = reply->header; id && node; node = xml_following(node, reply->header)) {
        if (!text_equal(xml_ns(node), xml_ns(id)))
            continue;
        if (xml_is(node, NULL, "RefToMessageId"))
            xml_set_text(node, node_trimmed_text(request->arena, id));
        else if (xml_is(node, NULL, "ConversationId") && canonical_left_out(conversation))
            xml_set_text(node, node_trimmed_text(request->arena, conversation));
        else if (xml_is(node, NULL, "MessageData") || xml_is(node, NULL, "MessageInfo"))
            renew_info(reply, node, now);
        changed = true;
    }
    return changed;
}

static bool fit_registry(const struct envelope *request, const struct envelope *reply)
{
    const xmlNode *id = node_attribute(registry_query(request), "", "id");
    xmlNode *response = content_of(reply);
    if (!id || !is_of_registry(response) || !node_attribute(response, "", "requestId"))
        return false;
    xml_set_attr(response, (struct qname){"", "requestId"}, node_trimmed_text(request->arena, id));
    return true;
}

void ebxml_fit(const struct envelope *request, struct response *stored, int64_t now)
{
    struct envelope reply;
    if (!ebxml_expects_echo(request) ||
        !envelope_open(request->arena, &stored->headers, stored->body, &reply, NULL) ||
        security_is_signed(&reply))
        return;
    bool in_header = fit_header(request, &reply, now), in_body = fit_registry(request, &reply);
    if (!in_header && !in_body)
        return;
    stored->body = envelope_rewrite(&reply);
    stored->headers = headers_copy(request->arena, &stored->headers);
    headers_remove(&stored->headers, "ETag " HEADERS_OF_EXACT_BYTES);
}
