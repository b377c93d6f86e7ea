/* The temporary IDs that fabricated replies have handed out, and the servers' IDs for them.
 *
 * A client may keep a temporary ID for ever, so these are never forgotten. Each counts for one
 * origin. Every function is safe from any thread. Those marked "blocks" wait for the disk. What is
 * returned lives in the arena passed in. */
#ifndef OFFLINE_IDS_H
#define OFFLINE_IDS_H

#include "base/arena.h"
#include "base/error.h"

struct issued_id {
    uint64_t number; /* that it was made from */
    const char *origin, *entity, *temporary;
    const char *field; /* the name of the element or attribute that it was given in */
    const char *real;  /* empty until the server has said */
};

struct ids;

/* Blocks. A damaged file is kept and reported. One from a newer version is an error. */
struct ids *ids_open(const char *dir, struct error *err);
/* Takes NULL. */
void ids_close(struct ids *ids);

/* A number that has not been given out before. */
uint64_t ids_next_number(struct ids *ids);
/* Blocks. Fails if the temporary ID has been issued before. */
bool ids_issue(struct ids *ids, const struct issued_id *id, struct error *err);
/* Blocks. If only the disk fails, the real ID is still known until the process ends. */
bool ids_resolve(struct ids *ids, const char *origin, const char *temporary, const char *real,
                 struct error *err);

/* It changes whenever an ID is issued or resolved. */
uint64_t ids_edition(struct ids *ids);
/* Whether any has been issued for the origin. */
bool ids_any(struct ids *ids, const char *origin);
bool ids_find(struct ids *ids, struct arena *arena, const char *origin, struct str temporary,
              struct issued_id *id);
/* The temporary IDs that have turned out to be one of `reals`. */
struct words ids_former(struct ids *ids, struct arena *arena, const char *origin,
                        struct words reals);

#endif
