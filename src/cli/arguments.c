/* Reads the command line. Not with getopt_long(), which takes abbreviations: scripts would come to
 * rely on them, and the next new option would break those. */
#include "cli/config.h"
#include "cli/options.h"

#include <string.h>

static bool reject(const char *arg, struct str name, struct error *err)
{
    if (option_find(name, ~0U))
        return FAIL(err, "this command does not take --%.*s", STR_ARG(name));
    return FAIL(err, "unknown option '%.*s'", (int)strcspn(arg, "="), arg);
}

/* Advances `args` past the option and its value. */
static bool read_option(struct options *options, unsigned groups, char ***args, struct error *err)
{
    const char *arg = *(*args)++, *value = strchr(arg, '=');
    struct str rest = str_of(arg[1] == '-' ? arg + 2 : strcmp(arg, "-o") == 0 ? "output" : arg);
    struct str name = str_cut(&rest, "=");
    const struct option *option = option_find(name, groups);
    if (!option)
        return reject(arg, name, err);
    if (value && !option_takes_value(option))
        return FAIL(err, "--%.*s takes no value", STR_ARG(name));
    if (!value && option_takes_value(option) && !**args)
        return FAIL(err, "%s needs a value", arg);
    value = value ? value + 1 : option_takes_value(option) ? *(*args)++ : "";
    return option_set(option, options, value, NULL, err) ||
           FAIL_WITHIN(err, "--%.*s", STR_ARG(name));
}

static bool read_arguments(struct options *options, unsigned groups, char **args, struct error *err)
{
    bool only_operands = false;
    while (*args) {
        if (!only_operands && strcmp(*args, "--") == 0)
            only_operands = *args++;
        else if (only_operands && (groups & OPTIONS_CHILD))
            words_add(options->arena, &options->command, *args++);
        else if (only_operands || (*args)[0] != '-' || !(*args)[1])
            words_add(options->arena, &options->operands, *args++);
        else if (!read_option(options, groups, &args, err))
            return false;
    }
    return !(only_operands && (groups & OPTIONS_CHILD) && !options->command.count) ||
           FAIL(err, "-- must be followed by a command");
}

bool options_read(struct options *options, unsigned groups, char **args, struct error *err)
{
    /* The first pass only finds the file, whose settings the second then overrides. */
    struct options first = *options;
    return read_arguments(&first, groups, args, err) &&
           (!first.config || config_read(options, first.config, err)) &&
           read_arguments(options, groups, args, err);
}
