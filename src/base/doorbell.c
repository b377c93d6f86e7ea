#include "base/doorbell.h"

#include "base/descriptor.h"

#include <stdint.h>
#include <unistd.h>

#ifdef HAVE_EVENTFD
#include <sys/eventfd.h>

bool doorbell_open(struct doorbell *doorbell)
{
    doorbell->bell = doorbell->button = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    return doorbell->bell >= 0;
}
#else
bool doorbell_open(struct doorbell *doorbell)
{
    int ends[2] = {-1, -1};
    bool ok = descriptor_pipe(ends);
    *doorbell = (struct doorbell){ends[0], ends[1]};
    return ok;
}
#endif

void doorbell_close(const struct doorbell *doorbell)
{
    if (doorbell->bell >= 0)
        close(doorbell->bell);
    if (doorbell->button != doorbell->bell)
        close(doorbell->button);
}

void doorbell_ring(const struct doorbell *doorbell)
{
    uint64_t once = 1;
    ssize_t written = write(doorbell->button, &once, sizeof once);
    (void)written; /* one that is full rings already */
}

void doorbell_silence(const struct doorbell *doorbell)
{
    uint64_t rings[16];
    ssize_t got = read(doorbell->bell, rings, sizeof rings);
    (void)got; /* what is left only rings it once more */
}
