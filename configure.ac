AC_PREREQ([2.69])
AC_INIT([soapdish], [0.1.0])
AC_CONFIG_SRCDIR([queue/queue.c])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects -Wall])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_USE_SYSTEM_EXTENSIONS
AC_SYS_LARGEFILE
AM_PROG_AR
AC_PROG_RANLIB

AC_CHECK_HEADERS([sys/epoll.h sys/eventfd.h sys/signalfd.h], [],
    [AC_MSG_ERROR([soapdish needs Linux: its event loop is built on epoll])])

PKG_CHECK_MODULES([DEPS], [libmicrohttpd >= 0.9.75 libcurl >= 7.80.0 libxml-2.0 lmdb libpcre2-8
                           gnutls zlib jansson inih libxxhash])
AC_CHECK_DECLS([ini_max_line], [], [], [[#include <ini.h>]])
PKG_CHECK_MODULES([CMOCKA], [cmocka], [have_cmocka=yes], [have_cmocka=no])
AM_CONDITIONAL([HAVE_CMOCKA], [test "$have_cmocka" = yes])

AC_ARG_WITH([qrencode],
    [AS_HELP_STRING([--without-qrencode], [leave the QR code out of the set-up page])])
AS_IF([test "$with_qrencode" != no],
    [PKG_CHECK_MODULES([QRENCODE], [libqrencode],
        [AC_DEFINE([HAVE_QRENCODE], [1], [Define if libqrencode is to be used.])
         DEPS_CFLAGS="$DEPS_CFLAGS $QRENCODE_CFLAGS"
         DEPS_LIBS="$DEPS_LIBS $QRENCODE_LIBS"],
        [AS_IF([test "$with_qrencode" = yes], [AC_MSG_ERROR([libqrencode was not found])])])])

AC_ARG_ENABLE([sanitizers],
    [AS_HELP_STRING([--enable-sanitizers], [build with AddressSanitizer and UBSan])])
AS_IF([test "$enable_sanitizers" = yes],
    [SANITIZE="-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer"])
AC_SUBST([SANITIZE])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [make compiler warnings errors])])
AS_IF([test "$enable_werror" = yes], [WERROR=-Werror])
AC_SUBST([WERROR])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
