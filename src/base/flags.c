#include "base/flags.h"

#include "base/log.h"
#include "base/text.h"

#include <getopt.h>
#include <stdlib.h>

#define MOST_FLAGS 16

enum {
    OWN = 0,
    SHOW_HELP = 'h',
    SHOW_VERSION = 'V',
    SET_LOG_LEVEL = 'l'
};

static _Noreturn void refuse(const struct program *program, const char *what, const char *word)
{
    if (what)
        fprintf(stderr, "%s: %s%s\n", program->name, what, word);
    fprintf(stderr, "Try `%s --help`.\n", program->name);
    exit(EXIT_BAD_USAGE);
}

static void take_common(const struct program *program, int which)
{
    struct error err;
    int level;
    switch (which) {
    case SHOW_HELP:
        printf("%s  --log-level LEVEL   error, warn, info (the default) or debug\n",
               program->usage);
        exit(EXIT_SUCCESS);
    case SHOW_VERSION:
        printf("%s %s\n", program->name, PACKAGE_VERSION);
        exit(EXIT_SUCCESS);
    case SET_LOG_LEVEL:
        if (!text_to_choice(optarg, "error|warn|info|debug", &level, &err))
            refuse(program, "--log-level: ", err.text);
        log_configure((enum log_level)level, LOG_TEXT);
        break;
    default:
        refuse(program, NULL, NULL); /* getopt has said why */
    }
}

void flags_read(const struct program *program, int argc, char **argv)
{
    struct option options[MOST_FLAGS] = {{0}}, *next = options;
    const struct flag *flag;
    for (flag = program->flags; flag->name; flag++)
        *next++ =
            (struct option){flag->name, flag->value ? required_argument : no_argument, 0, OWN};
    *next++ = (struct option){"help", no_argument, NULL, SHOW_HELP};
    *next++ = (struct option){"version", no_argument, NULL, SHOW_VERSION};
    *next = (struct option){"log-level", required_argument, NULL, SET_LOG_LEVEL};

    for (int which, at = 0; (which = getopt_long(argc, argv, "h", options, &at)) != -1;) {
        if (which != OWN)
            take_common(program, which);
        else if (program->flags[at].value)
            *program->flags[at].value = optarg;
        else
            *program->flags[at].given = true;
    }
    if (optind < argc)
        refuse(program, "unexpected argument: ", argv[optind]);
    for (flag = program->flags; flag->name; flag++)
        if (flag->required && flag->value && !*flag->value)
            refuse(program, "it needs --", flag->name);
}
