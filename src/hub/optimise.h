/* The optimised form of the query index. Selections commute, so queries can take theirs in an order
 * that shares more nodes. For the trie's thread. */
#ifndef HUB_OPTIMISE_H
#define HUB_OPTIMISE_H

#include "hub/trie.h"

/* Optimises the queries of one shape, which is a set of relations and joins, so that the caller can
 * do other work in between. Count `shape` up from 0 until this is false. */
bool trie_optimise(struct trie *trie, size_t shape);

#endif
