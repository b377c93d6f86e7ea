/* The SOAP bindings of WSDL 2.0. */
#include "wsdl/bindings.h"

#define NS_WSOAP "http://www.w3.org/ns/wsdl/soap"

/* The interface and all that it extends, each once. */
static struct definitions lineage_of(const struct binding *binding)
{
    struct arena *arena = binding->arena;
    struct definitions lineage = {0};
    definitions_add(arena, &lineage, binding->interface);
    for (size_t done = 0; done < lineage.count; done++) {
        struct definition heir = lineage.items[done];
        for (struct str rest = str_of(xml_attr(arena, heir.node, "extends")); rest.len;) {
            struct definition base = documents_lookup(binding->wsdl->documents, arena, "interface",
                                                      heir, arena_text(arena, str_cut(&rest, " ")));
            bool known = !base.node;
            for (size_t i = 0; i < lineage.count; i++)
                known |= lineage.items[i].node == base.node;
            if (!known)
                definitions_add(arena, &lineage, base);
        }
    }
    return lineage;
}

static const char *referred_name(struct arena *arena, const xmlNode *node)
{
    return definition_resolve(arena, (struct definition){node, ""}, xml_attr(arena, node, "ref"))
        .name;
}

/* NULL if the binding leaves the operation to its defaults. */
static const xmlNode *find_concrete(const struct binding *binding, const xmlNode *abstract)
{
    XML_EACH (node, binding->self.node)
        if (xml_is(node, NS_WSDL20, "operation") &&
            xml_attr_is(abstract, "name", referred_name(binding->arena, node)))
            return node;
    return NULL;
}

static struct wsdl_fault find_fault(struct arena *arena, struct definitions lineage,
                                    const xmlNode *outfault)
{
    const char *name = referred_name(arena, outfault);
    for (size_t i = 0; i < lineage.count; i++)
        XML_EACH (node, lineage.items[i].node)
            if (xml_is(node, NS_WSDL20, "fault") && xml_attr_is(node, "name", name))
                return (struct wsdl_fault){name, {node, lineage.items[i].ns}};
    return (struct wsdl_fault){0};
}

static void read_message(const struct binding *binding, const struct wsdl_operation *operation,
                         const char *direction, struct wsdl_message *out)
{
    const xmlNode *abstract = xml_child(operation->abstract, NS_WSDL20, direction);
    const char *element = xml_attr(binding->arena, abstract, "element");
    out->action = binding_addressing_action(binding, abstract);
    if (element && *element != '#') /* #any, #none and #other name no element */
        binding_add_part(binding, out, (struct definition){abstract, binding->interface.ns});
    XML_EACH (node, xml_child(operation->concrete, NS_WSDL20, direction))
        if (xml_is(node, NS_WSOAP, "header"))
            definitions_add(binding->arena, &out->headers,
                            (struct definition){node, binding->self.ns});
}

static void read_operation(const struct binding *binding, struct definitions lineage,
                           const xmlNode *abstract)
{
    struct arena *arena = binding->arena;
    const xmlNode *concrete = find_concrete(binding, abstract);
    const char *version = xml_attr_ns(arena, binding->self.node, NS_WSOAP, "version");
    struct wsdl_operation *out = binding_add_operation(binding, abstract, concrete);
    out->action = str_of(xml_attr_ns(arena, concrete, NS_WSOAP, "action")).ptr;
    out->version = text_equal(version, "1.1") ? SOAP_11 : SOAP_12;
    read_message(binding, out, "input", &out->input);
    read_message(binding, out, "output", &out->output);
    XML_EACH (node, abstract)
        if (xml_is(node, NS_WSDL20, "outfault"))
            binding_add_fault(binding, out, find_fault(arena, lineage, node));
}

void wsdl20_read_binding(const struct binding *binding)
{
    if (binding->self.node && !xml_attr_is(binding->self.node, "type", NS_WSOAP))
        return;
    struct definitions lineage = lineage_of(binding);
    for (size_t i = 0; i < lineage.count; i++)
        XML_EACH (node, lineage.items[i].node)
            if (xml_is(node, NS_WSDL20, "operation") && xml_child(node, NS_WSDL20, "input"))
                read_operation(binding, lineage, node);
}
