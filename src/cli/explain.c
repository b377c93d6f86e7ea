/* `explain`: what the proxy would make of a request. */
#include "admin/describe.h"
#include "cli/commands.h"
#include "cli/print.h"
#include "cli/request_file.h"
#include "cli/state.h"
#include "offline/call.h"
#include "soap/mask.h"

/* Keys differ by URL, and a bare envelope has none. */
#define PLACEHOLDER_URL "http://endpoint.invalid/"
#define LOCAL_CLIENT "127.0.0.1"

static void add_policy(json_t *report, const struct call *call, const struct rules *rules)
{
    const struct policy *policy = &call->policy;
    int64_t lifetime = policy->lifetime >= 0 ? policy->lifetime : rules_lifetime(rules, 0);
    json_set_text(report, "type", operation_type_name(policy->type));
    json_object_set_new(report, "cacheable", json_boolean(policy->cacheable));
    json_object_set_new(report, "playback", json_boolean(policy->playback));
    json_object_set_new(report, "generateResponse", json_boolean(policy->generate_response));
    json_object_set_new(report, "idempotent", json_boolean(policy->idempotent));
    json_object_set_new(report, "lifetime", json_integer(lifetime / 1000));
    json_set_text(report, "offline",
                  rules_bypass(rules) ? "an error: a rule says to bypass this URL"
                                      : describe_offline(call->effect, policy));
}

static void add_part(json_t *parts, const char *name, const char *value)
{
    json_array_append_new(parts,
                          json_pack("{so so}", "part", json_text(name), "value", json_text(value)));
}

static void add_identifiers(struct arena *arena, json_t *parts, const struct call *call)
{
    const struct selection *identifiers = &call->key.identifiers;
    const struct xpath *identifier = call->policy.identifier;
    for (size_t i = 0; i < identifiers->count; i++) {
        const xmlNode *node = identifiers->nodes[i];
        add_part(parts, "identifier",
                 arena_printf(arena, "%s = %s", xml_name(node), mask_value(arena, node)));
    }
    if (identifiers->value)
        add_part(parts, "identifier", xpath_source(identifier));
    else if (!identifiers->count && identifier)
        add_part(parts, "body",
                 arena_printf(arena, "the whole Body, since %s selects nothing",
                              xpath_source(identifier)));
    else if (!identifiers->count)
        add_part(parts, "body", "the whole Body");
    if (call->policy.ignore)
        add_part(parts, "less", xpath_source(call->policy.ignore));
}

static json_t *key_parts(struct arena *arena, const struct call *call, const struct url *url)
{
    const char *identity = call->key.identity_sources;
    json_t *parts = json_array();
    add_part(parts, "endpoint",
             text_equal(url->text, PLACEHOLDER_URL)
                 ? "unknown; give --url for the real key"
                 : url_masked(arena, url->text, URL_MASK_SECRETS));
    add_part(parts, "SOAP version", call->envelope.version == SOAP_12 ? "1.2" : "1.1");
    add_part(parts, "action", *call->action ? call->action : "none");
    add_part(parts, "operation", call->subject.operation);
    add_identifiers(arena, parts, call);
    XML_EACH (block, call->envelope.header)
        if (soap_key_has_header(block))
            add_part(parts, "SOAP header", xml_name(block));
    add_part(parts, "identity", *identity ? identity : "anonymous");
    return parts;
}

static json_t *describe(struct arena *arena, const struct call *call,
                        const struct call_source *source)
{
    json_t *report = json_adopt(arena, json_object());
    json_set_text(report, "operation", call->subject.operation);
    json_set_text(report, "wsdl", call->operation ? call->operation->path : "");
    add_policy(report, call, source->rules);
    json_set_text(report, "key", digest_hex(&call->key.key).text);
    json_object_set_new(report, "key_parts", key_parts(arena, call, &source->request->url));
    return report;
}

static void show(struct arena *arena, const json_t *report)
{
    print_members(arena, report, "operation wsdl");
    if (!*json_get_text(report, "wsdl"))
        print_line("%-18s%s", "wsdl:", "none has it, so its name and --unannotated decide");
    print_members(arena, report,
                  "type cacheable playback generateResponse idempotent lifetime offline key");
    putchar('\n');
    print_table(arena, json_object_get(report, "key_parts"), "part value");
}

static bool explain(const struct options *options, const struct library *library, struct error *err)
{
    struct arena *arena = options->arena;
    const char *path = options->operands.items[0];
    struct request request;
    if (!request_file_read(arena, path, &request, err))
        return false;
    if (options->url) {
        request.url = *options->url;
        headers_remove(&request.headers, "Host");
    } else if (!request.url.text) {
        url_parse(arena, PLACEHOLDER_URL, &request.url, NULL);
    }

    struct rules rules = rules_for(arena, &options->rules, request.url.text);
    struct call_source source = {
        .request = &request,
        .oversized = request.body.len > BODY_LIMIT,
        .rules = &rules,
        .client = LOCAL_CLIENT,
        .library = library,
        .unannotated = options->unannotated,
    };
    struct call call;
    if (!call_read(arena, &source, &call) || call.flaw)
        return FAIL(err, "%s would only be relayed, because %s", path, call.flaw);
    return print_report(options, describe(arena, &call, &source), show);
}

bool command_explain(const struct options *options, struct error *err)
{
    struct library *library = load_annotations(options, err);
    bool ok = library && explain(options, library, err);
    library_release(library);
    return ok;
}
