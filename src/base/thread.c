#include "base/thread.h"

#include <errno.h>

/* What glibc gives. The 128 KiB of musl and the 512 KiB of macOS are little for deep XML. */
#define STACK_SIZE ((size_t)8 << 20)

bool thread_start(pthread_t *thread, void *(*run)(void *), void *arg)
{
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    int code = pthread_create(thread, &attributes, run, arg);
    pthread_attr_destroy(&attributes);
    errno = code;
    return !code;
}
