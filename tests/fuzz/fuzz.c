#include "tests/fuzz/fuzz.h"

#include "base/log.h"

#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

__attribute__((constructor)) static void prepare(void)
{
    xml_init();
    log_configure(LOG_ERROR, LOG_TEXT);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct arena arena = {0};
    fuzz(&arena, (struct str){(const char *)data, size});
    arena_free(&arena);
    return 0;
}

void check_failed(const char *property, const char *file, int line)
{
    fprintf(stderr, "%s:%d: this does not hold: %s\n", file, line, property);
    abort();
}

bool same_bytes(struct str a, struct str b)
{
    if (str_equal(a, b))
        return true;
    fprintf(stderr, "one is:\n%.*s\nthe other is:\n%.*s\n", STR_ARG(a), STR_ARG(b));
    return false;
}

bool is_well_formed(struct arena *arena, struct str xml)
{
    struct error err;
    if (xml_parse(arena, &(struct xml_source){.bytes = xml}, &err))
        return true;
    fprintf(stderr, "%s, in:\n%.*s\n", err.text, STR_ARG(xml));
    return false;
}

struct request sample_request(struct arena *arena)
{
    struct request request = {.method = "GET"};
    CHECK(url_parse(arena, "http://fuzz.test/a/b", &request.url, NULL));
    return request;
}
