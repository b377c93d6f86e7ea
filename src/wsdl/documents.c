#include "wsdl/documents.h"

#include "soap/envelope.h"

#include <string.h>

/* Many clients find WSDL's own components by local name alone, so WSDLs get the prefix wrong. */
#define ANY_NAMESPACE "*"

void definitions_add(struct arena *arena, struct definitions *list, struct definition definition)
{
    list->items = arena_extend(arena, list->items, list->count, sizeof definition);
    list->items[list->count++] = definition;
}

bool namespace_is_encoding(const char *ns)
{
    return str_among(str_of(ns),
                     NS_ENCODING11 " " NS_ENCODING12 " http://www.w3.org/2001/12/soap-encoding");
}

bool namespace_is_built_in(const char *ns)
{
    return namespace_is_encoding(ns) ||
           str_among(str_of(ns), NS_XSD " http://www.w3.org/2000/10/XMLSchema "
                                        "http://www.w3.org/1999/XMLSchema");
}

static void clear_index(void *index)
{
    map_clear(index, NULL);
}

struct documents *documents_new(struct arena *arena)
{
    struct documents *documents = ARENA_NEW(arena, struct documents);
    documents->arena = arena;
    arena_defer(arena, clear_index, &documents->index);
    return documents;
}

static struct str index_key(struct arena *arena, const char *kind, struct qname name)
{
    return str_of(arena_printf(arena, "%s {%s}%s", kind, name.ns, name.name));
}

static void enter(struct documents *documents, const char *kind, struct qname name,
                  struct definition definition)
{
    struct str key = index_key(documents->arena, kind, name);
    struct definitions *list = map_get(&documents->index, key);
    if (!list) {
        list = ARENA_NEW(documents->arena, struct definitions);
        map_put(&documents->index, key, list);
    }
    definitions_add(documents->arena, list, definition);
}

static struct definitions entries(const struct documents *documents, struct arena *scratch,
                                  const char *kind, struct qname name)
{
    const struct definitions *list = map_get(&documents->index, index_key(scratch, kind, name));
    return list ? *list : (struct definitions){0};
}

struct qname definition_resolve(struct arena *arena, struct definition from, const char *text)
{
    struct qname name = {"", ""};
    if (text && !xml_resolve(arena, from.node, text, &name))
        name.name = strchr(text, ':') + 1;
    return name;
}

/* A name in no namespace, in a schema that has adopted one, means a name in that. */
static void enter_heir(struct documents *documents, const char *kind, struct definition from,
                       const char *attribute, struct definition heir)
{
    const char *text = xml_attr(documents->arena, from.node, attribute);
    struct qname parent = definition_resolve(documents->arena, from, text);
    if (text)
        enter(documents, kind, (struct qname){*parent.ns ? parent.ns : from.ns, parent.name}, heir);
}

void documents_define(struct documents *documents, struct definition definition)
{
    const xmlNode *node = definition.node;
    struct qname name = {definition.ns, xml_attr(documents->arena, node, "name")};
    bool is_type = xml_is(node, NULL, "complexType") || xml_is(node, NULL, "simpleType");
    if (!name.name)
        return;
    enter(documents, is_type ? "type" : xml_name(node), name, definition);
    if (is_wsdl_root(node->parent))
        enter(documents, xml_name(node), (struct qname){ANY_NAMESPACE, name.name}, definition);
    enter_heir(documents, "substitute", definition, "substitutionGroup", definition);
    XML_EACH (content, is_type && !xml_is(node->parent, NULL, "redefine") ? node : NULL)
        XML_EACH (step, content)
            enter_heir(documents, "derived", (struct definition){step, name.ns}, "base",
                       definition);
}

static struct definition first_of(struct definitions list)
{
    return list.count ? list.items[0] : (struct definition){NULL, ""};
}

struct definition documents_find(const struct documents *documents, struct arena *scratch,
                                 const char *kind, struct qname name)
{
    return first_of(entries(documents, scratch, kind, name));
}

/* A redefinition is indexed before its original, and means that by its own name. */
static bool refers_to_original(const xmlNode *from, const xmlNode *found)
{
    if (!xml_is(found->parent, NULL, "redefine"))
        return false;
    while (from && from != found && !xml_is(from, NULL, "element"))
        from = from->parent;
    return from == found;
}

struct definition documents_lookup(const struct documents *documents, struct arena *scratch,
                                   const char *kind, struct definition from, const char *text)
{
    if (!text)
        return (struct definition){NULL, ""};
    struct qname name = definition_resolve(scratch, from, text);
    struct definitions found = entries(documents, scratch, kind, name);
    /* A name without a prefix, in an adopted schema or a careless one, means one of its own. */
    if (!found.count && (!*name.ns || !strchr(text, ':')) && !namespace_is_built_in(name.ns))
        found = entries(documents, scratch, kind, (struct qname){from.ns, name.name});
    if (!found.count && str_among(str_of(kind), "message portType interface binding"))
        found = entries(documents, scratch, kind, (struct qname){ANY_NAMESPACE, name.name});
    for (size_t i = 0; i + 1 < found.count; i++)
        if (refers_to_original(from.node, found.items[i].node))
            return found.items[i + 1];
    return first_of(found);
}

struct definition documents_follow(const struct documents *documents, struct arena *scratch,
                                   const char *kind, struct definition from, const char *attribute)
{
    return documents_lookup(documents, scratch, kind, from,
                            xml_attr(scratch, from.node, attribute));
}

struct definitions documents_heirs(const struct documents *documents, struct arena *scratch,
                                   struct definition parent)
{
    struct qname name = {parent.ns, xml_attr(scratch, parent.node, "name")};
    const char *kind = xml_is(parent.node, NULL, "element") ? "substitute" : "derived";
    return name.name ? entries(documents, scratch, kind, name) : (struct definitions){0};
}
