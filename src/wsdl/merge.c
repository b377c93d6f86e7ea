#include "wsdl/merge.h"

#include "wsdl/outline.h"

#include <string.h>

#define DEEPEST_PARAMETER 3
#define NOT_IN_NAMES " \t\r\n/:@[]()=!<>+*|,$'\""

struct merger {
    struct arena *arena;
    struct edits *edits;
    struct wsdl *wsdl;
    const struct wsdl_operation *from, *to;
};

const xmlNode *annotation_site(const struct wsdl *wsdl, const xmlNode *first, const xmlNode *second)
{
    if (first && first->doc == wsdl->root->doc)
        return first;
    return second && second->doc == wsdl->root->doc ? second : NULL;
}

/* XPaths */

static bool is_defined(const struct documents *documents, const char *ns)
{
    for (size_t i = 0; i < documents->schemas.count; i++)
        if (text_equal(documents->schemas.items[i].ns, ns))
            return true;
    return false;
}

/* Vendors put the version in the namespace, so one that is gone has usually been replaced. */
static const char *successor_of(const struct merger *merger, const xmlNode *site, const char *ns,
                                const char *prefix)
{
    const struct documents *documents = merger->to->documents;
    const char *same_prefix = xml_namespace_of(site, str_of(prefix));
    if (is_defined(documents, ns))
        return ns;
    if (text_equal(ns, merger->from->input.element.ns) && *merger->to->input.element.ns)
        return merger->to->input.element.ns;
    return same_prefix && is_defined(documents, same_prefix) &&
                   is_defined(merger->from->documents, ns)
               ? same_prefix
               : ns;
}

static const char *new_prefix(const struct merger *merger, const xmlNode *attribute,
                              const xmlNode *site, const char *prefix)
{
    const char *ns = xml_namespace_of(attribute->parent, str_of(prefix));
    if (!ns)
        return prefix;
    ns = successor_of(merger, site, ns, prefix);
    return text_equal(xml_namespace_of(site, str_of(prefix)), ns)
               ? prefix
               : edits_prefix(merger->edits, site, ns, prefix);
}

/* The XPath in `attribute`, with prefixes that mean the same on `site`. */
static const char *translate(const struct merger *merger, const xmlNode *attribute,
                             const xmlNode *site)
{
    struct buf out = {0};
    for (const char *at = xml_text(merger->arena, attribute); *at;) {
        const char *closing = strchr("'\"", *at) ? strchr(at + 1, *at) : NULL;
        size_t name_len = strcspn(at, NOT_IN_NAMES);
        struct str piece = {at, closing ? (size_t)(closing - at) + 1 : name_len ? name_len : 1};
        at += piece.len;
        if (name_len && at[0] == ':' && at[1] != ':')
            piece = str_of(new_prefix(merger, attribute, site, arena_text(merger->arena, piece)));
        buf_add_str(&out, piece);
    }
    return arena_adopt(merger->arena, &out).ptr;
}

/* Operations */

static void carry(const struct merger *merger, const xmlNode *from, const xmlNode *site)
{
    for (const xmlAttr *each = from && site ? from->properties : NULL; each; each = each->next) {
        const xmlNode *attribute = (const xmlNode *)each;
        const char *name = xml_name(attribute);
        if (!text_equal(xml_ns(attribute), NS_ANNOTATIONS) || policy_attribute(site, NULL, name))
            continue;
        edits_add_attribute(merger->edits, site, (struct qname){NS_ANNOTATIONS, name},
                            word_among(name, "identifier record ignore generated")
                                ? translate(merger, attribute, site)
                                : xml_text(merger->arena, attribute));
        edits_add_remark(merger->edits, site, "kept from the earlier version of this WSDL");
    }
}

static const xmlNode *find_new_place(const xmlNode *place, const xmlNode *old)
{
    XML_EACH (child, place) {
        const xmlNode *before = xml_child(old, NULL, xml_name(child));
        const xmlNode *found = before ? find_new_place(child, before) : child;
        if (found)
            return found;
    }
    return NULL;
}

/* The key would leave it out, so requests that differ in it would share a reply. */
static void warn_of_new_parameter(const struct merger *merger)
{
    struct arena *arena = merger->arena;
    const struct wsdl_operation *from = merger->from, *to = merger->to;
    const xmlNode *identifier = policy_attribute(from->abstract, from->concrete, "identifier");
    if (!identifier)
        return;
    const xmlNode *added =
        find_new_place(outline_to_depth(arena, to, &to->input, DEEPEST_PARAMETER).payload,
                       outline_to_depth(arena, from, &from->input, DEEPEST_PARAMETER).payload);
    if (added)
        problems_add(&merger->wsdl->problems, FLAW,
                     "%s: sd:identifier: %s has a new parameter, %s; see that the key covers it",
                     document_place(arena, identifier), to->name, xml_name(added));
}

static int likeness(struct arena *arena, const struct wsdl_operation *a,
                    const struct wsdl_operation *b)
{
    if (!text_equal(a->name, b->name))
        return 0;
    bool same_interface = text_equal(xml_attr(arena, a->abstract->parent, "name"),
                                     xml_attr(arena, b->abstract->parent, "name"));
    return 1 + 8 * same_interface + 4 * text_equal(a->binding, b->binding) +
           2 * text_equal(a->input.element.name, b->input.element.name) +
           (a->version == b->version);
}

static const struct wsdl_operation *counterpart(struct arena *arena, const struct wsdl *wsdl,
                                                const struct wsdl_operation *operation)
{
    const struct wsdl_operation *found = NULL;
    int best = 0;
    for (size_t i = 0; i < wsdl->count; i++) {
        int score = likeness(arena, &wsdl->operations[i], operation);
        if (score > best) {
            best = score;
            found = &wsdl->operations[i];
        }
    }
    return found;
}

void merge_annotations(struct arena *arena, struct edits *edits, struct wsdl *wsdl,
                       const struct wsdl *old)
{
    for (size_t i = 0; i < wsdl->count; i++) {
        const struct wsdl_operation *to = &wsdl->operations[i], *from = counterpart(arena, old, to);
        struct merger merger = {arena, edits, wsdl, from, to};
        if (!from)
            continue;
        /* The binding's first, as they prevail if both end up on one element. */
        carry(&merger, from->concrete, annotation_site(wsdl, to->concrete, to->abstract));
        carry(&merger, from->abstract, annotation_site(wsdl, to->abstract, to->concrete));
        warn_of_new_parameter(&merger);
    }
    for (size_t i = 0; i < old->count; i++) {
        const struct wsdl_operation *from = &old->operations[i];
        if ((first_annotation(from->abstract) || first_annotation(from->concrete)) &&
            !counterpart(arena, wsdl, from))
            problems_add(&wsdl->problems, FLAW, "%s: %s is gone, and its annotations with it",
                         document_place(arena, from->abstract), from->name);
    }
}
