#include "wsdl/bindings.h"

#include "soap/node.h"

struct wsdl_operation *binding_add_operation(const struct binding *binding, const xmlNode *abstract,
                                             const xmlNode *concrete)
{
    struct arena *arena = binding->arena;
    struct wsdl *wsdl = binding->wsdl;
    wsdl->operations = arena_extend(arena, wsdl->operations, wsdl->count, sizeof *wsdl->operations);
    wsdl->operations[wsdl->count] = (struct wsdl_operation){
        .documents = wsdl->documents,
        .path = document_path(wsdl->root),
        .name = str_of(xml_attr(arena, abstract, "name")).ptr,
        .binding = xml_attr(arena, binding->self.node, "name"),
        .abstract = abstract,
        .concrete = concrete,
        .one_way = !xml_child(abstract, xml_ns(abstract), "output"),
        .input.element = {"", ""},
        .output.element = {"", ""},
        .endpoints = binding->endpoints,
    };
    return &wsdl->operations[wsdl->count++];
}

void binding_add_fault(const struct binding *binding, struct wsdl_operation *operation,
                       struct wsdl_fault fault)
{
    if (!fault.name || !fault.detail.node)
        return;
    operation->faults =
        arena_extend(binding->arena, operation->faults, operation->fault_count, sizeof fault);
    operation->faults[operation->fault_count++] = fault;
}

struct definition binding_follow(const struct binding *binding, const char *kind,
                                 struct definition from, const char *attribute, const char **flaw)
{
    struct arena *arena = binding->arena;
    const char *name = xml_attr(arena, from.node, attribute);
    struct definition found = documents_lookup(binding->wsdl->documents, arena, kind, from, name);
    if (found.node || !from.node)
        return found;
    const char *place = document_place(arena, from.node);
    const char *text =
        name ? arena_printf(arena, "%s: the %s '%s' is not defined", place, kind, name)
             : arena_printf(arena, "%s: this %s names no %s", place, xml_name(from.node), kind);
    problems_add(&binding->wsdl->problems, FLAW, "%s", text);
    if (flaw)
        *flaw = text;
    return found;
}

void binding_add_part(const struct binding *binding, struct wsdl_message *message,
                      struct definition part)
{
    struct arena *arena = binding->arena;
    const char *kind = xml_attr(arena, part.node, "element") ? "element" : "type";
    const char *name = xml_attr(arena, part.node, kind);
    struct qname target = definition_resolve(arena, part, name);
    /* Toolkits use their own types, such as Apache's Map, without defining them. */
    bool decodable = message->encoded && text_equal(kind, "type");
    if (name && !namespace_is_built_in(target.ns) && !decodable)
        binding_follow(binding, kind, part, kind, &message->flaw);
    definitions_add(arena, &message->parts, part);
    if (!*message->element.name)
        message->element =
            schema_declare((struct schema){arena, binding->wsdl->documents}, part).name;
}

const char *binding_addressing_action(const struct binding *binding, const xmlNode *direction)
{
    const xmlNode *action = node_attribute(direction, NULL, "Action");
    return action ? xml_text(binding->arena, action) : NULL;
}
