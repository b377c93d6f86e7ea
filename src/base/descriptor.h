/* File descriptors, where systems differ. On failure errno says why. */
#ifndef BASE_DESCRIPTOR_H
#define BASE_DESCRIPTOR_H

#include <stdbool.h>

/* Makes it non-blocking, and closed on exec. Returns it, and takes -1. */
int descriptor_prepare(int fd);
/* Both ends are prepared. */
bool descriptor_pipe(int ends[2]);
/* Returns once what was written to the file or directory would outlast a power cut. */
bool descriptor_sync(int fd);
/* For as many connections as the system allows. */
void descriptor_raise_limit(void);

#endif
