# Built only when asked for.
EXTRA_PROGRAMS = tests/bench/order_cost
tests_bench_order_cost_LDADD = $(CORE_LDADD)

if BUILD_HUB
EXTRA_PROGRAMS += tests/bench/query_index
tests_bench_query_index_LDADD = $(HUB_LDADD)
endif

CLEANFILES += $(EXTRA_PROGRAMS)
