/* Finds the command, and turns its result into an exit status. */
#include "base/xml.h"
#include "cli/commands.h"
#include "cli/print.h"
#include "http/client.h"

#include <stdlib.h>
#include <string.h>

#define REPORT (OPTIONS_STATE | OPTIONS_JSON)
#define TAPE (OPTIONS_OF_FILE | OPTIONS_CHILD)
#define HAR (OPTIONS_STATE | OPTIONS_POLICY | OPTIONS_REDACT)

static const struct command {
    const char *name; /* one word or two */
    const char *operands;
    size_t least, most;
    unsigned groups;
    command_fn *run;
    const char *summary;
} commands[] = {
    {"serve", "", 0, 0, OPTIONS_OF_SERVE, command_serve, "run the proxy"},
    {"record", "DIR [-- COMMAND...]", 1, 1, TAPE | OPTIONS_RECORD, command_record,
     "write all traffic to a tape"},
    {"replay", "DIR [-- COMMAND...]", 1, 1, TAPE, command_replay,
     "answer from a tape, and never from the network"},
    {"status", "", 0, 0, REPORT, command_status, "show origins, queue and cache"},
    {"dashboard", "", 0, 0, REPORT, command_dashboard, "print the dashboard's URL, with the token"},
    {"offline", "", 0, 0, REPORT, command_offline, "treat every origin as unreachable"},
    {"online", "", 0, 0, REPORT, command_online, "go back to detecting that"},
    {"queue list", "", 0, 0, REPORT, command_queue_list, "list the writes not yet delivered"},
    {"queue show", "ID", 1, 1, REPORT, command_queue_show, "show a write and its reply"},
    {"queue flush", "", 0, 0, REPORT, command_queue_flush, "send all that can be sent now"},
    {"queue retry", "ID", 1, 1, REPORT | OPTIONS_HEADER | OPTIONS_RETRY, command_queue_retry,
     "send a write again"},
    {"queue drop", "ID", 1, 1, REPORT, command_queue_drop, "give a write up for good"},
    {"cache list", "", 0, 0, REPORT, command_cache_list, "list the stored replies"},
    {"cache show", "KEY", 1, 1, REPORT, command_cache_show, "show one; the key's start will do"},
    {"cache purge", "[PATTERN]", 0, 1, REPORT, command_cache_purge,
     "remove all, or those whose URL or operation matches"},
    {"cache rules", "", 0, 0, REPORT, command_cache_rules, "show which reads follow which"},
    {"feed list", "", 0, 0, REPORT, command_feed_list, "list the feeds"},
    {"feed add", "URL", 1, 1, REPORT | OPTIONS_HEADER, command_feed_add,
     "subscribe to one, and fetch it"},
    {"feed remove", "URL|ID", 1, 1, REPORT, command_feed_remove, "forget one, with its history"},
    {"feed refresh", "[URL|ID]", 0, 1, REPORT, command_feed_refresh, "fetch one, or all, now"},
    {"feed import", "FILE", 1, 1, REPORT, command_feed_import,
     "subscribe to those in an OPML file"},
    {"feed export", "[FILE]", 0, 1, OPTIONS_STATE, command_feed_export, "write them as OPML"},
    {"explain", "REQUEST-FILE", 1, 1, REPORT | OPTIONS_POLICY | OPTIONS_EXPLAIN, command_explain,
     "show a request's operation, policy and key"},
    {"annotate", "WSDL", 1, 1, OPTIONS_WSDL | OPTIONS_ANNOTATE, command_annotate,
     "propose annotations, each with its reason"},
    {"check", "WSDL", 1, 1, OPTIONS_WSDL | OPTIONS_JSON, command_check,
     "find the mistakes in its annotations"},
    {"fabricate", "WSDL OPERATION", 2, 2, OPTIONS_WSDL | OPTIONS_FABRICATE, command_fabricate,
     "print the reply that it would get offline"},
    {"simulate", "TRACE", 1, 1, OPTIONS_EVICTION | OPTIONS_JSON, command_simulate,
     "try an eviction policy on a list of reads"},
    {"har import", "FILE DIR", 2, 2, HAR, command_har_import, "add an HTTP Archive to a tape"},
    {"har export", "DIR FILE", 2, 2, HAR, command_har_export, "write a tape as one"},
};

#define EACH_COMMAND(each)                                                                         \
    for (const struct command *(each) = commands; (each) < commands + COUNT(commands); (each)++)

static bool in_family(const struct command *command, const char *word)
{
    struct str rest = str_of(command->name);
    return str_is(str_cut(&rest, " "), word) && rest.len;
}

/* With `family`, only the commands that start with that word. */
static void print_overview(FILE *out, const char *family)
{
    fprintf(out,
            "usage: soapdish %s%sCOMMAND [OPTIONS]\n\n"
            "A caching proxy that keeps SOAP clients and feed readers working offline.\n\n",
            family ? family : "", family ? " " : "");
    EACH_COMMAND (command) {
        if (family && !in_family(command, family))
            continue;
        int width = fprintf(out, "  %s %s", command->name, command->operands);
        fprintf(out, "%*s%s\n", 31 - width, "", command->summary);
    }
    if (!family) {
        fputs("\nOptions of `serve`, with their defaults:\n", out);
        options_print(out, OPTIONS_OF_SERVE);
    }
    fputs("\n`soapdish COMMAND --help` lists a command's options, and `soapdish --version` prints "
          "the version.\n",
          out);
}

static void print_help(const struct command *command)
{
    printf("usage: soapdish %s [OPTIONS] %s\n\n  %s\n\n", command->name, command->operands,
           command->summary);
    options_print(stdout, command->groups);
}

static bool asks_for_help(char **args)
{
    for (; *args && strcmp(*args, "--") != 0; args++)
        if (strcmp(*args, "--help") == 0 || strcmp(*args, "-h") == 0)
            return true;
    return false;
}

/* Options may come before the command's words. Returns the place of the next word, or the end. */
static char **next_word(char **args)
{
    while (*args && str_starts(str_of(*args), "--")) {
        const struct option *option = option_find(str_of(*args + 2), ~0U);
        args += option && option_takes_value(option) && args[1] ? 2 : 1;
    }
    return args;
}

/* Removes the next word from `args`, and returns it; or NULL. */
static const char *take_word(char **args)
{
    char **at = next_word(args);
    const char *word = *at && **at != '-' ? *at : NULL;
    for (; word && *at; at++)
        at[0] = at[1];
    return word;
}

static bool is_family(const char *word)
{
    EACH_COMMAND (command)
        if (in_family(command, word))
            return true;
    return false;
}

static const struct command *find_command(const char *name)
{
    EACH_COMMAND (command)
        if (text_equal(command->name, name))
            return command;
    return NULL;
}

static bool check_operands(const struct command *command, struct words operands, struct error *err)
{
    if (operands.count < command->least)
        return FAIL(err, "`%s` needs %s", command->name, command->operands);
    if (operands.count > command->most)
        return FAIL(err, "unexpected argument '%s'", operands.items[command->most]);
    return true;
}

static int run_command(struct arena *arena, const struct command *command, char **args)
{
    struct options options;
    struct error err = {""};
    int status = EXIT_SUCCESS;
    xml_init();
    client_init();
    options_init(&options, arena);
    options.exit_status = &status;
    if (!options_read(&options, command->groups, args, &err) ||
        !check_operands(command, options.operands, &err)) {
        print_error("%s", err.text);
        fprintf(stderr, "Try `soapdish %s --help`.\n", command->name);
        return EXIT_USAGE;
    }
    mem_tune(options.threads);
    log_configure(options.log_level, options.log_format);
    if (command->run(&options, &err))
        return status;
    print_error("%s", err.text);
    return status ? status : EXIT_FAILURE;
}

static int run(struct arena *arena, char **args)
{
    if (text_equal(*args, "--version")) {
        puts(PACKAGE_STRING);
        return EXIT_SUCCESS;
    }
    const char *word = take_word(args);
    bool wants_help = asks_for_help(args) || text_equal(word, "help");
    if (text_equal(word, "help"))
        word = take_word(args);
    const char *family = word && is_family(word) ? word : NULL;
    const char *second = family ? take_word(args) : NULL;
    const char *name = second ? arena_printf(arena, "%s %s", family, second) : word;
    const struct command *command = find_command(name);
    if (command && !wants_help)
        return run_command(arena, command, args);
    if (command) {
        print_help(command);
        return EXIT_SUCCESS;
    }
    bool is_unknown = second || (word && !family);
    if (wants_help && !is_unknown) {
        print_overview(stdout, family);
        return EXIT_SUCCESS;
    }
    if (is_unknown)
        print_error("unknown command '%s'", name);
    else if (!word && *args)
        print_error("expected a command, not '%s'", *args);
    print_overview(stderr, family);
    return EXIT_USAGE;
}

/* A write that failed earlier may have left nothing to flush. */
static bool flush_output(struct error *err)
{
    if (fflush(stdout) != 0)
        return FAIL_ERRNO(err, "cannot write the output");
    return !ferror(stdout) || FAIL(err, "cannot write the output");
}

int main(int argc, char **argv)
{
    struct arena arena = {0};
    struct error err;
    int status = run(&arena, argv + (argc > 0));
    if (status == EXIT_SUCCESS && !flush_output(&err)) {
        print_error("%s", err.text);
        status = EXIT_FAILURE;
    }
    arena_free(&arena);
    return status;
}
