#include "wsdl/wsdl.h"

#include "base/log.h"

#include <string.h>

#define NS_BINDING11 "http://schemas.xmlsoap.org/wsdl/soap/"
#define NS_BINDING12 "http://schemas.xmlsoap.org/wsdl/soap12/"

struct binding {
    struct arena *arena;
    const struct documents *documents;
    struct definition self, port_type;
    const char *ns; /* of its SOAP extension elements */
    const char *style;
    struct words endpoints;
};

static struct words find_endpoints(const struct binding *binding)
{
    struct arena *arena = binding->arena;
    const struct documents *documents = binding->documents;
    struct words endpoints = {0};
    for (size_t i = 0; i < documents->wsdl_count; i++) {
        XML_EACH (service, documents->wsdls[i].node) {
            XML_EACH (port, xml_is(service, NS_WSDL, "service") ? service : NULL) {
                struct definition from = {port, documents->wsdls[i].ns};
                const char *location =
                    xml_attr(arena, xml_child(port, NULL, "address"), "location");
                struct url url;
                if (documents_follow(documents, arena, "binding", from, "binding").node ==
                        binding->self.node &&
                    url_parse(arena, arena_text(arena, str_trim(str_of(location))), &url, NULL))
                    words_add(arena, &endpoints, url_endpoint(arena, &url));
            }
        }
    }
    return endpoints;
}

/* soap:body may sit inside a MIME binding. */
static const xmlNode *find_body(const struct binding *binding, const xmlNode *direction)
{
    for (const xmlNode *node = direction; node; node = xml_following(node, direction))
        if (xml_is(node, binding->ns, "body"))
            return node;
    return NULL;
}

/* Whether the binding sends a part as a header or an attachment. */
static bool goes_elsewhere(struct arena *arena, const xmlNode *direction, const char *message,
                           const char *part)
{
    for (const xmlNode *node = direction; node; node = xml_following(node, direction)) {
        struct qname owner;
        bool of_other_message =
            xml_resolve(arena, node, xml_attr(arena, node, "message"), &owner) &&
            !text_equal(owner.name, message);
        if (!of_other_message && text_equal(xml_attr(arena, node, "part"), part))
            return true;
    }
    return false;
}

static void find_parts(const struct binding *binding, const xmlNode *abstract,
                       const xmlNode *concrete, struct wsdl_message *out)
{
    struct arena *arena = binding->arena;
    struct definition message =
        documents_follow(binding->documents, arena, "message",
                         (struct definition){abstract, binding->port_type.ns}, "message");
    const char *listed = xml_attr(arena, find_body(binding, concrete), "parts");
    XML_EACH (part, message.node) {
        const char *name = xml_attr(arena, part, "name");
        if (!xml_is(part, NS_WSDL, "part") || !name ||
            (listed ? !str_among(str_of(name), listed)
                    : goes_elsewhere(arena, concrete, xml_attr(arena, message.node, "name"), name)))
            continue;
        out->parts = arena_extend(arena, out->parts, out->part_count, sizeof(struct definition));
        out->parts[out->part_count++] = (struct definition){part, message.ns};
    }
}

static const char *addressing_action(struct arena *arena, const xmlNode *abstract)
{
    for (const xmlAttr *attribute = abstract ? abstract->properties : NULL; attribute;
         attribute = attribute->next)
        if (xml_is((const xmlNode *)attribute, NULL, "Action"))
            return xml_text(arena, (const xmlNode *)attribute);
    return NULL;
}

/* `wrapper` is the name of the rpc wrapper, or NULL in document style. */
static struct wsdl_message read_message(const struct binding *binding, const xmlNode *abstract,
                                        const xmlNode *concrete, const char *wrapper)
{
    struct arena *arena = binding->arena;
    const xmlNode *body = find_body(binding, concrete);
    struct wsdl_message message = {
        .element = {"", ""},
        .encoded = text_equal(xml_attr(arena, body, "use"), "encoded"),
        .action = addressing_action(arena, abstract),
    };
    find_parts(binding, abstract, concrete, &message);
    if (wrapper) {
        const char *ns = xml_attr(arena, body, "namespace");
        message.element = (struct qname){ns ? ns : binding->self.ns, wrapper};
    } else if (message.part_count) {
        message.element = wsdl_part_name(binding->documents, arena, message.parts[0]);
    }
    return message;
}

struct qname wsdl_part_name(const struct documents *documents, struct arena *arena,
                            struct definition part)
{
    struct definition element = documents_follow(documents, arena, "element", part, "element");
    struct qname name = {"", xml_attr(arena, part.node, "name")};
    if (element.node)
        return (struct qname){element.ns, xml_attr(arena, element.node, "name")};
    xml_resolve(arena, part.node, xml_attr(arena, part.node, "element"), &name);
    return name;
}

/* Overloads share a name, and are told apart by that of their input. */
static const xmlNode *find_abstract(const struct binding *binding, const xmlNode *concrete)
{
    struct arena *arena = binding->arena;
    const char *name = xml_attr(arena, concrete, "name");
    const char *input = xml_attr(arena, xml_child(concrete, NS_WSDL, "input"), "name");
    const xmlNode *found = NULL;
    XML_EACH (abstract, binding->port_type.node) {
        if (!xml_is(abstract, NS_WSDL, "operation") ||
            !xml_attr_is(abstract, "name", str_of(name).ptr))
            continue;
        if (!found || (input && xml_attr_is(xml_child(abstract, NS_WSDL, "input"), "name", input)))
            found = abstract;
    }
    return found;
}

static bool read_operation(const struct binding *binding, const xmlNode *abstract,
                           const xmlNode *concrete, struct wsdl_operation *out, struct error *err)
{
    struct arena *arena = binding->arena;
    const xmlNode *soap = xml_child(concrete, binding->ns, "operation");
    const char *style = xml_attr(arena, soap, "style");
    out->documents = binding->documents;
    out->endpoints = binding->endpoints;
    out->name = str_of(xml_attr(arena, concrete, "name")).ptr;
    out->action = str_of(xml_attr(arena, soap, "soapAction")).ptr;
    out->version = strcmp(binding->ns, NS_BINDING12) == 0 ? SOAP_12 : SOAP_11;
    out->rpc = text_equal(style ? style : binding->style, "rpc");
    out->one_way = !xml_child(abstract, NS_WSDL, "output");
    out->input = read_message(binding, xml_child(abstract, NS_WSDL, "input"),
                              xml_child(concrete, NS_WSDL, "input"), out->rpc ? out->name : NULL);
    out->output = read_message(binding, xml_child(abstract, NS_WSDL, "output"),
                               xml_child(concrete, NS_WSDL, "output"),
                               out->rpc ? arena_printf(arena, "%sResponse", out->name) : NULL);
    return policy_read(arena, abstract, concrete, &out->policy, err);
}

/* A misspelt name would leave outdated replies in the cache, with nothing to show for it. */
static bool check_invalidates(const struct binding *binding, const xmlNode *operation,
                              const struct policy *policy, struct error *err)
{
    const struct documents *documents = binding->documents;
    for (size_t i = 0; i < policy->invalidates.count; i++) {
        const char *name = policy->invalidates.items[i];
        bool found = false;
        for (size_t w = 0; w < documents->wsdl_count; w++)
            XML_EACH (holder, documents->wsdls[w].node)
                XML_EACH (child, holder)
                    found |=
                        xml_is(child, NS_WSDL, "operation") && xml_attr_is(child, "name", name);
        if (!found)
            return FAIL(err, "%s: sd:invalidates: there is no operation '%s'",
                        policy_locate(binding->arena, operation, "invalidates"), name);
    }
    return true;
}

static bool read_operations(const struct binding *binding, struct wsdl *wsdl, struct error *err)
{
    struct arena *arena = binding->arena;
    XML_EACH (concrete, binding->self.node) {
        if (!xml_is(concrete, NS_WSDL, "operation"))
            continue;
        const xmlNode *abstract = find_abstract(binding, concrete);
        if (!abstract) {
            log_line(LOG_WARN, "%s:%ld: this operation is not in the portType, and is ignored",
                     document_path(concrete), xml_line(concrete));
            continue;
        }
        wsdl->operations =
            arena_extend(arena, wsdl->operations, wsdl->count, sizeof(struct wsdl_operation));
        struct wsdl_operation *operation = &wsdl->operations[wsdl->count++];
        bool in_binding = xml_attr_ns(arena, concrete, NS_ANNOTATIONS, "invalidates");
        if (!read_operation(binding, abstract, concrete, operation, err) ||
            !check_invalidates(binding, in_binding ? concrete : abstract, &operation->policy, err))
            return false;
    }
    return true;
}

static bool read_binding(struct arena *arena, const struct documents *documents,
                         struct definition self, struct wsdl *wsdl, struct error *err)
{
    const xmlNode *soap = xml_child(self.node, NS_BINDING11, "binding");
    soap = soap ? soap : xml_child(self.node, NS_BINDING12, "binding");
    if (!soap)
        return true;
    struct binding binding = {
        .arena = arena,
        .documents = documents,
        .self = self,
        .port_type = documents_follow(documents, arena, "portType", self, "type"),
        .ns = xml_ns(soap),
        .style = xml_attr(arena, soap, "style"),
    };
    binding.endpoints = find_endpoints(&binding);
    return read_operations(&binding, wsdl, err);
}

bool wsdl_load(struct arena *arena, const char *path, struct wsdl *wsdl, struct error *err)
{
    *wsdl = (struct wsdl){0};
    const struct documents *documents = documents_load(arena, path, err);
    if (!documents)
        return false;
    for (size_t i = 0; i < documents->wsdl_count; i++)
        if (!policy_check_document(arena, documents->wsdls[i].node->doc, err))
            return false;
    for (size_t i = 0; i < documents->wsdl_count; i++) {
        XML_EACH (child, documents->wsdls[i].node) {
            struct definition self = {child, documents->wsdls[i].ns};
            if (xml_is(child, NS_WSDL, "binding") &&
                !read_binding(arena, documents, self, wsdl, err))
                return false;
        }
    }
    for (size_t i = 0; i < wsdl->count; i++)
        wsdl->operations[i].path = path;
    return true;
}
