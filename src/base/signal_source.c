#include "base/signal_source.h"

#include "base/descriptor.h"
#include "base/thread.h"

#include <errno.h>
#include <signal.h>
#include <unistd.h>

#ifdef HAVE_SIGNALFD
#include <sys/signalfd.h>

static int open_source(const sigset_t *set)
{
    return signalfd(-1, set, SFD_CLOEXEC | SFD_NONBLOCK);
}

bool signal_source_read(int fd, struct caught_signal *caught)
{
    struct signalfd_siginfo info;
    if (read(fd, &info, sizeof info) != sizeof info)
        return false;
    *caught = (struct caught_signal){(int)info.ssi_signo, info.ssi_code == SI_KERNEL};
    return true;
}
#else
static int ends[2];
static sigset_t wanted;

static void pass_on(int number, siginfo_t *info, void *context)
{
    (void)context;
    int code = errno;
    struct caught_signal caught = {.number = number};
#ifdef SI_KERNEL
    caught.from_terminal = info->si_code == SI_KERNEL;
#else
    caught.from_terminal = info->si_pid == 0;
#endif
    ssize_t written = write(ends[1], &caught, sizeof caught);
    (void)written; /* thousands are waiting, or nobody listens any more */
    errno = code;
}

/* The only thread that has them unblocked. sigwait() would not say who sent them. */
static void *receive(void *unused)
{
    pthread_sigmask(SIG_UNBLOCK, &wanted, NULL);
    while (pause() < 0)
        continue;
    return unused;
}

static int open_source(const sigset_t *set)
{
    struct sigaction action = {.sa_sigaction = pass_on, .sa_mask = *set, .sa_flags = SA_SIGINFO};
    pthread_t thread;
    wanted = *set;
    if (!descriptor_pipe(ends))
        return -1;
    for (int number = 1; number < NSIG; number++)
        if (sigismember(set, number) == 1)
            sigaction(number, &action, NULL);
    if (!thread_start(&thread, receive, NULL))
        return -1;
    pthread_detach(thread);
    return ends[0];
}

bool signal_source_read(int fd, struct caught_signal *caught)
{
    return read(fd, caught, sizeof *caught) == sizeof *caught;
}
#endif

int signal_source_open(const int *numbers, size_t count, struct error *err)
{
    sigset_t set;
    sigemptyset(&set);
    for (size_t i = 0; i < count; i++)
        sigaddset(&set, numbers[i]);
    sigprocmask(SIG_BLOCK, &set, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN); /* a file that cannot grow is an error to report */
    int fd = open_source(&set);
    if (fd < 0)
        error_set_errno(err, "cannot catch signals");
    return fd;
}
