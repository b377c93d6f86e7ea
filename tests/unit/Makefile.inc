if HAVE_CMOCKA
AM_CPPFLAGS += $(CMOCKA_CFLAGS)

check_LIBRARIES = tests/unit/libsupport.a
tests_unit_libsupport_a_SOURCES = tests/unit/support.c tests/unit/support.h
UNIT_LDADD = tests/unit/libsupport.a $(LDADD) $(CMOCKA_LIBS)

# Each program is built from the source file of its name.
check_PROGRAMS = \
    tests/unit/test_base tests/unit/test_cache tests/unit/test_entry tests/unit/test_envelope \
    tests/unit/test_fitting tests/unit/test_http tests/unit/test_key tests/unit/test_key_random \
    tests/unit/test_loop tests/unit/test_mask tests/unit/test_queue tests/unit/test_queue_disk \
    tests/unit/test_queue_random tests/unit/test_xml tests/unit/test_decide tests/unit/test_offline \
    tests/unit/test_recording tests/unit/test_access tests/unit/test_blanks
TESTS = $(check_PROGRAMS)

tests_unit_test_access_LDADD = $(UNIT_LDADD)
tests_unit_test_base_LDADD = $(UNIT_LDADD)
tests_unit_test_blanks_LDADD = $(UNIT_LDADD)
tests_unit_test_cache_LDADD = $(UNIT_LDADD)
tests_unit_test_decide_LDADD = $(UNIT_LDADD)
tests_unit_test_entry_LDADD = $(UNIT_LDADD)
tests_unit_test_envelope_LDADD = $(UNIT_LDADD)
tests_unit_test_fitting_LDADD = $(UNIT_LDADD)
tests_unit_test_http_LDADD = $(UNIT_LDADD)
tests_unit_test_key_LDADD = $(UNIT_LDADD)
tests_unit_test_key_random_LDADD = $(UNIT_LDADD)
tests_unit_test_loop_LDADD = $(UNIT_LDADD)
tests_unit_test_mask_LDADD = $(UNIT_LDADD)
tests_unit_test_offline_LDADD = $(UNIT_LDADD)
tests_unit_test_queue_LDADD = $(UNIT_LDADD)
tests_unit_test_queue_disk_LDADD = $(UNIT_LDADD)
tests_unit_test_queue_random_LDADD = $(UNIT_LDADD)
tests_unit_test_recording_LDADD = $(UNIT_LDADD)
tests_unit_test_xml_LDADD = $(UNIT_LDADD)

# These put their own functions in the place of the disk and the clock.
tests_unit_test_cache_LDFLAGS = -Wl,--wrap=mdb_txn_commit,--wrap=mdb_env_sync,--wrap=clock_wall
tests_unit_test_queue_LDFLAGS = -Wl,--wrap=fsync
tests_unit_test_queue_disk_LDFLAGS = -Wl,--wrap=fsync,--wrap=renameat
tests_unit_test_queue_random_LDFLAGS = -Wl,--wrap=fsync
endif
