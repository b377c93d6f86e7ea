AM_CPPFLAGS = -include config.h -I$(srcdir)/src -I$(srcdir) $(DEPS_CFLAGS)
AM_CFLAGS = -std=c11 -pthread $(WARNINGS) $(WERROR) $(SANITIZE) $(HARDEN_CFLAGS)
AM_LDFLAGS = $(HARDEN_LDFLAGS)
WARNINGS = -Wall -Wextra -Wshadow -Wconversion -Wno-sign-conversion -Wformat=2 \
    -Wmissing-prototypes
CORE_LDADD = libsoapdish.a $(DEPS_LIBS)

ARFLAGS = cr

bin_PROGRAMS = soapdish
soapdish_LDADD = $(CORE_LDADD)
# All but the command line, so that unit tests can link it. Each folder adds its own files.
noinst_LIBRARIES = libsoapdish.a
libsoapdish_a_SOURCES =

EXTRA_DIST = .clang-format .clang-tidy LICENSE README.md contrib docs setup.cfg tests/bench \
    tests/e2e tests/samples wsdl-annotations

include queue/Makefile.inc
include src/admin/Makefile.inc
include src/base/Makefile.inc
include src/cache/Makefile.inc
include src/catalog/Makefile.inc
include src/cli/Makefile.inc
include src/evict/Makefile.inc
include src/feed/Makefile.inc
include src/http/Makefile.inc
include src/hub/Makefile.inc
include src/merchant/Makefile.inc
include src/offline/Makefile.inc
include src/proxy/Makefile.inc
include src/replay/Makefile.inc
include src/soap/Makefile.inc
include src/tls/Makefile.inc
include src/wsdl/Makefile.inc
include contrib/Makefile.inc
include tests/bench/Makefile.inc
include tests/fuzz/Makefile.inc
include tests/unit/Makefile.inc

# For clang-tidy.
lint-flags:
	@echo -std=c11 -include $(abs_builddir)/config.h -Isrc -I. $(DEPS_CFLAGS) $(CMOCKA_CFLAGS) \
	    $(SQLITE_CFLAGS) $(LIBPQ_CFLAGS)
.PHONY: lint-flags
