/* A tape's file or a HAR file. The input is also a body, which a tape must keep exactly. */
#include "tests/fuzz/fuzz.h"

#include "replay/facts.h"
#include "replay/har.h"
#include "replay/redact.h"
#include "wsdl/library.h"

static void check_tape_keeps(struct arena *arena, const struct recording *recording)
{
    struct recording again;
    struct error err = {""};
    recording_decode(arena, recording_encode(arena, recording), "again.http", &again, &err);
    CHECK_SAME(str_of(err.text), str_of(""));
    CHECK_SAME(str_of(again.request.url.text), str_of(recording->request.url.text));
    CHECK_SAME(again.request.body, recording->request.body);
    CHECK_SAME(again.response.body, recording->response.body);
    CHECK(again.response.status == recording->response.status);
}

static void check_har_keeps(struct arena *arena, struct recording *recording)
{
    struct recordings again;
    CHECK(har_read(arena, har_write(arena, (struct recordings){recording, 1}), &again, NULL));
    CHECK(again.count == 1);
    CHECK_SAME(again.items[0].request.body, recording->request.body);
}

/* What `record` and `replay` do with an exchange. */
static void check_recording(struct arena *arena, struct recording *recording)
{
    struct rules rules = {0};
    struct secrets secrets = {0};
    check_tape_keeps(arena, recording);
    redact_recording(arena, &rules, &secrets, recording);
    check_tape_keeps(arena, recording);
    check_har_keeps(arena, recording);
    secrets_free(&secrets);

    struct matching matching = {&rules, library_load(NULL, NULL)};
    struct facts facts = likeness_of(arena, &matching, &recording->request, true).facts;
    CHECK(facts_fit(facts, facts));
    library_release((struct library *)matching.library);
}

void fuzz(struct arena *arena, struct str input)
{
    struct recording recording = {"", sample_request(arena), {.status = 200, .body = input}};
    check_tape_keeps(arena, &recording);

    struct recordings all = {&recording, 1};
    struct error err;
    if (!recording_decode(arena, input, "0001.http", &recording, &err) &&
        !har_read(arena, input, &all, &err))
        return;
    for (size_t i = 0; i < all.count; i++)
        check_recording(arena, &all.items[i]);
}
