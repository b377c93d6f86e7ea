/* `record` and `replay`. */
#include "admin/admin.h"
#include "cli/child.h"
#include "cli/commands.h"
#include "cli/print.h"
#include "cli/station.h"
#include "replay/deck.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>

#define MOST_UNUSED_SHOWN 20

struct run {
    struct station station;
    struct deck deck;
    pid_t child; /* or 0 */
    int status;  /* the child's */
};

static void on_signal(struct station *station, const struct signalfd_siginfo *info)
{
    struct run *run = CONTAINER(station, struct run, station);
    if (info->ssi_signo == SIGCHLD) {
        if (run->child && child_has_ended(run->child, &run->status))
            loop_stop(station->loop);
    } else if (!run->child) {
        loop_stop(station->loop);
    } else if (info->ssi_code != SI_KERNEL) { /* a terminal signals the child by itself */
        kill(run->child, (int)info->ssi_signo);
    }
}

static bool open_deck(struct run *run, bool records, bool plays, struct error *err)
{
    const struct options *options = run->station.options;
    const char *dir = options->operands.items[0];
    struct matching matching = {&options->rules, run->station.library};
    if (records && !(run->deck.recorder = recorder_open(dir, &options->rules, plays, err)))
        return false;
    return !plays || (run->deck.player = player_open(dir, matching, options->threads, err));
}

static bool start(struct run *run, bool records, bool plays, struct error *err)
{
    struct station *station = &run->station;
    const struct options *options = station->options;
    if (!station_open(station, options->command.count ? "127.0.0.1:0" : DEFAULT_LISTEN, err))
        return false;
    station->settings.deck = station->settings.pages_arg = &run->deck;
    station->settings.pages = admin_answer_for_tape;
    if (!open_deck(run, records, plays, err) || !station_listen(station, err) ||
        !station_start(station, err))
        return false;
    station_announce(station);
    if (options->command.count) {
        run->child = child_start(options->arena, options->command, station->address, err);
        if (!run->child) {
            *options->exit_status = errno == ENOENT ? 127 : 126;
            return false;
        }
    }
    station_raise_limits(); /* now that the child has the usual ones */
    return true;
}

static void report_unused(const struct options *options, struct words names)
{
    for (size_t i = 0; i < names.count; i++) {
        if (i == MOST_UNUSED_SHOWN && options->log_level < LOG_DEBUG) {
            print_error("unused: and %zu more, which --log-level debug lists", names.count - i);
            return;
        }
        print_error("unused: %s", names.items[i]);
    }
}

/* Returns the exit status. */
static int summarise(const struct run *run)
{
    const struct options *options = run->station.options;
    const struct deck *deck = &run->deck;
    struct player_totals played =
        deck->player ? player_totals(deck->player, options->arena) : (struct player_totals){0};
    struct recorder_totals taken =
        deck->recorder ? recorder_totals(deck->recorder) : (struct recorder_totals){0};
    report_unused(options, played.unused);
    if (deck->player)
        print_error("replayed %zu, missed %zu, unused %zu", played.hits, played.misses,
                    played.unused.count);
    if (deck->recorder)
        print_error("recorded %zu in %s%s", taken.recorded, options->operands.items[0],
                    taken.recorded || deck->player
                        ? ""
                        : ", which is left as it was; did the client use the proxy?");
    if (taken.lost)
        print_error("failed to record %zu, as logged above", taken.lost);
    return run->status     ? run->status
           : played.misses ? EXIT_MISS
           : taken.lost    ? EXIT_FAILURE
                           : EXIT_SUCCESS;
}

static bool run_deck(const struct options *options, bool records, bool plays, struct error *err)
{
    struct run run = {.station = {.options = options, .on_signal = on_signal}};
    bool started = start(&run, records, plays, err);
    if (started)
        loop_run(run.station.loop);
    station_stop(&run.station);
    if (started)
        *options->exit_status = summarise(&run);
    player_close(run.deck.player);
    recorder_close(run.deck.recorder);
    station_close(&run.station);
    return started;
}

bool command_record(const struct options *options, struct error *err)
{
    return run_deck(options, true, options->only_new, err);
}

bool command_replay(const struct options *options, struct error *err)
{
    return run_deck(options, false, true, err);
}
