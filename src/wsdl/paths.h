/* Takes an XPath apart, so that each path in it can be tried alone. Results live in the arena
 * passed in. No shared state. */
#ifndef WSDL_PATHS_H
#define WSDL_PATHS_H

#include "base/arena.h"

/* Its location paths, without the predicates that depend on values. It must have compiled, so that
 * its brackets and quotes are balanced. */
struct words paths_in_xpath(struct arena *arena, const char *xpath);

#endif
