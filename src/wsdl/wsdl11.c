/* The SOAP bindings of WSDL 1.1. */
#include "wsdl/bindings.h"

#include "base/map.h"
#include "wsdl/words.h"

#define NS_BINDING11 "http://schemas.xmlsoap.org/wsdl/soap/"
#define NS_BINDING12 "http://schemas.xmlsoap.org/wsdl/soap12/"

static bool is_extension(const xmlNode *node, const char *name)
{
    return xml_is(node, NS_BINDING11, name) || xml_is(node, NS_BINDING12, name);
}

/* Not only a child: soap:body may sit inside a MIME binding. */
static const xmlNode *find_extension(const xmlNode *within, const char *name)
{
    for (const xmlNode *node = within; node; node = xml_following(node, within))
        if (is_extension(node, name))
            return node;
    return NULL;
}

static struct definition find_part(struct definition message, const char *name)
{
    XML_EACH (part, message.node)
        if (xml_is(part, NS_WSDL, "part") && (!name || xml_attr_is(part, "name", name)))
            return (struct definition){part, message.ns};
    return (struct definition){NULL, ""};
}

static struct definition message_named_by(const struct binding *binding, const xmlNode *node,
                                          const char **flaw)
{
    struct definition from = {node, binding->interface.ns};
    return binding_follow(binding, "message", from, "message", flaw);
}

static void read_headers(const struct binding *binding, const xmlNode *concrete,
                         struct wsdl_message *out)
{
    for (const xmlNode *node = concrete; node; node = xml_following(node, concrete)) {
        if (!is_extension(node, "header"))
            continue;
        struct definition part = find_part(message_named_by(binding, node, NULL),
                                           xml_attr(binding->arena, node, "part"));
        if (part.node)
            definitions_add(binding->arena, &out->headers, part);
    }
}

/* Whether the binding sends a part as a header or an attachment. */
static bool goes_elsewhere(const struct wsdl_message *message, const xmlNode *concrete,
                           const xmlNode *part, const char *name)
{
    for (size_t i = 0; i < message->headers.count; i++)
        if (message->headers.items[i].node == part)
            return true;
    for (const xmlNode *node = concrete; node; node = xml_following(node, concrete))
        if (xml_is(node, NULL, "content") && xml_attr_is(node, "part", name))
            return true;
    return false;
}

/* `direction` is "input" or "output". `wrapper` is NULL in document style. */
static void read_message(const struct binding *binding, const struct wsdl_operation *operation,
                         const char *direction, const char *wrapper, struct wsdl_message *out)
{
    struct arena *arena = binding->arena;
    const xmlNode *abstract = xml_child(operation->abstract, NS_WSDL, direction);
    const xmlNode *concrete = xml_child(operation->concrete, NS_WSDL, direction);
    const xmlNode *body = find_extension(concrete, "body");
    const char *ns = xml_attr_namespace(arena, body, "namespace");
    const char *listed = xml_attr(arena, body, "parts");
    out->encoded = body && xml_attr_is(body, "use", "encoded");
    out->action = binding_addressing_action(binding, abstract);
    out->wrapped = wrapper != NULL;
    if (wrapper)
        out->element = (struct qname){ns ? ns : binding->interface.ns, wrapper};
    read_headers(binding, concrete, out);

    struct definition message = message_named_by(binding, abstract, &out->flaw);
    XML_EACH (part, message.node) {
        const char *name = xml_attr(arena, part, "name");
        if (!xml_is(part, NS_WSDL, "part") || !name)
            continue;
        if (listed ? text_has_token(listed, " ", name) : !goes_elsewhere(out, concrete, part, name))
            binding_add_part(binding, out, (struct definition){part, message.ns});
    }
}

static void read_operation(const struct binding *binding, const xmlNode *soap_binding,
                           const xmlNode *abstract, const xmlNode *concrete)
{
    struct arena *arena = binding->arena;
    struct wsdl_operation *out = binding_add_operation(binding, abstract, concrete);
    const xmlNode *soap = find_extension(concrete, "operation");
    const char *style = xml_attr(arena, soap, "style");
    bool rpc = text_equal(style ? style : xml_attr(arena, soap_binding, "style"), "rpc");
    out->action = str_of(xml_attr(arena, soap, "soapAction")).ptr;
    out->version = xml_is(soap_binding, NS_BINDING12, "binding") ? SOAP_12 : SOAP_11;
    read_message(binding, out, "input", rpc ? out->name : NULL, &out->input);
    if (!out->one_way)
        read_message(binding, out, "output",
                     rpc ? arena_printf(arena, "%sResponse", out->name) : NULL, &out->output);
    XML_EACH (fault, abstract) {
        if (!xml_is(fault, NS_WSDL, "fault"))
            continue;
        struct definition detail = find_part(message_named_by(binding, fault, NULL), NULL);
        binding_add_fault(binding, out,
                          (struct wsdl_fault){xml_attr(arena, fault, "name"), detail});
    }
}

struct overload {
    const xmlNode *node;
    const struct overload *earlier;
};

static struct str name_of(const struct binding *binding, const xmlNode *operation)
{
    return str_of(xml_attr(binding->arena, operation, "name"));
}

/* From each name to the portType's operations that have it, as a struct overload. */
static struct map index_operations(const struct binding *binding)
{
    struct map by_name = {0};
    XML_EACH (node, binding->interface.node) {
        if (!xml_is(node, NS_WSDL, "operation"))
            continue;
        struct overload *overload = ARENA_NEW(binding->arena, struct overload);
        *overload = (struct overload){node, map_get(&by_name, name_of(binding, node))};
        map_put(&by_name, name_of(binding, node), overload);
    }
    return by_name;
}

/* Overloads share a name, and are told apart by that of their input. Failing that, the first. */
static const xmlNode *find_abstract(const struct binding *binding, const struct map *by_name,
                                    const xmlNode *concrete)
{
    struct arena *arena = binding->arena;
    const char *name = name_of(binding, concrete).ptr;
    const char *input = xml_attr(arena, xml_child(concrete, NS_WSDL, "input"), "name");
    const xmlNode *found = NULL;
    for (const struct overload *each = map_get(by_name, str_of(name)); each; each = each->earlier) {
        found = each->node;
        if (input && xml_attr_is(xml_child(found, NS_WSDL, "input"), "name", input))
            break;
    }
    if (!found)
        problems_add(&binding->wsdl->problems, FLAW, "%s: the portType has no operation '%s'",
                     document_place(arena, concrete), name);
    return found;
}

void wsdl11_read_binding(const struct binding *binding)
{
    const xmlNode *soap = find_extension(binding->self.node, "binding");
    if (binding->self.node && !soap)
        return;
    struct map by_name = index_operations(binding);
    XML_EACH (node, soap ? binding->self.node : binding->interface.node) {
        if (!xml_is(node, NS_WSDL, "operation"))
            continue;
        const xmlNode *abstract = soap ? find_abstract(binding, &by_name, node) : node;
        /* One without an input is the server's to start. */
        if (xml_child(abstract, NS_WSDL, "input"))
            read_operation(binding, soap, abstract, soap ? node : NULL);
    }
    map_clear(&by_name, NULL);
}
