#include "replay/recorder.h"

#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "http/coding.h"
#include "replay/redact.h"
#include "replay/tape.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define TAPE_MARK "### soapdish tape"

/* A file that this recorder has written. */
struct written {
    uint64_t number;
    const char *name;
    struct str text;
    struct str hidden; /* the bodies that its text has in base64 */
};

struct recorder {
    struct arena arena;
    const char *path;
    int dir;
    int target; /* where files are written: the same, or the draft of a tape that is to be replaced
                 */
    const struct rules *rules;
    atomic_uint_fast64_t last_number;
    atomic_size_t reserved, lost;

    pthread_mutex_t lock;  /* for the rest, and the arena */
    struct words obsolete; /* the files of the tape that is being replaced */
    struct secrets secrets;
    size_t scrubbed; /* how many of them have been sought in the files */
    struct written *files;
    size_t count;
};

/* A file that is not a recording is not ours to remove, even if it is named like one. */
static bool check_is_ours(struct recorder *recorder, const char *name, struct error *err)
{
    struct arena arena = {0};
    struct str file;
    bool ours = file_read(&arena, recorder->dir, name, &file, err);
    file = str_upto(text_as_utf8(&arena, file), 1024);
    struct str marked = str_from(file, str_find(file, TAPE_MARK));
    if (ours && file.len && !marked.len)
        ours = FAIL(err, "%s/%s is not a recording; move it away, or use another directory",
                    recorder->path, name);
    else if (ours && strtoull(arena_text(&arena, str_from(marked, strlen(TAPE_MARK))), NULL, 10) >
                         TAPE_VERSION)
        ours = FAIL(err, "%s/%s needs a newer soapdish", recorder->path, name);
    arena_free(&arena);
    return ours;
}

static bool open_target(struct recorder *recorder, struct error *err)
{
    struct arena *arena = &recorder->arena;
    const char *draft = arena_printf(arena, "%s/" RECORDER_DRAFT, recorder->path);
    const char *path = recorder->obsolete.count ? draft : recorder->path;
    struct words stale = {0};
    if (recorder->obsolete.count &&
        !(dir_create_shared(draft, err) && tape_list(arena, draft, &stale, err)))
        return false;
    recorder->target = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (recorder->target < 0)
        return FAIL_ERRNO(err, "cannot record to %s", path);
    for (size_t i = 0; i < stale.count; i++)
        unlinkat(recorder->target, stale.items[i], 0);
    return true;
}

static bool take_over(struct recorder *recorder, bool append, struct error *err)
{
    struct words names;
    if (!dir_create_shared(recorder->path, err))
        return false;
    recorder->dir = open(recorder->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (recorder->dir < 0 || access(recorder->path, W_OK) != 0)
        return FAIL_ERRNO(err, "cannot record to %s", recorder->path);
    if (flock(recorder->dir, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return FAIL(err, "another soapdish is recording to %s", recorder->path);
    if (!tape_list(&recorder->arena, recorder->path, &names, err))
        return false;
    for (size_t i = 0; i < names.count; i++)
        if (!check_is_ours(recorder, names.items[i], err))
            return false;
    if (append && names.count)
        atomic_store(&recorder->last_number, strtoull(names.items[names.count - 1], NULL, 10));
    recorder->obsolete = append ? (struct words){0} : names;
    return open_target(recorder, err);
}

struct recorder *recorder_open(const char *dir, const struct rules *rules, bool append,
                               struct error *err)
{
    struct recorder *recorder = xalloc(sizeof *recorder);
    recorder->path = arena_text(&recorder->arena, str_of(dir));
    recorder->dir = recorder->target = -1;
    recorder->rules = rules;
    pthread_mutex_init(&recorder->lock, NULL);
    if (take_over(recorder, append, err))
        return recorder;
    recorder_close(recorder);
    return NULL;
}

void recorder_close(struct recorder *recorder)
{
    if (!recorder)
        return;
    if (recorder->target >= 0) {
        close(recorder->target);
        unlinkat(recorder->dir, RECORDER_DRAFT, AT_REMOVEDIR); /* if it is empty */
    }
    if (recorder->dir >= 0)
        close(recorder->dir);
    pthread_mutex_destroy(&recorder->lock);
    secrets_free(&recorder->secrets);
    arena_free(&recorder->arena);
    free(recorder);
}

uint64_t recorder_reserve(struct recorder *recorder)
{
    atomic_fetch_add(&recorder->reserved, 1);
    return atomic_fetch_add(&recorder->last_number, 1) + 1;
}

void recorder_note_loss(struct recorder *recorder)
{
    atomic_fetch_add(&recorder->lost, 1);
}

struct recorder_totals recorder_totals(struct recorder *recorder)
{
    pthread_mutex_lock(&recorder->lock);
    struct recorder_totals totals = {atomic_load(&recorder->reserved), recorder->count,
                                     atomic_load(&recorder->lost), recorder->obsolete.count > 0};
    pthread_mutex_unlock(&recorder->lock);
    return totals;
}

void recorder_learn(struct recorder *recorder, const struct secrets *secrets)
{
    pthread_mutex_lock(&recorder->lock);
    secrets_merge(&recorder->secrets, secrets);
    pthread_mutex_unlock(&recorder->lock);
}

const char *recorder_scrub(struct recorder *recorder, struct arena *arena, const char *text)
{
    pthread_mutex_lock(&recorder->lock);
    struct str scrubbed = secrets_scrub(&recorder->secrets, arena, str_of(text), false);
    pthread_mutex_unlock(&recorder->lock);
    return scrubbed.ptr;
}

/* With the lock held */

/* Redacts the recording and writes it, in the place of what `file` was before. */
static bool save(struct recorder *recorder, struct arena *arena, struct recording *recording,
                 struct written *file, struct error *err)
{
    redact_recording(arena, recorder->rules, &recorder->secrets, recording);
    struct str text = recording_encode(arena, recording);
    const char *name = tape_name(arena, file->number, &recording->request);
    if (str_equal(text, file->text))
        return true;
    if (!file_replace_shared(recorder->target, name, text, err))
        return FAIL_WITHIN(err, "in %s", recorder->path);
    if (file->name && !text_equal(file->name, name))
        unlinkat(recorder->target, file->name, 0);
    file->name = arena_text(&recorder->arena, str_of(name));
    file->text = str_of(arena_text(&recorder->arena, text));
    if (str_find(text, "### body base64") < text.len)
        file->hidden =
            text_concat(&recorder->arena, recording->request.body, recording->response.body);
    return true;
}

/* Markup may have changed how a secret is written, but not its letters and digits. */
static const char *longest_plain_run(struct arena *arena, const char *secret)
{
    struct str longest = {0};
    while (*secret) {
        size_t len = 0;
        while (isalnum((unsigned char)secret[len]))
            len++;
        longest = len > longest.len ? (struct str){secret, len} : longest;
        secret += len ? len : 1;
    }
    return arena_text(arena, longest);
}

static bool may_hold(struct arena *arena, const struct written *file, const char *secret)
{
    const char *run = longest_plain_run(arena, secret);
    return str_find(file->text, run) < file->text.len ||
           str_find(file->hidden, run) < file->hidden.len;
}

/* A value may show that it is secret only later, as when a ticket is sent back as a password. */
static bool scrub_earlier(struct recorder *recorder, struct error *err)
{
    bool ok = true;
    size_t first_new = recorder->scrubbed, end = recorder->secrets.values.count;
    recorder->scrubbed = end;
    for (size_t i = 0; ok && first_new < end && i < recorder->count; i++) {
        struct written *file = &recorder->files[i];
        struct arena arena = {0};
        struct recording recording;
        bool suspect = false;
        for (size_t secret = first_new; secret < end && !suspect; secret++)
            suspect = may_hold(&arena, file, recorder->secrets.values.items[secret]);
        ok = !suspect || (recording_decode(&arena, file->text, file->name, &recording, err) &&
                          save(recorder, &arena, &recording, file, err));
        arena_free(&arena);
    }
    return ok;
}

bool recorder_add(struct recorder *recorder, uint64_t number, const struct request *request,
                  const struct response *response, struct error *err)
{
    struct arena arena = {0};
    struct recording recording = {.request = *request, .response = *response};
    struct written file = {.number = number};
    pthread_mutex_lock(&recorder->lock);
    bool saved = save(recorder, &arena, &recording, &file, err);
    bool ok = saved && scrub_earlier(recorder, err);
    if (saved) {
        recorder->files =
            arena_extend(&recorder->arena, recorder->files, recorder->count, sizeof file);
        recorder->files[recorder->count++] = file;
    }
    pthread_mutex_unlock(&recorder->lock);
    if (saved && coding_of(&recording.response.headers) != CODING_IDENTITY &&
        recording.response.body.len)
        log_line(LOG_WARN,
                 "%s has a body in %s that cannot be decompressed, and so is not redacted",
                 file.name, headers_get(&recording.response.headers, "Content-Encoding"));
    arena_free(&arena);
    return ok;
}

/* Replacing the tape */

/* The new files go in first, so that a failure loses nothing. */
static bool move_in(struct recorder *recorder, struct map *moved, struct error *err)
{
    for (size_t i = 0; i < recorder->count; i++) {
        const char *name = recorder->files[i].name;
        if (renameat(recorder->target, name, recorder->dir, name) != 0)
            return FAIL_ERRNO(err, "cannot move %s into %s", name, recorder->path);
        map_put(moved, str_of(name), recorder);
    }
    for (size_t i = 0; i < recorder->obsolete.count; i++) {
        const char *name = recorder->obsolete.items[i];
        if (!map_get(moved, str_of(name)) && unlinkat(recorder->dir, name, 0) != 0 &&
            errno != ENOENT)
            return FAIL_ERRNO(err, "cannot remove %s/%s", recorder->path, name);
    }
    return true;
}

bool recorder_commit(struct recorder *recorder, struct error *err)
{
    struct map moved = {0};
    pthread_mutex_lock(&recorder->lock);
    bool ok = !recorder->obsolete.count || !recorder->count || move_in(recorder, &moved, err);
    pthread_mutex_unlock(&recorder->lock);
    map_clear(&moved, NULL);
    return ok;
}
