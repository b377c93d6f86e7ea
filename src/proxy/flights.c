#include "proxy/flights.h"

#include "base/clock.h"
#include "base/map.h"

#include <stdlib.h>

/* Origins share epochs and reads share marks, which at worst costs a request or a short wait. */
#define EPOCH_COUNT 256
#define MARK_COUNT 1024
#define MARK_MS 120000

struct name {
    struct digest key;
    uint64_t epoch;
};

struct flight {
    struct flights *flights;
    struct name name;
    struct list seats;
};

/* Says that a read is to go alone. */
struct mark {
    uint64_t read;
    int64_t until;
};

struct flights {
    pthread_mutex_t lock;
    struct map by_name;
    uint64_t epochs[EPOCH_COUNT];
    struct mark marks[MARK_COUNT];
};

struct flights *flights_new(void)
{
    struct flights *flights = xalloc(sizeof *flights);
    pthread_mutex_init(&flights->lock, NULL);
    return flights;
}

void flights_free(struct flights *flights)
{
    map_clear(&flights->by_name, NULL);
    pthread_mutex_destroy(&flights->lock);
    free(flights);
}

static uint64_t *epoch_of(struct flights *flights, const char *origin)
{
    return &flights->epochs[hash64(0, str_of(origin)) % EPOCH_COUNT];
}

static bool goes_alone(const struct flights *flights, const struct digest *key)
{
    uint64_t read = hash64(0, MAP_KEY(*key));
    const struct mark *mark = &flights->marks[read % MARK_COUNT];
    return mark->read == read && mark->until > clock_steady();
}

static struct flight *take_off(struct flights *flights, struct name name)
{
    struct flight *flight = xalloc(sizeof *flight);
    flight->flights = flights;
    flight->name = name;
    list_init(&flight->seats);
    map_put(&flights->by_name, MAP_KEY(name), flight);
    return flight;
}

enum boarding flights_board(struct flights *flights, const char *origin, const struct digest *key,
                            struct seat *seat, struct flight **flight)
{
    pthread_mutex_lock(&flights->lock);
    struct name name = {*key, *epoch_of(flights, origin)};
    struct flight *other = map_get(&flights->by_name, MAP_KEY(name));
    enum boarding boarding = seat && goes_alone(flights, key) ? BOARDING_ALONE
                             : other                          ? BOARDING_WAITS
                                                              : BOARDING_LEADS;
    if (boarding == BOARDING_LEADS)
        *flight = take_off(flights, name);
    else if (boarding == BOARDING_WAITS && seat)
        list_append(&other->seats, &seat->link);
    pthread_mutex_unlock(&flights->lock);
    return boarding;
}

bool flights_leave(struct flights *flights, struct seat *seat)
{
    pthread_mutex_lock(&flights->lock);
    bool in_time = list_linked(&seat->link);
    list_remove(&seat->link);
    pthread_mutex_unlock(&flights->lock);
    return in_time;
}

void flights_close(struct flights *flights, const char *origin)
{
    pthread_mutex_lock(&flights->lock);
    ++*epoch_of(flights, origin);
    pthread_mutex_unlock(&flights->lock);
}

void flights_note(struct flights *flights, const struct digest *key, bool shareable)
{
    uint64_t read = hash64(0, MAP_KEY(*key));
    pthread_mutex_lock(&flights->lock);
    flights->marks[read % MARK_COUNT] =
        (struct mark){read, shareable ? 0 : clock_steady() + MARK_MS};
    pthread_mutex_unlock(&flights->lock);
}

bool flight_is_awaited(struct flight *flight)
{
    if (!flight)
        return false;
    pthread_mutex_lock(&flight->flights->lock);
    bool awaited = !list_empty(&flight->seats);
    pthread_mutex_unlock(&flight->flights->lock);
    return awaited;
}

static void tell_seat(void *arg)
{
    struct seat *seat = arg;
    seat->landed = true;
    task_defer(seat->loop, seat->owner);
}

void flight_land(struct flight *flight, int64_t stored)
{
    struct flights *flights = flight->flights;
    pthread_mutex_lock(&flights->lock);
    map_remove(&flights->by_name, MAP_KEY(flight->name));
    LIST_EACH (link, &flight->seats) {
        struct seat *seat = CONTAINER(link, struct seat, link);
        list_remove(link);
        seat->stored = stored;
        loop_post(seat->loop, tell_seat, seat);
    }
    pthread_mutex_unlock(&flights->lock);
    free(flight);
}
