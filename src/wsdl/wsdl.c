#include "wsdl/wsdl.h"

#include "wsdl/bindings.h"

/* The children of every WSDL's root that have this name. */
static struct definitions components(const struct wsdl *wsdl, const char *name)
{
    struct definitions found = {0}, roots = wsdl->documents->wsdls;
    for (size_t i = 0; i < roots.count; i++)
        XML_EACH (node, roots.items[i].node)
            if (is_wsdl_element(node, name))
                definitions_add(wsdl->documents->arena, &found,
                                (struct definition){node, roots.items[i].ns});
    return found;
}

static void add_endpoint(struct binding *binding, const xmlNode *port)
{
    struct arena *arena = binding->arena;
    const char *address = xml_attr(arena, port, "address");
    if (!address)
        address = xml_attr(arena, xml_child(port, NULL, "address"), "location");
    struct url url;
    if (url_parse(arena, arena_text(arena, str_trim(str_of(address))), &url, NULL))
        words_add(arena, &binding->endpoints, url_endpoint(arena, &url));
}

/* In WSDL 2.0 a binding may leave it to the service to name the interface. */
static void read_services(struct binding *binding, struct definitions services)
{
    const struct documents *documents = binding->wsdl->documents;
    for (size_t i = 0; i < services.count; i++) {
        XML_EACH (port, services.items[i].node) {
            struct definition from = {port, services.items[i].ns};
            if (documents_follow(documents, binding->arena, "binding", from, "binding").node !=
                binding->self.node)
                continue;
            add_endpoint(binding, port);
            if (!binding->interface.node)
                binding->interface = documents_follow(documents, binding->arena, "interface",
                                                      services.items[i], "interface");
        }
    }
}

static void read_binding(const struct binding *binding)
{
    if (xml_is(binding->interface.node, NS_WSDL, "portType"))
        wsdl11_read_binding(binding);
    else if (binding->interface.node)
        wsdl20_read_binding(binding);
}

static void read_bindings(struct arena *arena, struct wsdl *wsdl)
{
    bool is_11 = xml_is(wsdl->root, NS_WSDL, "definitions");
    const char *kind = is_11 ? "portType" : "interface", *attribute = is_11 ? "type" : "interface";
    struct definitions bindings = components(wsdl, "binding");
    struct definitions services = components(wsdl, "service");
    for (size_t i = 0; i < bindings.count; i++) {
        struct binding binding = {.arena = arena, .wsdl = wsdl, .self = bindings.items[i]};
        if (is_11 || xml_attr(arena, binding.self.node, attribute))
            binding.interface = binding_follow(&binding, kind, binding.self, attribute, NULL);
        read_services(&binding, services);
        read_binding(&binding);
    }
    /* A file that other WSDLs import and bind can still be annotated and checked. */
    struct definitions interfaces = components(wsdl, kind);
    for (size_t i = 0; i < interfaces.count && !bindings.count; i++)
        read_binding(
            &(struct binding){.arena = arena, .wsdl = wsdl, .interface = interfaces.items[i]});
}

bool wsdl_load_plain(struct arena *arena, const struct document_source *source,
                     const char *location, struct wsdl *wsdl, struct error *err)
{
    *wsdl = (struct wsdl){.problems.arena = arena};
    wsdl->documents = documents_load(arena, source, location, &wsdl->problems, err);
    if (!wsdl->documents)
        return false;
    wsdl->root = wsdl->documents->wsdls.items[0].node;
    read_bindings(arena, wsdl);
    return true;
}

bool wsdl_load(struct arena *arena, const struct document_source *source, const char *location,
               struct wsdl *wsdl, struct error *err)
{
    if (!wsdl_load_plain(arena, source, location, wsdl, err))
        return false;
    struct policy_context context = {wsdl->documents, source, &wsdl->problems};
    policy_check_documents(&context);
    for (size_t i = 0; i < wsdl->count; i++) {
        struct wsdl_operation *operation = &wsdl->operations[i];
        operation->policy = policy_read(&context, operation->abstract, operation->concrete);
        if (operation->output.flaw && operation->policy.response != RESPONSE_TEMPLATE) {
            operation->playback_denied = operation->policy.playback;
            operation->policy.playback = operation->policy.generate_response = false;
        }
    }
    return true;
}

struct declarations wsdl_body(struct schema schema, const struct wsdl_message *message)
{
    size_t count = message->wrapped ? 1 : message->parts.count;
    struct declaration *items = arena_alloc(schema.arena, count * sizeof *items);
    for (size_t i = 0; i < count; i++)
        items[i] = message->wrapped ? (struct declaration){.name = message->element,
                                                           .type_name = {"", ""},
                                                           .parts = &message->parts}
                                    : schema_declare(schema, message->parts.items[i]);
    return (struct declarations){items, count};
}
