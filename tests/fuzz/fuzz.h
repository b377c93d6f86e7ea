/* What the fuzz targets share. */
#ifndef TESTS_FUZZ_FUZZ_H
#define TESTS_FUZZ_FUZZ_H

#include "base/xml.h"
#include "http/message.h"

/* A fixed wall clock, so that a finding repeats. */
#define NOW INT64_C(1700000000000)

#define CHECK(property) ((property) ? (void)0 : check_failed(#property, __FILE__, __LINE__))
#define CHECK_SAME(a, b) CHECK(same_bytes(a, b))

/* Each target defines this. The arena ends with the input. */
void fuzz(struct arena *arena, struct str input);

_Noreturn void check_failed(const char *property, const char *file, int line);
/* Prints both if they differ. */
bool same_bytes(struct str a, struct str b);
bool is_well_formed(struct arena *arena, struct str xml);
/* A GET of a made-up URL. */
struct request sample_request(struct arena *arena);

#endif
