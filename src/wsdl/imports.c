/* Follows imports and includes until all the documents of a WSDL are read. */
#include "wsdl/documents.h"

#include "base/file.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* A server could make up imports without end. */
#define MOST_DOCUMENTS 1000

static const char xml_attributes[] =
    "<schema xmlns='" NS_XSD "' targetNamespace='http://www.w3.org/XML/1998/namespace'>"
    "<attribute name='lang' type='language'/><attribute name='base' type='anyURI'/>"
    "<attribute name='id' type='ID'/><attribute name='space' type='NCName' default='default'/>"
    "<attributeGroup name='specialAttrs'/></schema>";

struct import {
    const xmlNode *node;
    const char *ns;     /* what it should define; an included schema with none adopts this */
    const char *reason; /* why its location could not be read */
    struct import *next;
};

struct loader {
    struct arena *arena;
    const struct document_source *source;
    struct documents *documents;
    struct problems *problems;
    struct map roots;   /* identity to root, for all that has been parsed */
    struct map indexed; /* a set of identities, each with the namespace that it was read into */
    struct import *unmet;
};

static void read_root(struct loader *loader, const xmlNode *root, const char *adopted_ns);

static const char *target_of(struct arena *arena, const xmlNode *root, const char *otherwise)
{
    const char *ns = xml_attr_namespace(arena, root, "targetNamespace");
    return ns ? ns : otherwise;
}

static struct str identity_of(struct arena *arena, const char *location)
{
    char real[PATH_MAX];
    bool resolved = !location_is_url(location) && realpath(location, real);
    return str_of(resolved ? arena_text(arena, str_of(real)) : location);
}

static struct str visit_of(struct arena *arena, const xmlNode *root, const char *adopted_ns)
{
    return str_of(arena_printf(arena, "%p %s", (void *)root, target_of(arena, root, adopted_ns)));
}

/* Parses each location once. `ill_formed` tells that from being unreadable. */
static const xmlNode *open_location(struct loader *loader, const char *location, bool *ill_formed,
                                    struct error *err)
{
    struct str identity = identity_of(loader->arena, location), bytes;
    const xmlNode *root = map_get(&loader->roots, identity);
    *ill_formed = false;
    if (root)
        return root;
    if (loader->roots.count >= MOST_DOCUMENTS) {
        error_set(err, "there are more than %d documents", MOST_DOCUMENTS);
        return NULL;
    }
    if (!loader->source->read(loader->source->arg, loader->arena, location, &bytes, err))
        return NULL;
    root = document_parse(loader->arena, location, bytes, err);
    if (root)
        map_put(&loader->roots, identity, (void *)root);
    *ill_formed = !root;
    return root;
}

static bool includes(const xmlNode *import)
{
    return !xml_is(import, NULL, "import");
}

/* What a saved WSDL imports by URL, or from a folder, is often saved beside it. */
static const xmlNode *open_import(struct loader *loader, const xmlNode *import,
                                  const char *reference, bool *ill_formed, struct error *err)
{
    const char *base = document_path(import);
    const char *location = location_resolve(loader->arena, base, reference);
    if (!location) {
        error_set(err, "its location is not an http or https URL");
        return NULL;
    }
    const xmlNode *root = open_location(loader, location, ill_formed, err);
    if (root || *ill_formed || location_is_url(base))
        return root;
    /* Service?xsd=types.xsd names its file in the query. */
    for (const char *mark = "/="; *mark && !root; mark++) {
        const char *before = strrchr(location, *mark);
        bool unusable;
        if (before && !strchr(before + 1, '/'))
            root = open_location(loader, location_beside(loader->arena, base, before + 1),
                                 &unusable, NULL);
    }
    return root;
}

static void read_import(struct loader *loader, const xmlNode *node, const char *own_ns)
{
    struct arena *arena = loader->arena;
    const char *ns =
        includes(node) ? own_ns : str_of(xml_attr_namespace(arena, node, "namespace")).ptr;
    const char *written = xml_attr(arena, node, "schemaLocation");
    struct str reference = str_trim(str_of(written ? written : xml_attr(arena, node, "location")));
    if (namespace_is_built_in(ns) || str_among(str_of(ns), NS_WSDL) ||
        text_equal(ns, (const char *)XML_XML_NAMESPACE))
        return;

    struct error err = {""};
    bool ill_formed = false;
    const xmlNode *root =
        reference.len ? open_import(loader, node, arena_text(arena, reference), &ill_formed, &err)
                      : NULL;
    if (root) {
        read_root(loader, root, includes(node) ? ns : "");
    } else if (ill_formed) {
        problems_add(loader->problems, MISTAKE, "%s", err.text);
    } else {
        struct import *import = ARENA_NEW(arena, struct import);
        *import = (struct import){node, ns, arena_text(arena, str_of(err.text)), loader->unmet};
        loader->unmet = import;
    }
}

static void read_schema(struct loader *loader, struct definition schema)
{
    definitions_add(loader->arena, &loader->documents->schemas, schema);
    XML_EACH (child, schema.node) {
        struct str kind = str_of(xml_name(child));
        XML_EACH (replacement, str_among(kind, "redefine override") ? child : NULL)
            documents_define(loader->documents, (struct definition){replacement, schema.ns});
        if (str_among(kind, "import include redefine override"))
            read_import(loader, child, schema.ns);
        else
            documents_define(loader->documents, (struct definition){child, schema.ns});
    }
}

static void read_types(struct loader *loader, const xmlNode *types)
{
    XML_EACH (child, types) {
        if (xml_is(child, NULL, "schema"))
            read_schema(loader, (struct definition){child, target_of(loader->arena, child, "")});
        else if (xml_is(child, NULL, "import"))
            read_import(loader, child, "");
    }
}

static void read_wsdl(struct loader *loader, struct definition wsdl)
{
    definitions_add(loader->arena, &loader->documents->wsdls, wsdl);
    XML_EACH (child, wsdl.node) {
        if (is_wsdl_element(child, "import") || is_wsdl_element(child, "include"))
            read_import(loader, child, wsdl.ns);
        else if (is_wsdl_element(child, "types"))
            read_types(loader, child);
        else
            documents_define(loader->documents, (struct definition){child, wsdl.ns});
    }
}

static void read_root(struct loader *loader, const xmlNode *root, const char *adopted_ns)
{
    struct str visit = visit_of(loader->arena, root, adopted_ns);
    struct definition self = {root, target_of(loader->arena, root, adopted_ns)};
    if (map_get(&loader->indexed, visit))
        return;
    map_put(&loader->indexed, visit, loader);
    if (is_wsdl_root(root))
        read_wsdl(loader, self);
    else if (xml_is(root, NULL, "schema"))
        read_schema(loader, self);
    else
        problems_add(loader->problems, FLAW, "%s: <%s> is neither a WSDL nor a schema",
                     document_place(loader->arena, root), xml_name(root));
}

/* Imports that their location did not satisfy */

static bool wants_wsdl(const struct import *import)
{
    return is_wsdl_root(import->node->parent);
}

static bool is_met_elsewhere(const struct loader *loader, const struct import *import)
{
    struct definitions read =
        wants_wsdl(import) ? loader->documents->wsdls : loader->documents->schemas;
    for (size_t i = 0; i < read.count && !includes(import->node); i++)
        if (read.items[i].node->doc != import->node->doc || !*import->reason)
            if (text_equal(read.items[i].ns, import->ns))
                return true;
    return false;
}

/* A URL such as Service.svc?xsd=xsd0 gives no file name, but only one file that lies beside the
 * importer may define the namespace. */
static const xmlNode *find_by_namespace(struct loader *loader, const struct import *import)
{
    struct arena *arena = loader->arena;
    const char *base = document_path(import->node);
    const xmlNode *found = NULL;
    struct words names;
    if (location_is_url(base) || !dir_list(arena, location_beside(arena, base, "."), &names, NULL))
        return NULL;
    for (size_t i = 0; i < names.count; i++) {
        bool ill_formed;
        if (!str_has_any(str_of(names.items[i]), wants_wsdl(import) ? "wsdl" : "xsd"))
            continue;
        const xmlNode *root =
            open_location(loader, location_beside(arena, base, names.items[i]), &ill_formed, NULL);
        if (!root || is_wsdl_root(root) != wants_wsdl(import) ||
            !text_equal(target_of(arena, root, ""), import->ns) ||
            map_get(&loader->indexed, visit_of(arena, root, "")))
            continue;
        if (found)
            return NULL;
        found = root;
    }
    return found;
}

static void settle_imports(struct loader *loader)
{
    while (loader->unmet) {
        const struct import *import = loader->unmet;
        loader->unmet = import->next;
        if (is_met_elsewhere(loader, import))
            continue;
        const xmlNode *root = find_by_namespace(loader, import);
        if (root)
            read_root(loader, root, "");
        else if (*import->reason)
            problems_add(loader->problems, FLAW, "%s: this %s is left out: %s",
                         document_place(loader->arena, import->node), xml_name(import->node),
                         import->reason);
    }
}

static bool load(struct loader *loader, const char *location, struct error *err)
{
    bool ill_formed;
    const xmlNode *root = open_location(loader, location, &ill_formed, err);
    if (!root)
        return false;
    if (!is_wsdl_root(root))
        return FAIL(err, "%s: the root element is %s, so this is not WSDL 1.1 or 2.0",
                    document_place(loader->arena, root),
                    qname_text(loader->arena, (struct qname){xml_ns(root), xml_name(root)}));
    read_root(loader, root, "");
    settle_imports(loader);
    read_root(loader, document_parse(loader->arena, "xml.xsd", str_of(xml_attributes), NULL), "");
    return true;
}

struct documents *documents_load(struct arena *arena, const struct document_source *source,
                                 const char *location, struct problems *problems, struct error *err)
{
    struct loader loader = {
        .arena = arena, .source = source, .documents = documents_new(arena), .problems = problems};
    bool loaded = load(&loader, arena_text(arena, str_of(location)), err);
    map_clear(&loader.roots, NULL);
    map_clear(&loader.indexed, NULL);
    return loaded ? loader.documents : NULL;
}
