dnl SOAPDISH_IF_TAKEN(FLAGS, THEN, ELSE) tests whether a program builds with them, and no warning.
AC_DEFUN([SOAPDISH_IF_TAKEN],
    [AC_MSG_CHECKING([whether $CC takes $1])
     soapdish_cflags=$CFLAGS
     CFLAGS="$1 $CFLAGS -Werror"
     AC_LINK_IFELSE(
         [AC_LANG_PROGRAM([[#include <stdio.h>]], [[char line[9]; return !fgets(line, 9, stdin);]])],
         [soapdish_taken=yes], [soapdish_taken=no])
     CFLAGS=$soapdish_cflags
     AC_MSG_RESULT([$soapdish_taken])
     AS_IF([test $soapdish_taken = yes], [$2], [$3])])

dnl Leaves alone a level that the compiler or the user has set. Sanitizers cannot see into the
dnl checked functions, and without optimisation there are none.
AC_DEFUN([SOAPDISH_FORTIFY],
    [AS_CASE(["$SANITIZE $CFLAGS"], [*-fsanitize=*], [],
         [AC_COMPILE_IFELSE([AC_LANG_PROGRAM([[
#if defined _FORTIFY_SOURCE || !defined __OPTIMIZE__
#error
#endif
          ]])],
             [for flag in -D_FORTIFY_SOURCE=3 -D_FORTIFY_SOURCE=2; do
                  SOAPDISH_IF_TAKEN([$flag], [HARDEN_CFLAGS="$HARDEN_CFLAGS $flag"; break])
              done])])])

dnl Sets HARDEN_CFLAGS and HARDEN_LDFLAGS. The user's flags come after these, and so prevail.
AC_DEFUN([SOAPDISH_HARDENING],
    [AC_ARG_ENABLE([hardening],
         [AS_HELP_STRING([--disable-hardening], [add no hardening flags to the compiler's own])])
     AS_IF([test "$enable_hardening" != no],
         [SOAPDISH_FORTIFY
          for flag in -fstack-protector-strong -fstack-clash-protection -fcf-protection \
                      -mbranch-protection=standard; do
              SOAPDISH_IF_TAKEN([$flag], [HARDEN_CFLAGS="$HARDEN_CFLAGS $flag"])
          done
          SOAPDISH_IF_TAKEN([-fPIE -pie], [HARDEN_CFLAGS="$HARDEN_CFLAGS -fPIE" HARDEN_LDFLAGS=-pie])
          for flag in -Wl,-z,relro -Wl,-z,now -Wl,-z,noexecstack; do
              SOAPDISH_IF_TAKEN([$flag], [HARDEN_LDFLAGS="$HARDEN_LDFLAGS $flag"])
          done])
     AC_SUBST([HARDEN_CFLAGS])
     AC_SUBST([HARDEN_LDFLAGS])])
