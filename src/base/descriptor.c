#include "base/descriptor.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sys/resource.h>
#include <unistd.h>

int descriptor_prepare(int fd)
{
    if (fd >= 0) {
        fcntl(fd, F_SETFD, FD_CLOEXEC);
        fcntl(fd, F_SETFL, fcntl(fd, F_GETFL) | O_NONBLOCK);
    }
    return fd;
}

bool descriptor_pipe(int ends[2])
{
    if (pipe(ends) != 0)
        return false;
    descriptor_prepare(ends[0]);
    descriptor_prepare(ends[1]);
    return true;
}

bool descriptor_sync(int fd)
{
#ifdef HAVE_F_FULLFSYNC
    /* On macOS, fsync() leaves the data in the drive's cache. Not every file system can do better,
     * but a real failure must not be tried again: the second sync would have nothing to report. */
    if (fcntl(fd, F_FULLFSYNC) == 0)
        return true;
    if (errno != ENOTSUP && errno != ENOTTY && errno != EINVAL)
        return false;
#endif
    return fsync(fd) == 0;
}

void descriptor_raise_limit(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0)
        return;
    rlim_t most = limit.rlim_max;
#ifdef OPEN_MAX
    if (most == RLIM_INFINITY) /* macOS says so, but refuses it */
        most = OPEN_MAX;
#endif
    if (most > limit.rlim_cur)
        setrlimit(RLIMIT_NOFILE, &(struct rlimit){most, limit.rlim_max});
}
