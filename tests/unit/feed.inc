# The unit tests of the feed library.
if HAVE_CMOCKA
check_PROGRAMS += \
    tests/unit/test_feed_history tests/unit/test_feed_opml tests/unit/test_feed_parse \
    tests/unit/test_feed_polling

tests_unit_test_feed_history_LDADD = $(UNIT_LDADD)
tests_unit_test_feed_opml_LDADD = $(UNIT_LDADD)
tests_unit_test_feed_parse_LDADD = $(UNIT_LDADD)
tests_unit_test_feed_polling_LDADD = $(UNIT_LDADD)
endif
