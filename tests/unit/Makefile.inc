if HAVE_CMOCKA
check_PROGRAMS =
TESTS = $(check_PROGRAMS)
endif
