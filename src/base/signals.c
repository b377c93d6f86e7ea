#include "base/signals.h"

#include "base/signal_source.h"

#include <signal.h>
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
    int fd = signal_source_open((const int[]){SIGTERM, SIGINT}, 2, err);
    if (fd < 0)
        return false;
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
