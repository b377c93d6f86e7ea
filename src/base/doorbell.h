/* A descriptor that any thread can make readable: an eventfd, or else a pipe. */
#ifndef BASE_DOORBELL_H
#define BASE_DOORBELL_H

#include <stdbool.h>

struct doorbell {
    int bell; /* the one to watch */
    int button;
};

/* False, with errno set, on failure. It may be closed even then. */
bool doorbell_open(struct doorbell *doorbell);
void doorbell_close(const struct doorbell *doorbell);
void doorbell_ring(const struct doorbell *doorbell);
void doorbell_silence(const struct doorbell *doorbell);

#endif
