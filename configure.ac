AC_PREREQ([2.69])
AC_INIT([soapdish], [0.1.0])
AC_CONFIG_SRCDIR([queue/queue.c])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([m4])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_USE_SYSTEM_EXTENSIONS
AC_SYS_LARGEFILE
AM_PROG_AR
AC_PROG_RANLIB
AC_PROG_SED
SOAPDISH_SYSTEM

PKG_CHECK_MODULES([DEPS], [libmicrohttpd >= 0.9.75 libcurl >= 7.80.0 libxml-2.0 lmdb libpcre2-8
                           gnutls zlib jansson inih libxxhash])
AC_CHECK_DECLS([ini_max_line], [], [], [[#include <ini.h>]])
PKG_CHECK_MODULES([CMOCKA], [cmocka], [have_cmocka=yes], [have_cmocka=no])
SOAPDISH_IF_TAKEN([-Wl,--wrap=fsync], [],
    [AC_MSG_WARN([the unit tests will not be built: they need a linker with --wrap])
     have_cmocka=no])
AM_CONDITIONAL([HAVE_CMOCKA], [test "$have_cmocka" = yes])

AC_ARG_WITH([qrencode],
    [AS_HELP_STRING([--without-qrencode], [leave the QR code out of the set-up page])])
AS_IF([test "$with_qrencode" != no],
    [PKG_CHECK_MODULES([QRENCODE], [libqrencode],
        [AC_DEFINE([HAVE_QRENCODE], [1], [Define if libqrencode is to be used.])
         DEPS_CFLAGS="$DEPS_CFLAGS $QRENCODE_CFLAGS"
         DEPS_LIBS="$DEPS_LIBS $QRENCODE_LIBS"],
        [AS_IF([test "$with_qrencode" = yes], [AC_MSG_ERROR([libqrencode was not found])])])])

PKG_CHECK_MODULES([SQLITE], [sqlite3], [have_sqlite=yes], [have_sqlite=no])
PKG_CHECK_MODULES([LIBPQ], [libpq], [have_libpq=yes], [have_libpq=no])

dnl OPTIONAL_PROGRAM(NAME, TEST, NEEDS) builds soapdish-NAME if it can, unless told otherwise.
AC_DEFUN([OPTIONAL_PROGRAM],
    [AC_ARG_ENABLE([$1], [AS_HELP_STRING([--disable-$1], [do not build soapdish-$1])])
     AS_IF([test "$enable_$1" = no || $2], [],
         [test "$enable_$1" = yes], [AC_MSG_ERROR([soapdish-$1 needs $3])],
         [AC_MSG_WARN([soapdish-$1 will not be built: it needs $3])
          enable_$1=no])])
OPTIONAL_PROGRAM([hub], [test $have_sqlite = yes], [SQLite])
OPTIONAL_PROGRAM([merchant], [test $have_sqlite$have_libpq = yesyes], [SQLite and libpq])
AM_CONDITIONAL([BUILD_HUB], [test "$enable_hub" != no])
AM_CONDITIONAL([BUILD_MERCHANT], [test "$enable_merchant" != no])

AC_ARG_ENABLE([sanitizers],
    [AS_HELP_STRING([--enable-sanitizers], [build with AddressSanitizer and UBSan])])
AS_IF([test "$enable_sanitizers" = yes],
    [SANITIZE="-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer"])
AC_ARG_ENABLE([fuzzing],
    [AS_HELP_STRING([--enable-fuzzing], [build the libFuzzer targets as well; needs clang])])
AS_IF([test "$enable_fuzzing" = yes], [SANITIZE="$SANITIZE -fsanitize=fuzzer-no-link"])
AM_CONDITIONAL([FUZZING], [test "$enable_fuzzing" = yes])
AC_SUBST([SANITIZE])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [make compiler warnings errors])])
AS_IF([test "$enable_werror" = yes], [WERROR=-Werror])
AC_SUBST([WERROR])

SOAPDISH_HARDENING

dnl The man pages are made from what the programs print.
AM_CONDITIONAL([BUILD_MAN], [test "$cross_compiling" != yes])
AC_CHECK_DECL([__linux__], [services=systemd], [AC_CHECK_DECL([__APPLE__], [services=launchd])])
AM_CONDITIONAL([FOR_LINUX], [test "$services" = systemd])
AM_CONDITIONAL([FOR_MACOS], [test "$services" = launchd])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
