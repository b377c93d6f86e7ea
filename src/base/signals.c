#include "base/signals.h"

#include <signal.h>
#include <sys/signalfd.h>
#include <unistd.h>

static void on_signal(void *arg, unsigned events)
{
    (void)events;
    struct stopper *stopper = arg;
    stopper->signalled = true;
    loop_watch(stopper->loop, &stopper->watch, 0);
    loop_stop(stopper->loop);
}

bool stopper_start(struct stopper *stopper, struct loop *loop, struct error *err)
{
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, SIGTERM);
    sigaddset(&set, SIGINT);
    int fd = signalfd(-1, &set, SFD_CLOEXEC | SFD_NONBLOCK);
    if (fd < 0)
        return FAIL_ERRNO(err, "cannot catch signals");
    sigprocmask(SIG_BLOCK, &set, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    *stopper = (struct stopper){loop, {.fd = fd, .ready = on_signal, .arg = stopper}, false};
    loop_watch(loop, &stopper->watch, LOOP_READ);
    return true;
}

void stopper_end(struct stopper *stopper)
{
    if (!stopper->loop)
        return;
    loop_watch(stopper->loop, &stopper->watch, 0);
    close(stopper->watch.fd);
}
