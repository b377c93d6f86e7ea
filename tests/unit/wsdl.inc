# The unit tests of src/wsdl. What the commands can show is tested in tests/e2e instead.
if HAVE_CMOCKA
check_LIBRARIES += tests/unit/libshop.a
tests_unit_libshop_a_SOURCES = tests/unit/shop.c tests/unit/shop.h

check_PROGRAMS += \
    tests/unit/test_fabricate tests/unit/test_library tests/unit/test_names \
    tests/unit/test_reply_list

tests_unit_test_fabricate_LDADD = tests/unit/libshop.a $(UNIT_LDADD)
tests_unit_test_library_LDADD = tests/unit/libshop.a $(UNIT_LDADD)
tests_unit_test_names_LDADD = $(UNIT_LDADD)
tests_unit_test_reply_list_LDADD = tests/unit/libshop.a $(UNIT_LDADD)
endif
