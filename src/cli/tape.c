/* `record` and `replay`. */
#include "admin/admin.h"
#include "base/descriptor.h"
#include "cli/child.h"
#include "cli/commands.h"
#include "cli/print.h"
#include "cli/spawn.h"
#include "cli/state.h"
#include "cli/station.h"
#include "replay/deck.h"
#include "replay/tape_dir.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>

#define MOST_UNUSED_SHOWN 20

struct run {
    struct station station;
    struct deck deck;
    struct tape_admin admin;
    fd_set inherited;
    pid_t child; /* or 0 */
    int status;  /* the child's */
};

static void on_signal(struct station *station, struct caught_signal caught)
{
    struct run *run = CONTAINER(station, struct run, station);
    if (caught.number == SIGCHLD) {
        if (run->child && spawn_has_ended(run->child, &run->status))
            loop_stop(station->loop);
    } else if (!run->child) {
        loop_stop(station->loop);
    } else if (!caught.from_terminal) { /* a terminal signals the child by itself */
        kill(run->child, caught.number);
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

/* A command is told what to trust, so its CA can end with the run. Other clients have to have
 * installed theirs. */
static bool open_authority(struct run *run, struct error *err)
{
    const struct options *options = run->station.options;
    struct state state = {0};
    if (options->state || !options->command.count)
        state_locate(options, &state, NULL);
    run->station.settings.authority = run->admin.authority = authority_new(state.dir);
    return !options->state || authority_facts(run->admin.authority, err);
}

static bool start_child(struct run *run, struct error *err)
{
    const struct options *options = run->station.options;
    struct arena *arena = options->arena;
    const struct authority_facts *facts = authority_facts(run->admin.authority, err);
    struct child_plan plan = {
        .command = options->command,
        .address = run->station.address,
        .userinfo = gate_userinfo(arena, &options->gate),
        .inherited = &run->inherited,
    };
    if (!facts)
        return false;
    trust_add(arena, &plan.trust, facts->der);
    /* A host that a rule bypasses shows its own certificate. */
    if (run->deck.recorder && rules_bypass(&options->rules) &&
        !trust_add_file(arena, &plan.trust, run->station.settings.client.ca_file, err))
        return false;
    run->child = child_start(arena, &plan, err);
    if (!run->child)
        *options->exit_status = errno == ENOENT ? 127 : 126;
    return run->child != 0;
}

static bool start(struct run *run, bool records, bool plays, struct error *err)
{
    struct station *station = &run->station;
    const struct options *options = station->options;
    if (!station_open(station, options->command.count ? "127.0.0.1:0" : DEFAULT_LISTEN, err))
        return false;
    station->settings.deck = run->admin.deck = &run->deck;
    station->settings.pages = admin_answer_for_tape;
    station->settings.pages_arg = &run->admin;
    if (!open_authority(run, err) || !open_deck(run, records, plays, err) ||
        !station_listen(station, err) || !station_start(station, err))
        return false;
    station_announce(station);
    if (options->command.count && !start_child(run, err))
        return false;
    descriptor_raise_limit(); /* now that the child has the usual one */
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

/* Returns whether every request was a hit. */
static bool conclude_replay(const struct run *run)
{
    const struct options *options = run->station.options;
    struct player_totals totals = player_totals(run->deck.player, options->arena);
    report_unused(options, totals.unused);
    print_error("replayed %zu, missed %zu, unused %zu", totals.hits, totals.misses,
                totals.unused.count);
    return totals.misses == 0;
}

#define IF_MEANT "if that is meant, delete the old tape and record again"

/* An outage must not cost the old tape, though many commands pass whatever they are answered. */
static bool check_recording(const struct recorder *recorder, struct recorder_totals totals,
                            struct error *err)
{
    if (totals.lost)
        return FAIL(err, "failed to record %zu, as logged above", totals.lost);
    if (totals.unanswered && totals.recorded < totals.replaces)
        return FAIL(err, "the old tape has more, so the server may be down; " IF_MEANT);
    if (totals.replaces && totals.outages && totals.outages > recorder_old_outages(recorder))
        return FAIL(err,
                    "%zu got 502, 503, 504 or 511, more than on the old tape, so the server may be "
                    "down; " IF_MEANT,
                    totals.outages);
    return true;
}

static const char *idle_hint(const struct run *run, struct recorder_totals totals)
{
    bool was_used = totals.reserved || totals.lost || run->deck.player;
    return was_used ? "" : "; did the client use the proxy?";
}

/* Only a run that went well replaces a tape: an expired password must not cost the old one. */
static bool conclude_recording(const struct run *run, struct error *err)
{
    const char *dir = run->station.options->operands.items[0];
    struct recorder *recorder = run->deck.recorder;
    struct recorder_totals totals = recorder_totals(recorder);
    bool sound = recorder_finish(recorder, err) && check_recording(recorder, totals, err);
    bool keeps_old = totals.replaces && (run->status || !sound);
    if (!keeps_old && !recorder_commit(recorder, err))
        return false;
    if (keeps_old && totals.recorded)
        print_error("recorded %zu in %s/" TAPE_DRAFT "; since the run failed, %s is left as it was",
                    totals.recorded, dir, dir);
    else if (totals.replaces && !totals.recorded)
        print_error("recorded nothing, so %s is left as it was%s", dir, idle_hint(run, totals));
    else
        print_error("recorded %zu in %s%s", totals.recorded, dir, idle_hint(run, totals));
    if (totals.unanswered)
        print_error("%zu got no reply, and so are not recorded", totals.unanswered);
    return sound;
}

static bool run_deck(const struct options *options, bool records, bool plays, struct error *err)
{
    struct run run = {.station = {.options = options, .on_signal = on_signal},
                      .inherited = child_inheritance()};
    bool ok = start(&run, records, plays, err);
    if (ok)
        loop_run(run.station.loop);
    station_stop(&run.station);
    if (ok) {
        bool all_hit = !plays || conclude_replay(&run);
        *options->exit_status = run.status ? run.status : all_hit ? EXIT_SUCCESS : EXIT_MISS;
        ok = !records || conclude_recording(&run, err);
    }
    player_close(run.deck.player);
    recorder_close(run.deck.recorder);
    station_close(&run.station);
    return ok;
}

bool command_record(const struct options *options, struct error *err)
{
    return run_deck(options, true, options->only_new, err);
}

bool command_replay(const struct options *options, struct error *err)
{
    return run_deck(options, false, true, err);
}
