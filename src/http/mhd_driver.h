/* Has a loop wait for libmicrohttpd's sockets: through its epoll descriptor, or else each by
 * itself. In the second case libmicrohttpd refuses descriptors from FD_SETSIZE on. */
#ifndef HTTP_MHD_DRIVER_H
#define HTTP_MHD_DRIVER_H

#include "base/loop.h"

#include <microhttpd.h>

/* The daemon must have been started with this. */
#ifdef HAVE_EPOLL
#define MHD_DRIVER_FLAG MHD_USE_EPOLL
#else
#define MHD_DRIVER_FLAG MHD_NO_FLAG
#endif

struct mhd_driver;

/* `run` is deferred whenever the daemon has work, and should call mhd_driver_run(). */
struct mhd_driver *mhd_driver_new(struct loop *loop, struct MHD_Daemon *mhd, struct task *run);
void mhd_driver_run(struct mhd_driver *driver);
/* Before the daemon is stopped. */
void mhd_driver_free(struct mhd_driver *driver);

#endif
