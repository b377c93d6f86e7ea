dnl SOAPDISH_FEATURE(NAME, HEADER, STATEMENT, WHAT) defines HAVE_NAME if the statement links.
dnl soapdish_cv_NAME=no on configure's command line turns one off, and --enable-fallbacks all.
AC_DEFUN([SOAPDISH_FEATURE],
    [AS_IF([test "$enable_fallbacks" = yes], [soapdish_cv_$1=no])
     AC_CACHE_CHECK([for $4], [soapdish_cv_$1],
         [AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <sys/types.h>
                                            #include <netinet/in.h>
                                            #include <$2>]], [[$3;]])],
             [soapdish_cv_$1=yes], [soapdish_cv_$1=no])])
     AS_IF([test "$soapdish_cv_$1" = yes],
         [AC_DEFINE([HAVE_]m4_toupper([$1]), [1], [Define to use $4.])])])

dnl All that the sources use beyond what Linux, the BSDs and macOS have in common.
AC_DEFUN([SOAPDISH_SYSTEM],
    [AC_ARG_ENABLE([fallbacks],
         [AS_HELP_STRING([--enable-fallbacks], [use no call that only some systems have])])
     SOAPDISH_FEATURE([epoll], [sys/epoll.h], [return epoll_create1(EPOLL_CLOEXEC)], [epoll])
     SOAPDISH_FEATURE([eventfd], [sys/eventfd.h], [return eventfd(0, EFD_CLOEXEC)], [eventfd])
     SOAPDISH_FEATURE([signalfd], [sys/signalfd.h], [return signalfd(-1, 0, 0)], [signalfd])
     SOAPDISH_FEATURE([accept4], [sys/socket.h], [return accept4(0, 0, 0, SOCK_CLOEXEC)], [accept4])
     SOAPDISH_FEATURE([sock_cloexec], [sys/socket.h], [return SOCK_CLOEXEC | SOCK_NONBLOCK],
         [SOCK_CLOEXEC])
     SOAPDISH_FEATURE([pollrdhup], [poll.h], [return POLLRDHUP], [POLLRDHUP])
     SOAPDISH_FEATURE([tcp_keepidle], [netinet/tcp.h], [return TCP_KEEPIDLE], [TCP_KEEPIDLE])
     SOAPDISH_FEATURE([tcp_keepcnt], [netinet/tcp.h], [return TCP_KEEPCNT + TCP_KEEPINTVL],
         [TCP_KEEPCNT])
     SOAPDISH_FEATURE([tcp_quickack], [netinet/tcp.h], [return TCP_QUICKACK], [TCP_QUICKACK])
     SOAPDISH_FEATURE([tcp_info], [netinet/tcp.h],
         [struct tcp_info info = {.tcpi_unacked = TCP_INFO}; return info.tcpi_retransmits],
         [TCP_INFO with retransmissions])
     SOAPDISH_FEATURE([memfd], [sys/mman.h],
         [
#ifndef __linux__
#error only Linux gives it a path under /proc
#endif
          return memfd_create("", MFD_CLOEXEC)], [memfd_create])
     SOAPDISH_FEATURE([spawn_closefrom], [spawn.h],
         [posix_spawn_file_actions_t actions;
          return posix_spawn_file_actions_addclosefrom_np(&actions, 3)],
         [posix_spawn_file_actions_addclosefrom_np])
     SOAPDISH_FEATURE([mallopt], [malloc.h], [return mallopt(M_ARENA_MAX, 0)], [mallopt])

     dnl Never turned off: the queue's promise rests on it.
     AC_CHECK_DECL([F_FULLFSYNC], [AC_DEFINE([HAVE_F_FULLFSYNC], [1], [Define to use F_FULLFSYNC.])],
         [], [[#include <fcntl.h>]])
     dnl GNU libiconv's header renames its functions.
     AC_SEARCH_LIBS([iconv_open], [iconv], [],
         [AC_SEARCH_LIBS([libiconv_open], [iconv], [], [AC_MSG_ERROR([iconv was not found])])])])
