#include "soap/normalise.h"

#include "base/map.h"
#include "soap/multiref.h"

#include <libxml/uri.h>

static void set_value(xmlAttr *attribute, const char *value)
{
    xmlSetNsProp(attribute->parent, attribute->ns, attribute->name, BAD_CAST value);
}

/* Qualified names */

static bool holds_qname(const xmlAttr *attribute)
{
    struct str ns = str_of(xml_ns((const xmlNode *)attribute));
    struct str name = str_of((const char *)attribute->name);
    return (str_ends_nocase(ns, "/XMLSchema-instance") && str_is(name, "type")) ||
           (str_is(ns, NS_ENCODING11) && str_is(name, "arrayType")) ||
           (str_is(ns, NS_ENCODING12) && str_is(name, "itemType"));
}

static void expand_qnames(struct arena *arena, xmlNode *node)
{
    struct qname name;
    for (xmlAttr *attribute = node->properties; attribute; attribute = attribute->next)
        if (holds_qname(attribute) &&
            xml_resolve(arena, node, xml_text(arena, (xmlNode *)attribute), &name))
            set_value(attribute, qname_text(arena, name));
    if (node->properties && !xml_first(node) &&
        text_equal(xml_attr_ns(arena, node, NS_XSI, "type"), "{" NS_XSD "}QName") &&
        xml_resolve(arena, node, xml_text(arena, node), &name))
        xml_set_text(node, qname_text(arena, name));
}

/* Attachments */

struct attachment {
    const char *name; /* "cid:" and a digest */
    bool referenced;
};

/* The WS-I Attachments Profile says which parameter a part is by an ID such as "photo=1@host". */
static struct str wsdl_part_name(const struct mime_part *part)
{
    struct str rest = str_of(part->id), name = str_cut(&rest, "=");
    return str_upto(name, str_find(rest, "@") < rest.len ? name.len : 0);
}

static const char *name_attachment(struct arena *arena, const struct mime_part *part)
{
    struct hasher hasher = {0};
    const char *type = headers_get(&part->headers, "Content-Type");
    struct str transfer = str_of(headers_get(&part->headers, "Content-Transfer-Encoding"));
    hasher_add(&hasher, 'T', headers_media_type(&part->headers));
    hasher_add_text(&hasher, 'C', header_parameter(arena, type, "charset"));
    hasher_add_text(&hasher, 'L', headers_get(&part->headers, "Content-Location"));
    hasher_add_text(&hasher, 'D', headers_get(&part->headers, "Content-Disposition"));
    hasher_add(&hasher, 'P', wsdl_part_name(part));
    hasher_add(&hasher, 'E', str_among(transfer, "binary 8bit 7bit") ? str_of("") : transfer);
    hasher_add(&hasher, 'B', part->bytes);
    struct digest digest = hasher_finish(&hasher);
    return arena_printf(arena, "cid:%s", digest_hex(&digest).text);
}

/* NULL unless the node's text is a cid: URL for one of the attachments. */
static const char *follow_cid(struct arena *arena, const struct map *by_id, const xmlNode *node)
{
    struct str url = str_trim(str_of(xml_text(arena, node)));
    if (!str_starts_nocase(url, "cid:"))
        return NULL;
    struct attachment *attachment = map_get(by_id, str_from(url, 4));
    if (!attachment) {
        char *id = xmlURIUnescapeString(arena_text(arena, str_from(url, 4)), 0, NULL);
        attachment = map_get(by_id, str_of(id));
        xmlFree(id);
    }
    if (attachment)
        attachment->referenced = true;
    return attachment ? attachment->name : NULL;
}

static void replace_cids(const struct envelope *envelope, const struct map *by_id)
{
    const char *name;
    for (xmlNode *node = envelope->root; node; node = xml_following(node, envelope->root)) {
        for (xmlAttr *attribute = node->properties; attribute; attribute = attribute->next)
            if ((name = follow_cid(envelope->arena, by_id, (xmlNode *)attribute)))
                set_value(attribute, name);
        if (!xml_first(node) && (name = follow_cid(envelope->arena, by_id, node)))
            xml_set_text(node, name);
    }
}

static struct digest digest_attachments(const struct envelope *envelope)
{
    const struct mime *mime = &envelope->mime;
    struct attachment *all = arena_alloc(envelope->arena, mime->count * sizeof *all);
    struct map by_id = {0};
    for (size_t i = 0; i < mime->count; i++) {
        if (&mime->parts[i] == mime->root)
            continue;
        all[i].name = name_attachment(envelope->arena, &mime->parts[i]);
        map_put(&by_id, str_of(mime->parts[i].id), &all[i]);
    }
    if (by_id.count)
        replace_cids(envelope, &by_id);
    map_clear(&by_id, NULL);

    struct hasher hasher = {0};
    for (size_t i = 0; i < mime->count; i++)
        if (all[i].name && !all[i].referenced)
            hasher_add_text(&hasher, 'A', all[i].name);
    return hasher_finish(&hasher);
}

struct normalised envelope_normalise(struct envelope *envelope)
{
    for (xmlNode *node = envelope->root; node; node = xml_following(node, envelope->root))
        expand_qnames(envelope->arena, node);
    struct normalised result = {.unreferenced = digest_attachments(envelope)};
    result.tangled = !multiref_inline(envelope);
    return result;
}
