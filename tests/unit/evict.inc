# The unit tests of eviction, rule mining and ebXML.
if HAVE_CMOCKA
check_PROGRAMS += tests/unit/test_ebxml tests/unit/test_miner tests/unit/test_order

tests_unit_test_ebxml_LDADD = $(UNIT_LDADD)
tests_unit_test_miner_LDADD = $(UNIT_LDADD)
tests_unit_test_order_LDADD = $(UNIT_LDADD)
endif

# A benchmark, built on request.
EXTRA_PROGRAMS += tests/bench/order_cost
