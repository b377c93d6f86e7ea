/* `fabricate`: the reply that would stand in for the server's. */
#include "wsdl/fabricate.h"
#include "cli/commands.h"
#include "cli/print.h"
#include "cli/request_file.h"
#include "cli/wsdl_file.h"
#include "soap/addressing.h"
#include "soap/normalise.h"

/* The proxy numbers its own; any number shows what they look like. */
#define FIRST_ID 1

static bool read_request(const struct options *options, struct envelope *envelope,
                         const char **action, struct error *err)
{
    struct request request;
    if (!request_file_read(options->arena, options->request, &request, err))
        return false;
    if (!envelope_open(options->arena, &request.headers, request.body, envelope, err))
        return FAIL_WITHIN(err, "%s", options->request);
    *action = soap_action(envelope, &request.headers);
    envelope_normalise(envelope);
    return true;
}

static int fit(const struct wsdl_operation *operation, const struct envelope *request)
{
    struct qname element = operation->input.element;
    return 1 + 2 * xml_is(request->payload, element.ns, element.name) +
           (request->root && request->version == operation->version);
}

static const struct wsdl_operation *choose(const struct options *options, const struct wsdl *wsdl,
                                           const struct envelope *request, struct error *err)
{
    const char *name = options->operands.items[1];
    const struct wsdl_operation *found = NULL;
    struct words names = {0}, bindings = {0};
    for (size_t i = 0; i < wsdl->count; i++) {
        const struct wsdl_operation *operation = &wsdl->operations[i];
        if (!words_have(names, operation->name))
            words_add(options->arena, &names, operation->name);
        if (!text_equal(operation->name, name))
            continue;
        words_add(options->arena, &bindings, operation->binding ? operation->binding : "none");
        if ((!options->binding || text_equal(operation->binding, options->binding)) &&
            (!found || fit(operation, request) > fit(found, request)))
            found = operation;
    }
    if (!bindings.count)
        error_set(err, "%s has no SOAP operation '%s'; it has: %s", options->operands.items[0],
                  name, words_spaced(options->arena, names));
    else if (!found)
        error_set(err, "%s is not in a binding '%s'; it is in: %s", name, options->binding,
                  words_spaced(options->arena, bindings));
    return found;
}

static bool print_fault(const struct options *options, const struct fabrication_input *input,
                        struct error *err)
{
    const struct wsdl_operation *operation = input->operation;
    struct words names = {0};
    for (size_t i = 0; i < operation->fault_count; i++) {
        const struct wsdl_fault *fault = &operation->faults[i];
        if (text_equal(fault->name, options->fault)) {
            struct str body = fabricate_fault(input, fault, fault->name).body;
            printf("%.*s\n", STR_ARG(body));
            return true;
        }
        words_add(options->arena, &names, fault->name);
    }
    return FAIL(err, "%s has no fault '%s'; it has: %s", operation->name, options->fault,
                names.count ? words_spaced(options->arena, names) : "none");
}

static bool print_reply(const struct wsdl *wsdl, const struct fabrication_input *input,
                        struct error *err)
{
    const struct wsdl_operation *operation = input->operation;
    if (operation->output.flaw && operation->policy.response != RESPONSE_TEMPLATE) {
        wsdl_file_complain(&wsdl->problems, FLAW);
        return FAIL(err, "no reply to %s can be made: %s", operation->name, operation->output.flaw);
    }
    struct str body = fabricate(input).response.body;
    if (operation->one_way)
        print_error("%s is one-way: its reply is an HTTP 202 with no body", operation->name);
    else
        printf("%.*s\n", STR_ARG(body));
    if (!operation->policy.generate_response)
        print_error("note: the proxy sends this only if %s has sd:generateResponse=\"true\", or an "
                    "sd:type that writes",
                    operation->name);
    return true;
}

bool command_fabricate(const struct options *options, struct error *err)
{
    struct wsdl wsdl;
    struct envelope request = {0};
    struct fabrication_input input = {.request = &request, .unique = FIRST_ID};
    if (!wsdl_file_load(options, options->operands.items[0], &wsdl, err))
        return false;
    if (wsdl_file_complain(&wsdl.problems, MISTAKE))
        return FAIL(err, "the proxy would not load %s", options->operands.items[0]);
    if (options->request && !read_request(options, &request, &input.action, err))
        return false;
    input.operation = choose(options, &wsdl, &request, err);
    if (!input.operation)
        return false;
    const char *expected = input.operation->input.element.name;
    if (!options->request)
        envelope_create(options->arena, input.operation->version, &request);
    else if (*expected && !xml_is(request.payload, NULL, expected))
        print_error("warning: %s holds <%s>, but a request for %s holds <%s>", options->request,
                    xml_name(request.payload), input.operation->name, expected);
    return options->fault ? print_fault(options, &input, err) : print_reply(&wsdl, &input, err);
}
