/* Running a query. For the catalog's thread. */
#ifndef HUB_RESULT_H
#define HUB_RESULT_H

#include "hub/catalog.h"
#include "hub/query.h"

/* Gives {"rows":[...]} in `arena`: the same bytes for the same rows. It fails only if the query
 * costs too much, such as more than `most_steps` instructions of SQLite's. */
bool result_of(struct arena *arena, const struct catalog *catalog, const struct query *query,
               uint64_t most_steps, struct str *result, struct error *err);

#endif
