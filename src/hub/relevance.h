/* Which queries a change to one row can affect. For the trie's thread. */
#ifndef HUB_RELEVANCE_H
#define HUB_RELEVANCE_H

#include "hub/trie.h"

/* Borrowed. */
struct rows {
    const struct row **items;
    size_t count;
};

struct row_change {
    enum table table;
    const struct row *before, *after; /* NULL where there is no row */
};

struct relevance {
    /* The rows with this value in their table's key column, before the change. */
    struct rows (*find)(void *arg, enum table table, const char *key);
    void *find_arg;
    /* Is called for each holder whose result may change, once a round. It must not alter the trie.
     */
    void (*tell)(void *arg, struct holder *holder);
    void *tell_arg;
    uint64_t round; /* from 1 */
};

/* It misses none. It tells some needlessly: where a join is not on a key or has very many partners,
 * and where one row of a result takes the place of an equal one. */
void relevance_check(struct trie *trie, const struct row_change *change,
                     const struct relevance *relevance);

#endif
