#include "replay/recorder.h"

#include "base/log.h"
#include "base/text.h"
#include "http/coding.h"
#include "replay/redact.h"
#include "replay/tape.h"
#include "replay/tape_dir.h"

#include <ctype.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

/* A file that this recorder has written. */
struct written {
    uint64_t number;
    const char *name;
    struct str text;
    struct str hidden; /* the bodies that its text has in base64 */
};

struct recorder {
    const struct rules *rules;
    atomic_size_t reserved, lost;

    pthread_mutex_t lock; /* for the rest, but for reading the fields of `dir` */
    struct arena arena;
    struct tape_dir dir;
    struct secrets secrets;
    size_t scrubbed; /* how many of them have been sought in the files */
    struct written *files;
    size_t count, outages;
};

struct recorder *recorder_open(const char *dir, const struct rules *rules, bool append,
                               struct error *err)
{
    struct recorder *recorder = xalloc(sizeof *recorder);
    recorder->rules = rules;
    pthread_mutex_init(&recorder->lock, NULL);
    if (tape_dir_open(&recorder->arena, dir, append, &recorder->dir, err))
        return recorder;
    recorder_close(recorder);
    return NULL;
}

void recorder_close(struct recorder *recorder)
{
    if (!recorder)
        return;
    tape_dir_close(&recorder->dir);
    pthread_mutex_destroy(&recorder->lock);
    secrets_free(&recorder->secrets);
    arena_free(&recorder->arena);
    free(recorder);
}

uint64_t recorder_reserve(struct recorder *recorder)
{
    return recorder->dir.last_number + atomic_fetch_add(&recorder->reserved, 1) + 1;
}

void recorder_note_loss(struct recorder *recorder)
{
    atomic_fetch_add(&recorder->lost, 1);
}

struct recorder_totals recorder_totals(struct recorder *recorder)
{
    pthread_mutex_lock(&recorder->lock);
    struct recorder_totals totals = {
        .reserved = atomic_load(&recorder->reserved),
        .recorded = recorder->count,
        .lost = atomic_load(&recorder->lost),
        .outages = recorder->outages,
        .replaces = recorder->dir.obsolete.count,
    };
    pthread_mutex_unlock(&recorder->lock);
    size_t ended = totals.recorded + totals.lost;
    totals.unanswered = totals.reserved > ended ? totals.reserved - ended : 0;
    return totals;
}

static bool tells_of_outage(const struct response *response)
{
    return (response->status >= 502 && response->status <= 504) || response->status == 511;
}

size_t recorder_old_outages(const struct recorder *recorder)
{
    const struct tape_dir *dir = &recorder->dir;
    size_t count = 0;
    for (size_t i = 0; i < dir->obsolete.count; i++) {
        struct arena arena = {0};
        struct recording recording;
        count += tape_read(&arena, dir->path, dir->obsolete.items[i], &recording, NULL) &&
                 tells_of_outage(&recording.response);
        arena_free(&arena);
    }
    return count;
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
    if (!tape_dir_write(&recorder->dir, name, text, err))
        return false;
    if (file->name && !text_equal(file->name, name))
        tape_dir_remove(&recorder->dir, file->name);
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

/* Without the lock */

static void warn_if_coded(const char *name, const struct headers *headers, struct str body)
{
    if (body.len && coding_of(headers) != CODING_IDENTITY)
        log_line(LOG_WARN,
                 "%s has a body in %s that cannot be decompressed, and so is not redacted", name,
                 headers_get(headers, "Content-Encoding"));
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
        recorder->outages += tells_of_outage(response);
    }
    pthread_mutex_unlock(&recorder->lock);
    if (saved) {
        warn_if_coded(file.name, &recording.request.headers, recording.request.body);
        warn_if_coded(file.name, &recording.response.headers, recording.response.body);
    }
    arena_free(&arena);
    return ok;
}

bool recorder_finish(struct recorder *recorder, struct error *err)
{
    bool ok = true;
    pthread_mutex_lock(&recorder->lock);
    while (ok && recorder->scrubbed < recorder->secrets.values.count)
        ok = scrub_earlier(recorder, err);
    pthread_mutex_unlock(&recorder->lock);
    return ok;
}

bool recorder_commit(struct recorder *recorder, struct error *err)
{
    struct words names = {0};
    pthread_mutex_lock(&recorder->lock);
    for (size_t i = 0; i < recorder->count; i++)
        words_add(&recorder->arena, &names, recorder->files[i].name);
    bool ok = tape_dir_commit(&recorder->dir, names, err);
    pthread_mutex_unlock(&recorder->lock);
    return ok;
}
