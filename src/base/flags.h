/* The command line of a program that has a few long options and no operands. For main(). */
#ifndef BASE_FLAGS_H
#define BASE_FLAGS_H

#include <stdbool.h>

#define EXIT_BAD_USAGE 2

/* A list of these ends with one that has no name. */
struct flag {
    const char *name;
    const char **value; /* if it takes one */
    bool *given;        /* if it does not */
    bool required;
};

struct program {
    const char *name, *usage;
    const struct flag *flags;
};

/* Also sees to --log-level. Exits after --help, --version or a mistake. */
void flags_read(const struct program *program, int argc, char **argv);

#endif
