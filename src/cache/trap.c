#include "cache/trap.h"

#include "base/mem.h"

#include <signal.h>
#include <stdbool.h>

static const int crashes[] = {SIGBUS, SIGSEGV, SIGABRT};
static struct sigaction earlier[COUNT(crashes)];
static _Thread_local sigjmp_buf *volatile trap;

static void on_crash(int number, siginfo_t *info, void *context)
{
    (void)context;
    sigjmp_buf *escape = trap;
    bool was_sent = info->si_code <= 0;
    trap = NULL;
    if (escape)
        siglongjmp(*escape, 1);
    /* Any other crash takes its usual course, when the instruction is tried again. */
    for (size_t i = 0; i < COUNT(crashes); i++)
        sigaction(crashes[i], &earlier[i], NULL);
    if (was_sent)
        raise(number);
}

void trap_install(void)
{
    /* Unblocked while it is handled, so that no mask needs saving for the jump. */
    struct sigaction action = {.sa_sigaction = on_crash, .sa_flags = SA_SIGINFO | SA_NODEFER},
                     before;
    for (size_t i = 0; i < COUNT(crashes); i++)
        if (sigaction(crashes[i], &action, &before) == 0 && before.sa_sigaction != on_crash)
            earlier[i] = before;
}

void trap_set(sigjmp_buf *escape)
{
    trap = escape;
}
