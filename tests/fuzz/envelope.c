/* A SOAP message: header lines, a blank line, and a body that may be compressed or multipart. */
#include "tests/fuzz/fuzz.h"

#include "base/text.h"
#include "soap/addressing.h"
#include "soap/blanks.h"
#include "soap/fault.h"
#include "soap/key.h"
#include "soap/mask.h"
#include "soap/security.h"
#include "wsdl/fabricate.h"

static struct request read_request(struct arena *arena, struct str input)
{
    struct request request = sample_request(arena);
    request.method = "POST";
    for (struct header field; header_parse(arena, str_cut(&input, "\n"), &field);)
        headers_add(arena, &request.headers, field.name, field.value);
    request.body = input;
    return request;
}

static struct envelope must_open(struct arena *arena, const struct headers *headers,
                                 struct str body)
{
    struct envelope envelope;
    CHECK(envelope_open(arena, headers, body, &envelope, NULL));
    return envelope;
}

static struct digest key_of(struct arena *arena, struct request request, struct str body)
{
    request.body = body;
    struct envelope envelope = must_open(arena, &request.headers, body);
    struct key_input input = {&request, &(struct rules){0}, "127.0.0.1",
                              .action = soap_action(&envelope, &request.headers)};
    return soap_key_make(&envelope, &input).key;
}

static void check_same_key(struct arena *arena, const struct request *request, struct str body)
{
    struct digest before = key_of(arena, *request, request->body);
    struct digest after = key_of(arena, *request, body);
    CHECK(digest_equal(&before, &after));
}

/* A shortcut serves such a request without parsing it, so another key would be a wrong answer. */
static void check_blanks(const struct request *request, const struct envelope *envelope)
{
    struct blanks blanks = blanks_of(envelope);
    if (!blanks.count)
        return;
    char *refilled = arena_text(envelope->arena, request->body);
    for (uint32_t i = 0; i < blanks.count; i++)
        memset(refilled + blanks.items[i].at, 'a' + (int)i, blanks.items[i].len);
    check_same_key(envelope->arena, request, (struct str){refilled, request->body.len});
}

static void check_answers(const struct envelope *request, const char *action)
{
    struct arena *arena = request->arena;
    struct response refusal = fault_response(request, BLAME_SENDER, "refused");
    struct envelope opened = must_open(arena, &refusal.headers, refusal.body);
    CHECK(fault_read(&opened, NULL));
    struct fabrication_input input = {.request = request, .action = action, .earlier = request};
    CHECK(is_well_formed(arena, fabricate(&input).response.body));
}

void fuzz(struct arena *arena, struct str input)
{
    struct request request = read_request(arena, input);
    struct envelope envelope, outline;
    struct str shown = str_of(mask_body(arena, &request.headers, request.body));
    CHECK(text_valid_utf8(shown) == shown.len);
    soap_claimed(arena, &request.headers, request.body, &envelope.version);
    bool opens = envelope_open(arena, &request.headers, request.body, &envelope, NULL);
    CHECK(envelope_outline(arena, &request.headers, request.body, &outline) == opens);
    if (!opens)
        return;
    CHECK(fault_read(&outline, NULL) == fault_read(&envelope, NULL));
    CHECK(!envelope.header || envelope_may_have_header(envelope.plain));
    fault_read(&envelope, &(struct fault){0});
    check_blanks(&request, &envelope);
    check_same_key(arena, &request, envelope_rewrite(&envelope));
    if (security_renew(&envelope, NOW))
        must_open(arena, &request.headers, envelope_rewrite(&envelope));
    const char *action = soap_action(&envelope, &request.headers);
    envelope_normalise(&envelope);
    check_answers(&envelope, action);
}
