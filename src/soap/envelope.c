#include "soap/envelope.h"

#include <string.h>

#define SAMPLE_SIZE ((size_t)16 << 10)
#define PAYLOAD_DEPTH 3

const char *soap_namespace(enum soap_version version)
{
    return version == SOAP_12 ? NS_SOAP12 : NS_SOAP11;
}

static bool is_multipart(const struct headers *headers)
{
    return str_is_nocase(headers_media_type(headers), "multipart/related");
}

bool soap_possible(const struct headers *headers)
{
    return headers_get(headers, "SOAPAction") || is_multipart(headers) ||
           str_ends_nocase(headers_media_type(headers), "xml");
}

bool soap_claimed(struct arena *arena, const struct headers *headers, struct str start,
                  enum soap_version *version)
{
    struct str sample = coding_peek(arena, coding_of(headers), start, SAMPLE_SIZE);
    struct str type = str_of(headers_get(headers, "Content-Type"));
    bool shows_11 = str_has_any(sample, NS_SOAP11);
    bool shows_12 = str_has_any(sample, NS_SOAP12) || str_has_any(type, "application/soap+xml");
    *version = shows_12 && !shows_11 ? SOAP_12 : SOAP_11;
    return shows_11 || shows_12 || headers_get(headers, "SOAPAction");
}

static bool is_serialisation_root(struct arena *arena, const xmlNode *node)
{
    return !text_equal(xml_attr_ns(arena, node, NS_ENCODING11, "root"), "0");
}

static bool find_parts(struct envelope *envelope, xmlDoc *doc, struct error *err)
{
    envelope->root = xmlDocGetRootElement(doc);
    envelope->version = xml_is(envelope->root, NS_SOAP12, "Envelope") ? SOAP_12 : SOAP_11;
    const char *ns = soap_namespace(envelope->version);
    if (!xml_is(envelope->root, ns, "Envelope"))
        return FAIL(err, "its root element is not a SOAP 1.1 or 1.2 Envelope");
    envelope->header = xml_child(envelope->root, ns, "Header");
    envelope->body = xml_child(envelope->root, ns, "Body");
    if (!envelope->body)
        return FAIL(err, "its Envelope has no Body");
    /* A server might heed the other one. */
    XML_EACH (part, envelope->root)
        if (part != envelope->header && part != envelope->body &&
            (xml_is(part, ns, "Header") || xml_is(part, ns, "Body")))
            return FAIL(err, "its Envelope has more than one Header or Body");
    envelope->payload = xml_first(envelope->body);
    while (envelope->payload && !is_serialisation_root(envelope->arena, envelope->payload))
        envelope->payload = xml_next(envelope->payload);
    return true;
}

static bool open_to(int depth, struct arena *arena, const struct headers *headers, struct str body,
                    struct envelope *envelope, struct error *err)
{
    *envelope = (struct envelope){.arena = arena, .coding = coding_of(headers)};
    if (!coding_decode(arena, envelope->coding, body, &envelope->plain, err))
        return false;
    envelope->xml = envelope->plain;
    const char *type = headers_get(headers, "Content-Type");
    if (is_multipart(headers)) {
        if (!mime_split(arena, type, envelope->plain, &envelope->mime, err))
            return false;
        envelope->xml = envelope->mime.root->bytes;
        type = headers_get(&envelope->mime.root->headers, "Content-Type");
    }
    struct xml_source source = {envelope->xml, header_parameter(arena, type, "charset"), NULL};
    xmlDoc *doc = xml_outline(arena, &source, depth, err);
    if (!doc)
        return FAIL_WITHIN(err, "its XML is ill-formed");
    return find_parts(envelope, doc, err);
}

bool envelope_open(struct arena *arena, const struct headers *headers, struct str body,
                   struct envelope *envelope, struct error *err)
{
    return open_to(0, arena, headers, body, envelope, err);
}

bool envelope_outline(struct arena *arena, const struct headers *headers, struct str body,
                      struct envelope *envelope)
{
    return open_to(PAYLOAD_DEPTH, arena, headers, body, envelope, NULL);
}

struct str envelope_rewrite(const struct envelope *envelope)
{
    struct arena *arena = envelope->arena;
    size_t start = (size_t)(envelope->xml.ptr - envelope->plain.ptr);
    struct buf out = {0};
    buf_add_str(&out, str_upto(envelope->plain, start));
    buf_add_str(&out, xml_rewrite(arena, envelope->root->doc));
    buf_add_str(&out, str_from(envelope->plain, start + envelope->xml.len));
    struct str plain =
        mime_restate_lengths(arena, envelope->mime.content_type, arena_adopt(arena, &out));
    return coding_encode(arena, envelope->coding, plain);
}

bool envelope_may_have_header(struct str body)
{
    bool is_utf16 = body.len && memchr(body.ptr, 0, body.len);
    return is_utf16 || str_find(body, "Header") < body.len;
}

void envelope_create(struct arena *arena, enum soap_version version, struct envelope *envelope)
{
    const char *ns = soap_namespace(version);
    *envelope = (struct envelope){.arena = arena, .version = version};
    envelope->root = xml_new(arena, "soap", (struct qname){ns, "Envelope"});
    envelope->body = xml_add(envelope->root, (struct qname){ns, "Body"}, NULL);
}

xmlNode *envelope_ensure_header(struct envelope *envelope)
{
    if (!envelope->header) {
        struct qname name = {soap_namespace(envelope->version), "Header"};
        envelope->header = xmlAddPrevSibling(envelope->body, xml_add(envelope->root, name, NULL));
    }
    return envelope->header;
}

struct response envelope_response(const struct envelope *envelope, unsigned status)
{
    const char *type = envelope->version == SOAP_12 ? "application/soap+xml; charset=utf-8"
                                                    : "text/xml; charset=utf-8";
    return response_make(envelope->arena, status, type,
                         xml_write(envelope->arena, envelope->root->doc));
}
