#include "http/mhd_driver.h"

#include "base/mem.h"

#include <stdlib.h>

#ifdef HAVE_EPOLL
#define MOST_WATCHES 1
#else
#define MOST_WATCHES FD_SETSIZE
#endif

struct mhd_driver {
    struct loop *loop;
    struct MHD_Daemon *mhd;
    struct task *run;
    size_t count;
    struct watch watches[MOST_WATCHES];
};

static void on_ready(void *arg, unsigned events)
{
    (void)events;
    struct mhd_driver *driver = arg;
    task_defer(driver->loop, driver->run);
}

static void watch_one(struct mhd_driver *driver, int fd, unsigned events)
{
    struct watch *watch = &driver->watches[driver->count++];
    *watch = (struct watch){.fd = fd, .ready = on_ready, .arg = driver};
    loop_watch(driver->loop, watch, events);
}

static void watch_none(struct mhd_driver *driver)
{
    while (driver->count)
        loop_watch(driver->loop, &driver->watches[--driver->count], 0);
}

#ifdef HAVE_EPOLL
static void watch_all(struct mhd_driver *driver)
{
    watch_one(driver, MHD_get_daemon_info(driver->mhd, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd,
              LOOP_READ);
}

void mhd_driver_run(struct mhd_driver *driver)
{
    MHD_run(driver->mhd);
}
#else
static void watch_all(struct mhd_driver *driver)
{
    fd_set reads = {0}, writes = {0}, errors = {0};
    MHD_socket last = MHD_INVALID_SOCKET;
    MHD_get_fdset(driver->mhd, &reads, &writes, &errors, &last);
    for (int fd = 0; fd <= last; fd++) {
        unsigned events =
            (FD_ISSET(fd, &reads) ? LOOP_READ : 0) | (FD_ISSET(fd, &writes) ? LOOP_WRITE : 0);
        if (events)
            watch_one(driver, fd, events);
    }
}

void mhd_driver_run(struct mhd_driver *driver)
{
    watch_none(driver); /* it may close any of them */
    MHD_run(driver->mhd);
    watch_all(driver);
}
#endif

struct mhd_driver *mhd_driver_new(struct loop *loop, struct MHD_Daemon *mhd, struct task *run)
{
    struct mhd_driver *driver = xalloc(sizeof *driver);
    driver->loop = loop;
    driver->mhd = mhd;
    driver->run = run;
    watch_all(driver);
    return driver;
}

void mhd_driver_free(struct mhd_driver *driver)
{
    watch_none(driver);
    free(driver);
}
