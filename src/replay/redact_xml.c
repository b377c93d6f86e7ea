/* XML, by the names of its elements and attributes. */
#include "replay/redact_internal.h"

#include "base/xpath.h"
#include "http/url.h"
#include "replay/steady.h"
#include "replay/telltale.h"
#include "soap/security.h"
#include "wsdl/document.h"
#include "wsdl/names.h"
#include "wsdl/outcome.h"
#include "wsdl/values.h"

#define SHORTEST_TOKEN 8

struct walk {
    struct redaction *redaction;
    struct arena *arena;
    struct words *attachments;
    bool changed;
};

static void set_text(struct walk *walk, xmlNode *node, const char *text)
{
    if (text_equal(xml_text(walk->arena, node), text))
        return;
    value_set_text(node, text);
    walk->changed = true;
}

static void redact_leaf(struct walk *walk, xmlNode *leaf)
{
    struct str value = str_trim(str_of(xml_text(walk->arena, leaf)));
    if (str_starts_nocase(value, "cid:"))
        words_add(walk->arena, walk->attachments, url_decode(walk->arena, str_from(value, 4)).ptr);
    else if (value.len)
        set_text(walk, leaf, redact_value(walk->redaction, value));
}

/* The value that an encoded element refers to, or NULL. */
static xmlNode *multiref_of(struct arena *arena, const xmlNode *node)
{
    const char *href = xml_attr(arena, node, "href");
    const char *id =
        href && *href == '#' ? href + 1 : xml_attr_ns(arena, node, NS_ENCODING12, "ref");
    xmlNode *root = xmlDocGetRootElement(node->doc);
    for (xmlNode *other = id ? root : NULL; other; other = xml_following(other, root))
        if (xml_attr_is(other, "id", id) ||
            text_equal(xml_attr_ns(arena, other, NS_ENCODING12, "id"), id))
            return other;
    return NULL;
}

static void redact_leaves(struct walk *walk, xmlNode *top)
{
    for (xmlNode *node = top; node; node = xml_following(node, top)) {
        xmlNode *href = (xmlNode *)xmlHasProp(node, BAD_CAST "href");
        if (value_is_leaf(node))
            redact_leaf(walk, xml_is(node, NULL, "Include") && href ? href : node);
    }
}

static void redact_all(struct walk *walk, xmlNode *top)
{
    if (top->type != XML_ELEMENT_NODE) {
        redact_leaf(walk, top->type == XML_ATTRIBUTE_NODE ? top : top->parent);
        return;
    }
    redact_leaves(walk, top);
    for (const xmlNode *node = top; node; node = xml_following(node, top))
        redact_leaves(walk, multiref_of(walk->arena, node));
}

/* Which leaves are secret */

/* As in <field name="password">, and in an entry whose first child is <key>password</key>. */
static const char *label_of(struct arena *arena, const xmlNode *element)
{
    const char *label = xml_attr(arena, element, "name");
    const xmlNode *first = xml_first(element);
    if (!label)
        label = xml_attr(arena, element, "key");
    if (!label && first && word_among(xml_name(first), "name key"))
        label = xml_text(arena, first);
    return label ? label : xml_name(element);
}

/* Toolkits that lose the names of parameters call them in0, in1 and so on. The first is the user.
 */
static bool is_nameless_credential(const struct walk *walk, const xmlNode *leaf, struct str value)
{
    const char *name = xml_name(leaf);
    if (!walk->redaction->signs_in || leaf->type != XML_ELEMENT_NODE)
        return false;
    if (walk->redaction->is_reply)
        return value.len >= SHORTEST_TOKEN && str_find(value, " ") == value.len &&
               !outcome_is_success_word(value.ptr) &&
               (outcome_role(walk->arena, name) == ROLE_RESULT ||
                word_among(name, "out ticket key")) &&
               !word_among(words_last(words_of_name(walk->arena, name)), "status code");
    return leaf != xml_first(leaf->parent) &&
           word_among(words_joined(walk->arena, words_of_name(walk->arena, name)),
                      "in arg param string");
}

static bool is_named_secret(const struct walk *walk, const xmlNode *node, struct str value)
{
    const struct rules *rules = walk->redaction->rules;
    return telltale_field(walk->arena, rules, xml_name(node), value) ||
           (node->type == XML_ELEMENT_NODE &&
            telltale_field(walk->arena, rules, label_of(walk->arena, node), value));
}

/* Whether the name only says that here is the content of the element around it. */
static bool is_content(const xmlNode *node)
{
    return word_among(xml_name(node), "value id string data hash Include") ||
           (word_among(xml_name(node), "key") && !word_among(xml_name(xml_next(node)), "value"));
}

static bool is_secret(const struct walk *walk, const xmlNode *leaf, struct str value)
{
    if (is_nameless_credential(walk, leaf, value))
        return true;
    for (const xmlNode *node = leaf; node->type != XML_DOCUMENT_NODE; node = node->parent) {
        if (is_named_secret(walk, node, value))
            return true;
        if (!is_content(node))
            break;
    }
    return false;
}

static void visit_leaf(struct walk *walk, xmlNode *leaf)
{
    struct redaction *redaction = walk->redaction;
    struct str value = str_of(xml_text(walk->arena, leaf));
    bool is_elsewhere = !value.len && leaf->type == XML_ELEMENT_NODE &&
                        (xmlHasProp(leaf, BAD_CAST "href") || xmlHasProp(leaf, BAD_CAST "ref"));
    if (!value.len && !is_elsewhere)
        return;
    if (is_secret(walk, leaf, is_elsewhere ? str_of("reference") : value))
        redact_all(walk, leaf);
    else if (!redaction->is_reply && secret_is_stand_in(value)) /* as a replayed login gave it */
        set_text(walk, leaf, REDACTED);
    else
        set_text(walk, leaf, arena_text(walk->arena, redact_text(redaction, value)));
}

static void visit_mixed_text(struct walk *walk, xmlNode *text)
{
    struct str value = str_of((const char *)text->content),
               redacted = redact_text(walk->redaction, value);
    if (str_equal(value, redacted))
        return;
    xmlNodeSetContent(text, BAD_CAST arena_text(walk->arena, redacted));
    walk->changed = true;
}

static void visit(struct walk *walk, xmlNode *element)
{
    /* A reply's signature and certificate are public, and its client may check them. */
    if (security_is(element, "Security") && walk->redaction->is_reply &&
        xml_child(element, NS_XMLDSIG, "Signature"))
        return;
    for (xmlAttr *attribute = element->properties; attribute; attribute = attribute->next)
        if (value_is_data(attribute) && !text_equal((const char *)attribute->name, "Type"))
            visit_leaf(walk, (xmlNode *)attribute);
    bool is_leaf = value_is_leaf(element);
    if (is_leaf)
        visit_leaf(walk, element);
    for (xmlNode *child = element->children; child; child = child->next) {
        if (child->type == XML_ELEMENT_NODE)
            visit(walk, child);
        else if (child->content && (!is_leaf || child->type == XML_COMMENT_NODE))
            visit_mixed_text(walk, child);
    }
}

/* In a WSDL or schema, "password" is a name and no value. Only an address may hold a secret. */
static bool visit_addresses(struct walk *walk, xmlNode *root)
{
    for (xmlNode *node = root; node; node = xml_following(node, root))
        for (xmlAttr *attribute = node->properties; attribute; attribute = attribute->next)
            if (word_among((const char *)attribute->name, "location schemaLocation address"))
                visit_leaf(walk, (xmlNode *)attribute);
    return walk->changed;
}

static bool is_login(struct arena *arena, const xmlNode *payload)
{
    return name_meaning(arena, xml_name(payload)).signs_in &&
           str_has_any(str_of(xml_name(payload)), "log sign auth");
}

bool redact_tree(struct redaction *redaction, xmlNode *root, struct words *attachments)
{
    struct walk walk = {redaction, redaction->arena, attachments, false};
    const struct rules *rules = redaction->rules;
    bool is_envelope = xml_is(root, NULL, "Envelope");
    xmlNode *start = is_envelope ? xml_first(xml_child(root, NULL, "Body")) : root;
    if (!root || namespace_describes(xml_ns(root)))
        return visit_addresses(&walk, root);
    if (is_envelope && !redaction->is_reply) {
        redaction->signs_in = is_login(walk.arena, start);
        walk.changed = steady_request(walk.arena, root);
    }
    for (size_t i = 0; i < rules->count; i++) {
        struct selection chosen =
            xpath_select_locally(walk.arena, rules->items[i].redact_xpath, start ? start : root);
        /* The last first, so that no node is replaced before its turn. */
        while (chosen.count > 0)
            redact_all(&walk, chosen.nodes[--chosen.count]);
    }
    visit(&walk, root);
    return walk.changed;
}
