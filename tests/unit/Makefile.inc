if HAVE_CMOCKA
AM_CPPFLAGS += $(CMOCKA_CFLAGS)

check_LIBRARIES = tests/unit/libsupport.a
tests_unit_libsupport_a_SOURCES = \
    tests/unit/shop.c tests/unit/shop.h tests/unit/support.c tests/unit/support.h
# For every program that has no list of its own, which only these lack.
LDADD = tests/unit/libsupport.a $(CORE_LDADD) $(CMOCKA_LIBS)

# Each program is built from the source file of its name.
check_PROGRAMS = \
    tests/unit/test_access tests/unit/test_base tests/unit/test_blanks tests/unit/test_cache \
    tests/unit/test_decide tests/unit/test_ebxml tests/unit/test_entry tests/unit/test_envelope \
    tests/unit/test_fabricate tests/unit/test_feed_history tests/unit/test_feed_opml \
    tests/unit/test_feed_parse tests/unit/test_feed_polling tests/unit/test_fitting \
    tests/unit/test_http tests/unit/test_key tests/unit/test_key_random tests/unit/test_library \
    tests/unit/test_loop tests/unit/test_mask tests/unit/test_miner tests/unit/test_names \
    tests/unit/test_offline tests/unit/test_order tests/unit/test_queue tests/unit/test_queue_disk \
    tests/unit/test_queue_random tests/unit/test_recording tests/unit/test_reply_list \
    tests/unit/test_watchlist tests/unit/test_xml
TESTS = $(check_PROGRAMS)

if BUILD_HUB
check_PROGRAMS += tests/unit/test_index_random
tests_unit_test_index_random_LDADD = libhub.a $(LDADD) $(SQLITE_LIBS)
endif

# These put their own functions in the place of the disk and the clock.
tests_unit_test_cache_LDFLAGS = -Wl,--wrap=mdb_txn_commit,--wrap=mdb_env_sync,--wrap=clock_wall
tests_unit_test_queue_LDFLAGS = -Wl,--wrap=fsync
tests_unit_test_queue_disk_LDFLAGS = -Wl,--wrap=fsync,--wrap=renameat
tests_unit_test_queue_random_LDFLAGS = -Wl,--wrap=fsync
endif
