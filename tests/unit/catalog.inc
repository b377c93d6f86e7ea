if HAVE_CMOCKA
check_PROGRAMS += tests/unit/test_watchlist
tests_unit_test_watchlist_LDADD = $(UNIT_LDADD)
endif

# The property test of the query index, and its benchmark, which is built only when asked for.
if BUILD_HUB
EXTRA_PROGRAMS += tests/bench/query_index
tests_bench_query_index_LDADD = $(HUB_LDADD)

if HAVE_CMOCKA
check_PROGRAMS += tests/unit/test_index_random
tests_unit_test_index_random_LDADD = libhub.a $(UNIT_LDADD) $(SQLITE_LIBS)
endif
endif
