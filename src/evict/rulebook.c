#include "evict/rulebook.h"

#include "base/clock.h"
#include "base/file.h"
#include "base/log.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>

#define SAVE_INTERVAL_MS 60000

struct rulebook {
    struct arena arena;
    const char *path; /* NULL if the file is a newer version's */
    enum eviction policy;
    int64_t next_save;
    pthread_mutex_t lock;
    struct miner *miner;
    bool changed;
};

static void load(struct rulebook *rulebook)
{
    struct arena arena = {0};
    struct error err;
    struct str bytes;
    enum seal_status status = SEAL_OK;
    if (file_read(&arena, AT_FDCWD, rulebook->path, &bytes, &err))
        status = miner_load(rulebook->miner, bytes);
    else if (errno != ENOENT)
        log_line(LOG_WARN, "%s; rules are learned afresh", err.text);
    if (status != SEAL_OK)
        log_line(LOG_WARN, "%s is %s; rules are learned afresh", rulebook->path,
                 status == SEAL_NEWER ? "from a newer version, and is left alone" : "damaged");
    if (status == SEAL_NEWER)
        rulebook->path = NULL;
    arena_free(&arena);
}

struct rulebook *rulebook_open(const char *dir, enum eviction policy)
{
    struct rulebook *rulebook = xalloc(sizeof *rulebook);
    rulebook->path = arena_printf(&rulebook->arena, "%s/rules", dir);
    rulebook->policy = policy;
    rulebook->miner = miner_new();
    pthread_mutex_init(&rulebook->lock, NULL);
    load(rulebook);
    return rulebook;
}

static void save(struct rulebook *rulebook)
{
    struct arena arena = {0};
    struct error err;
    pthread_mutex_lock(&rulebook->lock);
    bool needed = rulebook->changed && rulebook->path;
    struct str bytes = needed ? miner_save(rulebook->miner, &arena) : str_of("");
    rulebook->changed = false;
    pthread_mutex_unlock(&rulebook->lock);
    if (!needed)
        return;
    if (!file_replace(AT_FDCWD, rulebook->path, bytes, false, &err))
        log_line(LOG_WARN, "the rules are not saved: %s", err.text);
    rulebook->next_save = clock_steady() + SAVE_INTERVAL_MS;
    arena_free(&arena);
}

void rulebook_maintain(struct rulebook *rulebook)
{
    if (clock_steady() >= rulebook->next_save)
        save(rulebook);
}

void rulebook_close(struct rulebook *rulebook)
{
    if (!rulebook)
        return;
    save(rulebook);
    miner_free(rulebook->miner);
    pthread_mutex_destroy(&rulebook->lock);
    arena_free(&rulebook->arena);
    free(rulebook);
}

size_t rulebook_observe(struct rulebook *rulebook, const struct sighting *sighting,
                        struct outlook *outlook, struct advice advice[MINER_MOST_ADVICE])
{
    struct miner *miner = rulebook->miner;
    pthread_mutex_lock(&rulebook->lock);
    const struct topic *topic = miner_observe(miner, sighting);
    size_t count = miner_advise(miner, topic, rulebook->policy, advice);
    outlook->frequent = topic && !topic->members;
    outlook->expected_count =
        rulebook->policy == EVICTION_PREDICTIVE ? miner_expect(miner, topic, outlook->expected) : 0;
    rulebook->changed = true;
    pthread_mutex_unlock(&rulebook->lock);
    return count;
}

void rulebook_interrupt(struct rulebook *rulebook)
{
    pthread_mutex_lock(&rulebook->lock);
    miner_interrupt(rulebook->miner);
    pthread_mutex_unlock(&rulebook->lock);
}

json_t *rulebook_report(struct rulebook *rulebook)
{
    pthread_mutex_lock(&rulebook->lock);
    json_t *report = miner_report(rulebook->miner);
    pthread_mutex_unlock(&rulebook->lock);
    return report;
}
