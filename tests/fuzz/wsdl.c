/* A WSDL. What follows a NUL is the content of every file that it refers to. */
#include "tests/fuzz/fuzz.h"

#include "wsdl/annotate.h"
#include "wsdl/check.h"
#include "wsdl/fabricate.h"

#define LOCATION "service.wsdl"

struct files {
    struct str wsdl, other;
};

static bool read_file(void *arg, struct arena *arena, const char *location, struct str *bytes,
                      struct error *err)
{
    (void)arena;
    const struct files *files = arg;
    *bytes = text_equal(location, LOCATION) ? files->wsdl : files->other;
    return bytes->len || FAIL(err, "there is no %s", location);
}

static bool load(struct arena *arena, struct files *files, struct wsdl *wsdl)
{
    struct document_source *source = ARENA_NEW(arena, struct document_source);
    *source = (struct document_source){read_file, files};
    return wsdl_load(arena, source, LOCATION, wsdl, &(struct error){""});
}

static void check_replies(struct arena *arena, const struct wsdl_operation *operation)
{
    struct envelope request;
    envelope_create(arena, operation->version, &request);
    struct fabrication_input input = {operation, &request, operation->action, .unique = 1};
    struct str reply = fabricate(&input).response.body;
    CHECK(operation->one_way ? !reply.len : is_well_formed(arena, reply));
    for (size_t i = 0; i < operation->fault_count; i++)
        CHECK(is_well_formed(arena, fabricate_fault(&input, &operation->faults[i], "no").body));
}

static void check_annotating(struct arena *arena, struct files files, struct wsdl *wsdl)
{
    struct annotated result;
    struct wsdl again;
    if (!annotate(arena, wsdl, NULL, &result, NULL))
        return;
    files.wsdl = result.bytes;
    CHECK(load(arena, &files, &again));
    CHECK(again.count == wsdl->count);
}

void fuzz(struct arena *arena, struct str input)
{
    struct str first = str_upto(input, strnlen(input.ptr, input.len));
    struct files files = {first, str_from(input, first.len + 1)};
    struct wsdl wsdl;
    if (!load(arena, &files, &wsdl))
        return;
    wsdl_check(&wsdl);
    for (size_t i = 0; i < wsdl.count; i++)
        check_replies(arena, &wsdl.operations[i]);
    check_annotating(arena, files, &wsdl);
}
