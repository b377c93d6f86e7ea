/* The proxy's miner, with a lock around it and a file behind it. Trouble with the file is logged.
 *
 * Safe from any thread, but every function may block. */
#ifndef EVICT_RULEBOOK_H
#define EVICT_RULEBOOK_H

#include "evict/miner.h"

struct rulebook;

struct rulebook *rulebook_open(const char *dir, enum eviction policy);
/* Saves it. Takes NULL. */
void rulebook_close(struct rulebook *rulebook);
/* Call every few seconds, from one thread at a time. */
void rulebook_maintain(struct rulebook *rulebook);

/* What follows from one read. */
struct outlook {
    bool frequent;
    size_t expected_count; /* none unless the policy is predictive */
    struct digest expected[MINER_MOST_EXPECTED];
};

/* Returns how much advice it has given. */
size_t rulebook_observe(struct rulebook *rulebook, const struct sighting *sighting,
                        struct outlook *outlook, struct advice advice[MINER_MOST_ADVICE]);
/* As the miner's functions of these names. */
void rulebook_interrupt(struct rulebook *rulebook);
json_t *rulebook_report(struct rulebook *rulebook);

#endif
