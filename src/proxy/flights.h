/* The reads that are on their way to origins, so that the same read by another client can wait for
 * that reply instead of asking again. Safe from any thread. */
#ifndef PROXY_FLIGHTS_H
#define PROXY_FLIGHTS_H

#include "base/hash.h"
#include "base/loop.h"

struct flights;
struct flight;

/* A waiting read. Its owner sets the first two, and reads the last two on that loop. */
struct seat {
    struct loop *loop;
    struct task *owner; /* deferred when the flight has landed */
    struct list link;
    bool landed;
    int64_t stored; /* as given to flight_land() */
};

struct flights *flights_new(void);
/* Every flight must have landed. */
void flights_free(struct flights *flights);

enum boarding {
    BOARDING_LEADS, /* the caller asks the origin, and must then land `*flight` */
    BOARDING_WAITS, /* another does; the caller's seat is taken */
    BOARDING_ALONE, /* the last reply to this read could not be shared, so waiting is no use */
};

/* With a NULL seat the caller only learns that another leads, and otherwise leads itself. */
enum boarding flights_board(struct flights *flights, const char *origin, const struct digest *key,
                            struct seat *seat, struct flight **flight);
/* False if the flight has just landed: the seat must then last until it has been told so. */
bool flights_leave(struct flights *flights, struct seat *seat);
/* Later reads board no flight to this origin that has left already: a write may have outdated it.
 */
void flights_close(struct flights *flights, const char *origin);
/* Remembers whether the latest reply to this read could have been shared. */
void flights_note(struct flights *flights, const struct digest *key, bool shareable);

/* Takes NULL. */
bool flight_is_awaited(struct flight *flight);
/* Frees it. `stored` is when its reply went into the cache, or 0 if there is none to share. */
void flight_land(struct flight *flight, int64_t stored);

#endif
