#include "soap/mask.h"

#include "base/secret.h"
#include "base/text.h"
#include "soap/envelope.h"

struct headers mask_headers(struct arena *arena, const struct headers *headers)
{
    struct headers masked = headers_copy(arena, headers);
    HEADERS_EACH (field, &masked) {
        if (secret_name(str_of(field->name)))
            field->value = SECRET_MASK;
        else if (header_is(field, "Location") || header_is(field, "Referer"))
            field->value = url_masked(arena, field->value, URL_MASK_SECRETS);
    }
    return masked;
}

/* A leaf is secret by its own name, or by that of a wrapper, as in <ApiKey><Value>. */
static bool is_secret(const xmlNode *node)
{
    if (node->type != XML_ELEMENT_NODE && node->type != XML_ATTRIBUTE_NODE)
        node = node->parent;
    struct str name = str_of(xml_name(node));
    return secret_name(name) ||
           (str_among(name, "value id string data") && secret_name(str_of(xml_name(node->parent))));
}

static void mask_tree(xmlNode *top)
{
    for (xmlNode *node = top; node; node = xml_following(node, top)) {
        for (xmlAttr *attribute = node->properties; attribute; attribute = attribute->next)
            if (is_secret((xmlNode *)attribute))
                xmlSetNsProp(node, attribute->ns, attribute->name, BAD_CAST SECRET_MASK);
        if (node->children && !xml_first(node) && is_secret(node))
            xml_set_text(node, SECRET_MASK);
    }
}

const char *mask_body(struct arena *arena, const struct headers *headers, struct str body)
{
    if (body.len == 0)
        return "";
    struct envelope envelope;
    xmlNode *root = envelope_open(arena, headers, body, &envelope, NULL) ? envelope.root : NULL;
    if (!root) {
        xmlDoc *doc = xml_parse(arena, &(struct xml_source){.bytes = envelope.plain}, NULL);
        root = doc ? xmlDocGetRootElement(doc) : NULL;
    }
    if (!root)
        return arena_printf(arena, "(%zu bytes that are not XML)", body.len);
    mask_tree(root);
    const char *text = text_scrub(arena, xml_write(arena, root->doc));
    return envelope.mime.count > 1
               ? arena_printf(arena, "%s\n(attachments: %zu)", text, envelope.mime.count - 1)
               : text;
}

const char *mask_value(struct arena *arena, const xmlNode *node)
{
    if (node->type == XML_ELEMENT_NODE && xml_first(node))
        return "(all that it contains)";
    return is_secret(node) ? SECRET_MASK : xml_text(arena, node);
}
