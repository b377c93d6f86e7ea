#include "replay/player.h"

#include "base/log.h"
#include "base/pool.h"
#include "replay/difference.h"
#include "replay/redact.h"
#include "replay/tape.h"

#include <pthread.h>
#include <stdlib.h>

#define FILES_PER_THREAD 64 /* fewer are not worth starting one for */

struct track {
    struct recording recording;
    struct digest key, variant;
    const char *damage; /* or NULL */
    bool used;
    struct facts facts; /* once the player has studied the tape */
};

/* The recordings for one key. */
struct sequence {
    struct track **tracks;
    size_t count, played;
};

/* The tracks that one thread reads, and their memory. */
struct batch {
    struct player *player;
    struct arena arena;
    size_t first, end;
};

struct player {
    const char *dir;
    struct matching matching;
    struct words names;
    struct track *tracks; /* one for each name */
    struct batch *batches;
    size_t batch_count;

    pthread_mutex_t studying; /* for `studied` and the facts; taken first */
    bool studied;
    struct arena facts_arena;

    pthread_mutex_t lock; /* for the rest, and `used` */
    struct arena arena;
    struct map sequences; /* by key, variant, or set of tracks; keys may share one */
    struct secrets secrets;
    size_t hits, misses;
};

/* Loading */

/* Of all that reading a file leaves in an arena, only this is needed afterwards. */
static struct recording compact_copy(struct arena *arena, const struct recording *recording)
{
    struct buf packed = {0};
    pack_request(&packed, &recording->request);
    pack_response(&packed, &recording->response);
    struct unpacker in = {arena_copy(arena, buf_str(&packed)), arena, false};
    struct recording kept = {.name = recording->name, .request = unpack_request(&in)};
    kept.response = unpack_response(&in);
    buf_free(&packed);
    return kept;
}

static void load_batch(void *arg)
{
    struct batch *batch = arg;
    struct player *player = batch->player;
    for (size_t i = batch->first; i < batch->end; i++) {
        struct track *track = &player->tracks[i];
        struct arena scratch = {0};
        struct recording recording;
        struct error err;
        if (tape_read(&scratch, player->dir, player->names.items[i], &recording, &err)) {
            struct likeness likeness =
                likeness_of(&scratch, &player->matching, &recording.request, false);
            track->key = likeness.key;
            track->variant = likeness.variant;
            track->recording = compact_copy(&batch->arena, &recording);
        } else {
            track->damage = arena_text(&batch->arena, str_of(err.text));
        }
        arena_free(&scratch);
    }
}

static void load_tracks(struct player *player, size_t threads)
{
    size_t count = player->names.count, wanted = count / FILES_PER_THREAD + 1;
    player->batch_count = wanted < threads ? wanted : threads;
    player->tracks = arena_alloc(&player->arena, count * sizeof(struct track));
    player->batches = arena_alloc(&player->arena, player->batch_count * sizeof(struct batch));
    struct pool *pool = pool_new(player->batch_count);
    for (size_t i = 0; i < player->batch_count; i++) {
        player->batches[i] = (struct batch){.player = player,
                                            .first = count * i / player->batch_count,
                                            .end = count * (i + 1) / player->batch_count};
        pool_run(pool, load_batch, NULL, NULL, &player->batches[i]);
    }
    pool_free(pool);
}

static struct sequence *sequence_for(struct player *player, const struct digest *key)
{
    struct sequence *sequence = map_get(&player->sequences, MAP_KEY(*key));
    if (!sequence)
        map_put(&player->sequences, MAP_KEY(*key),
                sequence = ARENA_NEW(&player->arena, struct sequence));
    return sequence;
}

static void extend(struct arena *arena, struct sequence *sequence, struct track *track)
{
    sequence->tracks =
        arena_extend(arena, sequence->tracks, sequence->count, sizeof(struct track *));
    sequence->tracks[sequence->count++] = track;
}

static bool index_tracks(struct player *player, struct error *err)
{
    size_t damaged = 0;
    for (struct track *track = player->tracks; track < player->tracks + player->names.count;
         track++) {
        if (track->damage) {
            log_line(LOG_ERROR, "%s", track->damage);
            damaged++;
            continue;
        }
        extend(&player->arena, sequence_for(player, &track->key), track);
        extend(&player->arena, sequence_for(player, &track->variant), track);
    }
    return !damaged || FAIL(err, "the tape %s has %zu damaged file%s", player->dir, damaged,
                            damaged == 1 ? "" : "s");
}

struct player *player_open(const char *dir, struct matching matching, size_t threads,
                           struct error *err)
{
    struct player *player = xalloc(sizeof *player);
    player->dir = arena_text(&player->arena, str_of(dir));
    player->matching = matching;
    pthread_mutex_init(&player->studying, NULL);
    pthread_mutex_init(&player->lock, NULL);
    bool listed = tape_list(&player->arena, dir, &player->names, err);
    if (listed)
        load_tracks(player, threads);
    if (listed && index_tracks(player, err))
        return player;
    player_close(player);
    return NULL;
}

void player_close(struct player *player)
{
    if (!player)
        return;
    for (size_t i = 0; i < player->batch_count; i++)
        arena_free(&player->batches[i].arena);
    map_clear(&player->sequences, NULL);
    pthread_mutex_destroy(&player->studying);
    pthread_mutex_destroy(&player->lock);
    secrets_free(&player->secrets);
    arena_free(&player->facts_arena);
    arena_free(&player->arena);
    free(player);
}

/* Comparing, for requests that no key matches */

static struct facts copy_facts(struct arena *arena, struct facts facts)
{
    struct facts copy = {arena_alloc(arena, facts.count * sizeof(struct fact)), facts.count};
    for (size_t i = 0; i < facts.count; i++) {
        const struct fact *fact = &facts.items[i];
        copy.items[i] = (struct fact){fact->kind, arena_text(arena, str_of(fact->path)),
                                      arena_text(arena, str_of(fact->name)),
                                      arena_text(arena, str_of(fact->space)),
                                      arena_text(arena, str_of(fact->value))};
    }
    return copy;
}

/* Redacts each again, for rules that are newer than the tape, and files written by hand. */
static void study(struct player *player)
{
    pthread_mutex_lock(&player->studying);
    for (size_t i = 0; !player->studied && i < player->names.count; i++) {
        struct arena scratch = {0};
        struct request request = player->tracks[i].recording.request;
        redact_alone(&scratch, player->matching.rules, &request);
        player->tracks[i].facts = copy_facts(
            &player->facts_arena, likeness_of(&scratch, &player->matching, &request, true).facts);
        arena_free(&scratch);
    }
    player->studied = true;
    pthread_mutex_unlock(&player->studying);
}

static struct sequence find_fitting(struct player *player, struct arena *arena,
                                    const struct request *request)
{
    struct facts asked = likeness_of(arena, &player->matching, request, true).facts;
    struct sequence fitting = {0};
    study(player);
    for (size_t i = 0; i < player->names.count; i++)
        if (facts_fit(player->tracks[i].facts, asked))
            extend(arena, &fitting, &player->tracks[i]);
    return fitting;
}

/* Playing */

/* With the lock held. */
static const struct recording *play(struct player *player, struct sequence *sequence, bool repeats)
{
    if (sequence->played == sequence->count && !repeats)
        return NULL;
    sequence->played += sequence->played < sequence->count;
    struct track *track = sequence->tracks[sequence->played - 1];
    track->used = true;
    player->hits++;
    return &track->recording;
}

/* With the lock held. A variant has a count of its own only if the tape has others. */
static struct sequence *find_sequence(const struct player *player, const struct likeness *likeness)
{
    struct sequence *all = map_get(&player->sequences, MAP_KEY(likeness->key));
    struct sequence *variant = map_get(&player->sequences, MAP_KEY(likeness->variant));
    return all && variant && variant->count < all->count ? variant : all;
}

/* With the lock held. Requests that fit the same recordings share a sequence. */
static struct sequence *shared_sequence(struct player *player, struct sequence fitting)
{
    struct str tracks = {(const char *)fitting.tracks, fitting.count * sizeof(struct track *)};
    struct sequence *sequence = sequence_for(player, &fitting.tracks[0]->key);
    if (str_equal(tracks, (struct str){(const char *)sequence->tracks,
                                       sequence->count * sizeof(struct track *)}))
        return sequence;
    struct digest key = digest_of(tracks);
    sequence = sequence_for(player, &key);
    while (sequence->count < fitting.count)
        extend(&player->arena, sequence, fitting.tracks[sequence->count]);
    return sequence;
}

const struct recording *player_next(struct player *player, struct arena *arena,
                                    const struct request *request, bool repeats)
{
    struct likeness likeness = likeness_of(arena, &player->matching, request, false);
    pthread_mutex_lock(&player->lock);
    struct sequence *sequence = find_sequence(player, &likeness);
    if (!sequence) {
        pthread_mutex_unlock(&player->lock);
        struct sequence fitting = find_fitting(player, arena, request);
        if (!fitting.count)
            return NULL;
        pthread_mutex_lock(&player->lock);
        sequence = shared_sequence(player, fitting);
        map_put(&player->sequences, MAP_KEY(likeness.key), sequence);
    }
    const struct recording *recording = play(player, sequence, repeats);
    pthread_mutex_unlock(&player->lock);
    return recording;
}

void player_learn(struct player *player, const struct secrets *secrets)
{
    pthread_mutex_lock(&player->lock);
    secrets_merge(&player->secrets, secrets);
    pthread_mutex_unlock(&player->lock);
}

const char *player_scrub(struct player *player, struct arena *arena, const char *text)
{
    pthread_mutex_lock(&player->lock);
    struct str scrubbed = secrets_scrub(&player->secrets, arena, str_of(text), false);
    pthread_mutex_unlock(&player->lock);
    return scrubbed.ptr;
}

void player_note_miss(struct player *player)
{
    pthread_mutex_lock(&player->lock);
    player->misses++;
    pthread_mutex_unlock(&player->lock);
}

const char *player_miss(struct player *player, struct arena *arena, const struct request *request)
{
    struct inquiry inquiry = inquiry_of(likeness_of(arena, &player->matching, request, true).facts);
    const struct track *nearest = NULL;
    uint64_t least = UINT64_MAX;
    player_note_miss(player);
    study(player);
    for (size_t i = 0; i < inquiry.facts.count; i++)
        inquiry.facts.items[i].value = player_scrub(player, arena, inquiry.facts.items[i].value);
    for (size_t i = 0; i < player->names.count; i++) {
        uint64_t distance = inquiry_distance(&inquiry, player->tracks[i].facts);
        nearest = distance < least ? &player->tracks[i] : nearest;
        least = distance < least ? distance : least;
    }
    const char *text = nearest
                           ? arena_printf(arena, "The nearest is %s: %s", nearest->recording.name,
                                          inquiry_explain(arena, &inquiry, nearest->facts))
                           : "The tape is empty";
    map_clear(&inquiry.by_path, NULL);
    return text;
}

void player_rewind(struct player *player)
{
    pthread_mutex_lock(&player->lock);
    MAP_EACH (node, &player->sequences)
        ((struct sequence *)node->value)->played = 0;
    pthread_mutex_unlock(&player->lock);
}

struct player_totals player_totals(struct player *player, struct arena *arena)
{
    pthread_mutex_lock(&player->lock);
    struct player_totals totals = {player->hits, player->misses, {0}};
    for (size_t i = 0; i < player->names.count; i++)
        if (!player->tracks[i].used)
            words_add(arena, &totals.unused, player->names.items[i]);
    pthread_mutex_unlock(&player->lock);
    return totals;
}
