#include "wsdl/fabricate.h"

#include "soap/addressing.h"
#include "soap/fault.h"
#include "wsdl/instance.h"
#include "wsdl/outline.h"
#include "wsdl/reply_template.h"
#include "wsdl/sample.h"
#include "wsdl/shape.h"

#include <string.h>

static void add_payloads(struct arena *arena, struct nodes *nodes, const struct envelope *envelope)
{
    for (const xmlNode *node = envelope->payload; node; node = xml_next(node))
        nodes_add(arena, nodes, node);
}

static bool derives(const struct fabrication_input *input)
{
    const struct policy *policy = &input->operation->policy;
    return policy->type == TYPE_QUERY && policy->response == RESPONSE_RELATED &&
           input->related_count > 0;
}

/* Later ones prevail. A write is the latest word on its record, but a query only asks. */
static struct nodes sources_of(struct arena *arena, const struct fabrication_input *input)
{
    enum response_kind kind = input->operation->policy.response;
    struct nodes sources = {0};
    if (derives(input))
        add_payloads(arena, &sources, input->request);
    for (size_t i = 0; kind == RESPONSE_RELATED && i < input->related_count; i++)
        add_payloads(arena, &sources, &input->related[i]);
    if (kind != RESPONSE_DEFAULT && !derives(input))
        add_payloads(arena, &sources, input->request);
    return sources;
}

static void list_names_down_to(struct arena *arena, struct words *names, const xmlNode *place)
{
    if (!place || !outline_declaration(place))
        return;
    list_names_down_to(arena, names, place->parent);
    words_add(arena, names, xml_name(place));
}

static void mark_encoded(const struct envelope *reply, xmlNode *element, bool is_rpc)
{
    bool soap12 = reply->version == SOAP_12;
    xml_set_attr(element, (struct qname){soap_namespace(reply->version), "encodingStyle"},
                 soap12 ? NS_ENCODING12 : NS_ENCODING11);
    xmlNode *result = xml_first(element);
    if (!soap12 || !is_rpc || !result)
        return;
    struct qname name = {xml_ns(result), xml_name(result)};
    xmlNode *pointer = xml_add(element, (struct qname){NS_RPC12, "result"}, NULL);
    xml_set_text(pointer, xml_prefixed(reply->arena, pointer, name));
    xmlAddPrevSibling(result, pointer);
}

/* A header that the request has too, such as a session's, goes back with the same values. */
static void add_headers(struct envelope *reply, const struct fabrication_input *input)
{
    const struct wsdl_operation *operation = input->operation;
    struct builder builder = builder_for(reply, operation, PURPOSE_STAND_IN);
    struct nodes blocks = {0};
    if (input->request->header && operation->policy.response != RESPONSE_DEFAULT)
        nodes_add(reply->arena, &blocks, input->request->header);
    for (size_t i = 0; i < operation->output.headers.count; i++) {
        struct declaration block =
            schema_declare(builder.schema, operation->output.headers.items[i]);
        if (block.self.node && !str_ends_nocase(str_of(block.name.ns), "/addressing"))
            instance_add_field(&builder, envelope_ensure_header(reply), &block,
                               supply_of(reply->arena, blocks));
    }
}

/* Returns how many supplied values it used. */
static size_t fill_from_schema(struct fabrication *out, const struct fabrication_input *input,
                               struct nodes sources, const xmlNode *id_place)
{
    const struct wsdl_operation *operation = input->operation;
    struct envelope *reply = &out->reply;
    enum purpose purpose = derives(input)                         ? PURPOSE_DERIVE
                           : operation->policy.type == TYPE_QUERY ? PURPOSE_STAND_IN
                                                                  : PURPOSE_ACKNOWLEDGE;
    struct builder builder = builder_for(reply, operation, purpose);
    list_names_down_to(reply->arena, &builder.wanted, id_place);
    struct declarations body = wsdl_body(builder.schema, &operation->output);
    for (size_t i = 0; i < body.count; i++) {
        xmlNode *element = instance_add_message(&builder, reply->body, &body.items[i],
                                                supply_of(reply->arena, sources));
        if (operation->output.encoded)
            mark_encoded(reply, element, operation->output.wrapped);
    }
    out->invented = builder.invented > 0;
    return builder.taken;
}

/* A reply that only repeats the question says nothing of the record. */
static bool adds_to_request(const struct fabrication_input *input, size_t taken)
{
    struct arena *arena = input->request->arena;
    struct fabrication trial = {0};
    struct nodes sources = {0};
    envelope_create(arena, input->request->version, &trial.reply);
    add_payloads(arena, &sources, input->request);
    return taken > fill_from_schema(&trial, input, sources, NULL);
}

/* A path that ends in text() selects nothing in an empty element, so the place is tried too. */
static xmlNode *find_id(const struct envelope *reply, const struct xpath *generated,
                        const xmlNode *place)
{
    struct arena *arena = reply->arena;
    struct selection found = xpath_select(arena, generated, reply->payload);
    if (!found.count)
        found = xpath_select(arena, outline_xpath_to(arena, place), reply->payload);
    xmlNode *node = found.count ? found.nodes[0] : NULL;
    return node && node->type == XML_TEXT_NODE ? node->parent : node;
}

static void assign_id(struct fabrication *out, const struct fabrication_input *input,
                      const xmlNode *place)
{
    struct arena *arena = out->reply.arena;
    const struct wsdl_operation *operation = input->operation;
    xmlNode *node = find_id(&out->reply, operation->policy.generated, place);
    if (!node || !value_is_leaf(node))
        return;
    struct declaration text = {.type_name = {NS_XSD, "string"}};
    struct simple_type type = simple_type_of((struct schema){arena, operation->documents},
                                             place ? outline_declaration(place) : &text);
    out->id = sample_unique(arena, &type, input->unique);
    out->id_node = node;
    value_clear_nil(node);
    value_set_text(node, out->id);
}

static void fill_for_operation(struct fabrication *out, const struct fabrication_input *input)
{
    struct arena *arena = out->reply.arena;
    const struct policy *policy = &input->operation->policy;
    const xmlNode *id_place = outline_find_generated(arena, input->operation);
    if (policy->response == RESPONSE_TEMPLATE) {
        reply_template_apply(policy->reply_template, input->request->payload, &out->reply);
    } else {
        size_t taken = fill_from_schema(out, input, sources_of(arena, input), id_place);
        out->derived = derives(input) && adds_to_request(input, taken);
        out->invented |= derives(input) && !out->derived;
        add_headers(&out->reply, input);
    }
    out->reply.payload = xml_first(out->reply.body);
    assign_id(out, input, id_place);
}

static void fill_without_wsdl(struct fabrication *out, const struct fabrication_input *input)
{
    struct envelope *reply = &out->reply;
    const xmlNode *payload = input->request->payload;
    struct str name = str_of(xml_name(payload));
    if (name.len > strlen("Request") && str_ends_nocase(name, "Request"))
        name.len -= strlen("Request");
    if (input->earlier && input->earlier->payload && !fault_read(input->earlier, NULL))
        shape_copy(reply, input->earlier->payload, payload);
    else if (payload)
        xml_add(reply->body,
                (struct qname){xml_ns(payload),
                               arena_printf(reply->arena, "%.*sResponse", STR_ARG(name))},
                NULL);
    reply->payload = xml_first(reply->body);
    out->invented = true;
}

/* WCF adds "Response" to the request's action; WS-Addressing puts it in the place of "Request". */
static const char *reply_action(const struct fabrication_input *input)
{
    struct str action = str_of(input->action);
    if (input->operation && input->operation->output.action)
        return input->operation->output.action;
    if (str_ends_nocase(action, "Request"))
        action.len -= strlen("Request");
    return arena_printf(input->request->arena, "%.*sResponse", STR_ARG(action));
}

struct fabrication fabricate(const struct fabrication_input *input)
{
    struct arena *arena = input->request->arena;
    struct fabrication out = {0};
    if (input->operation && input->operation->one_way) {
        out.response = response_make(arena, 202, NULL, str_of(""));
        return out;
    }
    envelope_create(arena, input->request->version, &out.reply);
    if (input->operation)
        fill_for_operation(&out, input);
    else
        fill_without_wsdl(&out, input);
    addressing_answer(&out.reply, input->request, reply_action(input));
    out.response = envelope_response(&out.reply, 200);
    return out;
}

/* Faults */

/* Java's exceptions take their text from a field of the detail, so the message is supplied too. */
static void add_detail(struct envelope *reply, const struct fabrication_input *input,
                       const struct wsdl_fault *fault, const char *message)
{
    struct arena *arena = reply->arena;
    struct builder builder = builder_for(reply, input->operation, PURPOSE_STAND_IN);
    struct declaration declaration = schema_declare(builder.schema, fault->detail);
    xmlNode *words = xml_new(arena, "sd", (struct qname){NS_ANNOTATIONS, "fault"});
    xml_add(words, (struct qname){"", "message"}, message);
    struct nodes sources = {0};
    add_payloads(arena, &sources, input->request);
    nodes_add(arena, &sources, words);
    struct qname name = reply->version == SOAP_12 ? (struct qname){NS_SOAP12, "Detail"}
                                                  : (struct qname){"", "detail"};
    if (declaration.self.node)
        instance_add_field(&builder, xml_add(xml_first(reply->body), name, NULL), &declaration,
                           supply_of(arena, sources));
}

struct response fabricate_fault(const struct fabrication_input *input,
                                const struct wsdl_fault *fault, const char *message)
{
    struct envelope reply;
    envelope_create(input->request->arena, input->request->version, &reply);
    fault_write(&reply, BLAME_SENDER, message);
    if (fault)
        add_detail(&reply, input, fault, message);
    addressing_answer(&reply, input->request, NULL);
    return envelope_response(&reply, FAULT_STATUS);
}

const struct wsdl_fault *fault_for_missing_record(const struct wsdl_operation *operation)
{
    const struct wsdl_fault *found = NULL;
    for (size_t i = 0; operation && i < operation->fault_count; i++) {
        if (!str_has_any(str_of(operation->faults[i].name),
                         "notfound not_found nosuch notexist nonexist"))
            continue;
        if (found)
            return NULL; /* each is about something else that may be missing */
        found = &operation->faults[i];
    }
    return found;
}
