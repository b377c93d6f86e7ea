/* What the proxy has done since it started: counts, and its latest requests. All of it is in memory
 * and of bounded size.
 *
 * Every function is safe from any thread. What is returned lives in the arena passed in. */
#ifndef ADMIN_JOURNAL_H
#define ADMIN_JOURNAL_H

#include "http/message.h"
#include "http/source.h"
#include "offline/effect.h"
#include "queue/queue.h"

#define JOURNAL_LENGTH 200
#define JOURNAL_BODY_LIMIT ((size_t)32 << 10)
#define JOURNAL_MINUTES 60

/* Nothing in it is masked. */
struct journal_message {
    struct headers headers;
    struct str body;
    bool has_body; /* false if it was streamed, or is over the limit */
};

enum lookup {
    LOOKUP_NONE, /* it was not a read that may be cached */
    LOOKUP_HIT,  /* it was answered from the cache, or from a waiting write */
    LOOKUP_MISS,
};

/* A request, and how it ended. */
struct journal_entry {
    uint64_t number; /* from 1; set by the journal, as `time` is */
    int64_t time, duration;
    const char *client, *method, *url;
    const char *operation, *note; /* may be empty */
    unsigned status;              /* 0 if the client left first */
    enum source source;
    enum lookup lookup;
    uint64_t queued; /* the write's id, or 0 */
    struct journal_message request, reply;
};

/* A SOAP operation that clients have called, as it was last treated. */
struct journal_operation {
    const char *endpoint, *name;
    enum effect effect;
    bool cacheable, queueable, fabricates;
    int64_t lifetime;
    uint64_t calls, hits; /* set by the journal */
};

struct journal_minute {
    int64_t start; /* wall clock */
    uint64_t hits, misses;
};

/* The upper bounds of `durations`, in milliseconds. */
extern const int64_t journal_bounds[8];

struct journal_totals {
    int64_t started; /* wall clock */
    uint64_t answers[SOURCE_COUNT], abandoned;
    uint64_t hits, misses, queued;
    uint64_t durations[COUNT(journal_bounds) + 1], duration_sum;
    uint64_t playbacks[QUEUE_DROPPED];              /* that ended in each state */
    struct journal_minute minutes[JOURNAL_MINUTES]; /* the oldest first; the last is under way */
};

struct journal;

struct journal *journal_new(void);
/* Takes NULL. */
void journal_free(struct journal *journal);

/* These copy what they keep. `operation` may be NULL. */
void journal_add(struct journal *journal, const struct journal_entry *entry,
                 const struct journal_operation *operation);
void journal_add_playback(struct journal *journal, enum queue_state state);

struct journal_totals journal_totals(struct journal *journal);
/* The entries that it still has with numbers from `first` to `last`, in order. */
size_t journal_entries(struct journal *journal, struct arena *arena, uint64_t first, uint64_t last,
                       struct journal_entry **entries);
/* In no particular order. */
size_t journal_operations(struct journal *journal, struct arena *arena,
                          struct journal_operation **operations);

#endif
