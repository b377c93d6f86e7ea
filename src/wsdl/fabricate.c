#include "wsdl/fabricate.h"

#include "soap/addressing.h"
#include "wsdl/instance.h"

#define NS_RPC12 "http://www.w3.org/2003/05/soap-rpc"

static void add_part(struct instance_builder *builder, xmlNode *parent, struct definition part,
                     bool is_result)
{
    const struct documents *documents = builder->documents;
    struct definition element =
        documents_follow(documents, builder->arena, "element", part, "element");
    xmlNode *node = xml_add(parent, wsdl_part_name(documents, builder->arena, part), NULL);
    if (element.node)
        instance_fill(builder, node, element, is_result);
    else if (!xml_attr(builder->arena, part.node, "element"))
        instance_fill(builder, node, part, is_result);
}

static xmlNode *add_rpc_wrapper(struct envelope *reply, const struct wsdl_operation *operation)
{
    const struct wsdl_message *output = &operation->output;
    bool soap12 = reply->version == SOAP_12;
    xmlNode *wrapper = xml_add(reply->body, output->element, NULL);
    if (output->encoded)
        xml_set_attr(wrapper, (struct qname){soap_namespace(reply->version), "encodingStyle"},
                     soap12 ? NS_ENCODING12 : NS_ENCODING11);
    if (output->encoded && soap12 && output->part_count)
        xml_add(wrapper, (struct qname){NS_RPC12, "result"},
                xml_attr(reply->arena, output->parts[0].node, "name"));
    return wrapper;
}

static void fill_from_schema(struct envelope *reply, const struct wsdl_operation *operation,
                             const struct envelope *request)
{
    struct instance_builder builder = {
        .arena = reply->arena,
        .documents = operation->documents,
        .version = reply->version,
        .encoded = operation->output.encoded,
        .request = operation->policy.echoes_request ? request->payload : NULL,
    };
    xmlNode *parent = operation->rpc ? add_rpc_wrapper(reply, operation) : reply->body;
    for (size_t i = 0; i < operation->output.part_count; i++)
        add_part(&builder, parent, operation->output.parts[i], operation->rpc && i == 0);
}

static void fill_by_convention(struct envelope *reply, const xmlNode *payload)
{
    struct str name = str_of(xml_name(payload));
    if (name.len > 7 && str_ends_nocase(name, "Request"))
        name.len -= 7;
    if (payload)
        xml_add(reply->body,
                (struct qname){xml_ns(payload),
                               arena_printf(reply->arena, "%.*sResponse", STR_ARG(name))},
                NULL);
}

struct response fabricate(const struct wsdl_operation *operation, const struct envelope *request,
                          const char *action)
{
    struct arena *arena = request->arena;
    if (operation && operation->one_way)
        return response_make(arena, 202, NULL, str_of(""));
    struct envelope reply;
    envelope_create(arena, request->version, &reply);
    if (operation)
        fill_from_schema(&reply, operation, request);
    else
        fill_by_convention(&reply, request->payload);
    addressing_answer(&reply, request,
                      operation && operation->output.action
                          ? operation->output.action
                          : arena_printf(arena, "%sResponse", action));
    return envelope_response(&reply, 200);
}
