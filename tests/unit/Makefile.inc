if HAVE_CMOCKA
AM_CPPFLAGS += $(CMOCKA_CFLAGS)

check_LIBRARIES = tests/unit/libsupport.a
tests_unit_libsupport_a_SOURCES = tests/unit/support.c tests/unit/support.h
UNIT_LDADD = tests/unit/libsupport.a $(LDADD) $(CMOCKA_LIBS)

# Each program is built from the source file of its name.
check_PROGRAMS = \
    tests/unit/test_key tests/unit/test_key_random tests/unit/test_queue \
    tests/unit/test_queue_disk tests/unit/test_queue_random
TESTS = $(check_PROGRAMS)

tests_unit_test_key_LDADD = $(UNIT_LDADD)
tests_unit_test_key_random_LDADD = $(UNIT_LDADD)
tests_unit_test_queue_LDADD = $(UNIT_LDADD)
tests_unit_test_queue_disk_LDADD = $(UNIT_LDADD)
tests_unit_test_queue_random_LDADD = $(UNIT_LDADD)

# These put their own functions in the place of the disk and the clock.
tests_unit_test_queue_LDFLAGS = -Wl,--wrap=fsync
tests_unit_test_queue_disk_LDFLAGS = -Wl,--wrap=fsync,--wrap=renameat
tests_unit_test_queue_random_LDFLAGS = -Wl,--wrap=fsync
endif
