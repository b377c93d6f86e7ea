/* Preloaded into the proxy. While the file $SABOTAGE/sync exists, syncs fail; and the wall clock is
 * ahead by the seconds that the symbolic link $SABOTAGE/clock spells. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

struct path {
    char text[4096];
};

static struct path path_of(const char *name)
{
    struct path path;
    snprintf(path.text, sizeof path.text, "%s/%s", getenv("SABOTAGE"), name);
    return path;
}

int fsync(int fd)
{
    if (access(path_of("sync").text, F_OK) != 0)
        return (int)syscall(SYS_fsync, fd);
    errno = EIO;
    return -1;
}

int fdatasync(int fildes)
{
    return fsync(fildes);
}

int clock_gettime(clockid_t clock_id, struct timespec *tp)
{
    char seconds[32] = "";
    int result = (int)syscall(SYS_clock_gettime, clock_id, tp), code = errno;
    if (clock_id == CLOCK_REALTIME &&
        readlink(path_of("clock").text, seconds, sizeof seconds - 1) > 0)
        tp->tv_sec += strtol(seconds, NULL, 10);
    errno = code;
    return result;
}
