/* A way back from a crash in reading a mapped file that somebody else has cut short or overwritten.
 *
 * Call trap_install() before starting threads. Each thread has its own trap. */
#ifndef CACHE_TRAP_H
#define CACHE_TRAP_H

#include <setjmp.h>

void trap_install(void);
/* Until it is set to NULL again, a crash of this thread jumps there. */
void trap_set(sigjmp_buf *escape);

#endif
