#include "soap/mask.h"

#include "base/secret.h"
#include "base/text.h"
#include "soap/envelope.h"

#include <string.h>

#define LONGEST_LABEL 128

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

static bool labels_secret(const xmlNode *node)
{
    if (!str_among(str_of(xml_name(node)), "name key") || !node->children || xml_first(node))
        return false;
    const char *label = (const char *)node->children->content;
    return label && secret_name(str_trim((struct str){label, strnlen(label, LONGEST_LABEL)}));
}

/* As <field name="password"> does, or an entry whose first child is <key>password</key>. */
static bool announces_secret(const xmlNode *element)
{
    if (element->type != XML_ELEMENT_NODE)
        return false;
    for (const xmlAttr *attribute = element->properties; attribute; attribute = attribute->next)
        if (labels_secret((const xmlNode *)attribute))
            return true;
    return secret_name(str_of(xml_name(element))) || labels_secret(xml_first(element));
}

/* Escaped XML, JSON or a query string, which is not worth taking apart. */
static bool embeds_secret(struct str text)
{
    return str_has_any(text, "< { =") && secret_name(text);
}

/* A leaf is secret by its own name or label, or by that of a wrapper, as in <ApiKey><Value>. */
static bool is_secret(struct arena *arena, const xmlNode *node)
{
    if (node->type != XML_ELEMENT_NODE && node->type != XML_ATTRIBUTE_NODE)
        node = node->parent;
    struct str name = str_of(xml_name(node));
    return secret_name(name) || announces_secret(node) ||
           (str_among(name, "value id string data") && announces_secret(node->parent)) ||
           embeds_secret(str_of(xml_text(arena, node)));
}

struct nodes {
    xmlNode **items;
    size_t count;
};

static void note_if_secret(struct arena *arena, struct nodes *secrets, xmlNode *node)
{
    if (!is_secret(arena, node))
        return;
    secrets->items = arena_extend(arena, secrets->items, secrets->count, sizeof(xmlNode *));
    secrets->items[secrets->count++] = node;
}

/* Finds all before changing any, since a label may be masked itself. */
static void mask_tree(struct arena *arena, xmlNode *top)
{
    struct nodes secrets = {0};
    for (xmlNode *node = top; node; node = xml_following(node, top)) {
        for (xmlAttr *attribute = node->properties; attribute; attribute = attribute->next)
            note_if_secret(arena, &secrets, (xmlNode *)attribute);
        if (node->children && !xml_first(node))
            note_if_secret(arena, &secrets, node);
    }
    for (size_t i = 0; i < secrets.count; i++)
        xmlNodeSetContent(secrets.items[i], BAD_CAST SECRET_MASK);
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
    mask_tree(arena, root);
    const char *text = text_scrub(arena, xml_write(arena, root->doc));
    return envelope.mime.count > 1
               ? arena_printf(arena, "%s\n(attachments: %zu)", text, envelope.mime.count - 1)
               : text;
}

const char *mask_value(struct arena *arena, const xmlNode *node)
{
    if (node->type == XML_ELEMENT_NODE && xml_first(node))
        return "(all that it contains)";
    return is_secret(arena, node) ? SECRET_MASK : xml_text(arena, node);
}
