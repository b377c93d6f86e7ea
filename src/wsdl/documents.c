#include "wsdl/documents.h"

#include "base/file.h"
#include "base/log.h"
#include "http/url.h"

#include <fcntl.h>
#include <libxml/uri.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool read_file(struct documents *documents, const char *path, const char *adopted_ns,
                      struct error *err);

const char *document_path(const xmlNode *node)
{
    return (const char *)node->doc->URL;
}

static struct str index_key(struct arena *arena, const char *kind, struct qname name)
{
    return str_of(arena_printf(arena, "%s {%s}%s", kind, name.ns, name.name));
}

static void define(struct documents *documents, const xmlNode *node, const char *ns)
{
    struct arena *arena = documents->arena;
    const char *name = xml_attr(arena, node, "name");
    bool is_type = xml_is(node, NULL, "complexType") || xml_is(node, NULL, "simpleType");
    if (!name)
        return;
    struct definition *definition = ARENA_NEW(arena, struct definition);
    *definition = (struct definition){node, ns};
    map_put(&documents->index,
            index_key(arena, is_type ? "type" : xml_name(node), (struct qname){ns, name}),
            definition);
}

/* NULL if there is no such file. One named by URL is looked for beside the importing file. */
static const char *find_import(struct arena *arena, const xmlNode *import, const char *location)
{
    char *unescaped = must(xmlURIUnescapeString(location, 0, NULL));
    char *name = arena_text(arena, str_of(unescaped));
    xmlFree(unescaped);
    for (char *c = name; (c = strchr(c, '\\'));)
        *c = '/';
    if (strstr(name, "://"))
        name = strrchr(name, '/') + 1;
    const char *from = document_path(import), *slash = strrchr(from, '/');
    const char *path = *name == '/' || !slash
                           ? name
                           : arena_printf(arena, "%.*s/%s", (int)(slash - from), from, name);
    return *name && access(path, F_OK) == 0 ? path : NULL;
}

static bool read_import(struct documents *documents, const xmlNode *import, const char *attribute,
                        const char *adopted_ns, struct error *err)
{
    struct arena *arena = documents->arena;
    const char *location = xml_attr(arena, import, attribute);
    if (!location || !*location)
        return true;
    const char *path = find_import(arena, import, location);
    if (path)
        return read_file(documents, path, adopted_ns, err);
    if (!str_has_any(str_of(location), "//schemas.xmlsoap.org/ //www.w3.org/"))
        log_line(LOG_WARN, "%s:%ld: %s is not a local file; replies built without it may be empty",
                 document_path(import), xml_line(import),
                 url_masked(arena, location, URL_MASK_SECRETS));
    return true;
}

/* A schema with no namespace of its own takes that of the one that includes it. */
static bool read_schema(struct documents *documents, const xmlNode *schema, const char *adopted_ns,
                        struct error *err)
{
    const char *ns = xml_attr(documents->arena, schema, "targetNamespace");
    ns = ns ? ns : adopted_ns;
    XML_EACH (child, schema) {
        bool imports = xml_is(child, NULL, "import");
        bool includes = xml_is(child, NULL, "include") || xml_is(child, NULL, "redefine");
        if (!imports && !includes)
            define(documents, child, ns);
        else if (!read_import(documents, child, "schemaLocation", includes ? ns : "", err))
            return false;
    }
    return true;
}

static bool read_wsdl(struct documents *documents, const xmlNode *root, struct error *err)
{
    struct arena *arena = documents->arena;
    const char *ns = str_of(xml_attr(arena, root, "targetNamespace")).ptr;
    documents->wsdls =
        arena_extend(arena, documents->wsdls, documents->wsdl_count, sizeof(struct definition));
    documents->wsdls[documents->wsdl_count++] = (struct definition){root, ns};
    XML_EACH (child, root) {
        if (xml_is(child, NS_WSDL, "import") && !read_import(documents, child, "location", "", err))
            return false;
        if (!xml_is(child, NS_WSDL, "types")) {
            define(documents, child, ns);
            continue;
        }
        XML_EACH (schema, child)
            if (xml_is(schema, NULL, "schema") && !read_schema(documents, schema, "", err))
                return false;
    }
    return true;
}

static bool read_file(struct documents *documents, const char *path, const char *adopted_ns,
                      struct error *err)
{
    struct arena *arena = documents->arena;
    char real[PATH_MAX];
    if (!realpath(path, real))
        return FAIL_ERRNO(err, "cannot read %s", path);
    struct str visit = str_of(arena_printf(arena, "%s %s", adopted_ns, real));
    if (map_get(&documents->seen, visit))
        return true;
    map_put(&documents->seen, visit, documents);

    struct xml_source source = {.path = path};
    if (!file_read(arena, AT_FDCWD, path, &source.bytes, err))
        return false;
    xmlDoc *doc = xml_parse(arena, &source, err);
    if (!doc)
        return false;
    doc->URL = xmlStrdup(BAD_CAST path);
    const xmlNode *root = xmlDocGetRootElement(doc);
    if (xml_is(root, NS_WSDL, "definitions"))
        return read_wsdl(documents, root, err);
    if (xml_is(root, NULL, "schema"))
        return read_schema(documents, root, adopted_ns, err);
    return FAIL(err, "%s:%ld: the root element is <%s>, and only WSDL 1.1 and XML Schema are read",
                path, xml_line(root), xml_name(root));
}

static void clear_maps(void *arg)
{
    struct documents *documents = arg;
    map_clear(&documents->index, NULL);
    map_clear(&documents->seen, NULL);
}

struct documents *documents_load(struct arena *arena, const char *path, struct error *err)
{
    struct documents *documents = ARENA_NEW(arena, struct documents);
    documents->arena = arena;
    arena_defer(arena, clear_maps, documents);
    return read_file(documents, path, "", err) ? documents : NULL;
}

struct definition documents_find(const struct documents *documents, struct arena *scratch,
                                 const char *kind, struct qname name)
{
    const struct definition *found = map_get(&documents->index, index_key(scratch, kind, name));
    return found ? *found : (struct definition){NULL, ""};
}

struct definition documents_follow(const struct documents *documents, struct arena *scratch,
                                   const char *kind, struct definition from, const char *attribute)
{
    const char *text = xml_attr(scratch, from.node, attribute);
    struct qname name;
    if (!xml_resolve(scratch, from.node, text, &name))
        return (struct definition){NULL, ""};
    struct definition found = documents_find(documents, scratch, kind, name);
    /* A name without a prefix, in an adopted schema or a careless WSDL, means one of its own. */
    if (!found.node && !strchr(text, ':') && strcmp(name.ns, NS_XSD) != 0)
        found = documents_find(documents, scratch, kind, (struct qname){from.ns, name.name});
    return found;
}
