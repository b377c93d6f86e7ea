EXTRA_DIST += tests/fuzz/run.py tests/fuzz/seeds tests/fuzz/xml.dict tests/soak

if FUZZING
FUZZ_LDADD = tests/fuzz/libfuzz.a $(CORE_LDADD)

noinst_LIBRARIES += tests/fuzz/libfuzz.a
tests_fuzz_libfuzz_a_SOURCES = tests/fuzz/fuzz.c tests/fuzz/fuzz.h

noinst_PROGRAMS = \
    tests/fuzz/envelope tests/fuzz/feed tests/fuzz/records tests/fuzz/tape tests/fuzz/wsdl
tests_fuzz_envelope_LDADD = $(FUZZ_LDADD)
tests_fuzz_envelope_LDFLAGS = -fsanitize=fuzzer
tests_fuzz_feed_LDADD = $(FUZZ_LDADD)
tests_fuzz_feed_LDFLAGS = -fsanitize=fuzzer
tests_fuzz_records_LDADD = $(FUZZ_LDADD)
tests_fuzz_records_LDFLAGS = -fsanitize=fuzzer
tests_fuzz_tape_LDADD = $(FUZZ_LDADD)
tests_fuzz_tape_LDFLAGS = -fsanitize=fuzzer
tests_fuzz_wsdl_LDADD = $(FUZZ_LDADD)
tests_fuzz_wsdl_LDFLAGS = -fsanitize=fuzzer

if BUILD_HUB
noinst_PROGRAMS += tests/fuzz/catalog
tests_fuzz_catalog_LDADD = libhub.a $(FUZZ_LDADD) $(SQLITE_LIBS)
tests_fuzz_catalog_LDFLAGS = -fsanitize=fuzzer
endif
endif
