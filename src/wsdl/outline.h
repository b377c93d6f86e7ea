/* Every place that a message may have, as a tree on which XPaths can be tried.
 * An outline lives in its arena. No shared state. */
#ifndef WSDL_OUTLINE_H
#define WSDL_OUTLINE_H

#include "wsdl/wsdl.h"

struct outline {
    xmlNode *payload; /* the Body's first child, or NULL */
    bool partial;     /* a real message may have places that this lacks */
};

/* The places to a depth of `depth` below the payload. */
struct outline outline_to_depth(struct arena *arena, const struct wsdl_operation *operation,
                                const struct wsdl_message *message, size_t depth);
/* The places that the XPath `path` could visit. */
struct outline outline_for_path(struct arena *arena, const struct wsdl_operation *operation,
                                const struct wsdl_message *message, const char *path);

/* Of an element or an attribute in an outline; NULL for any other node in it. */
const struct declaration *outline_declaration(const xmlNode *node);

/* The XPath from the payload to a place, with the prefixes in scope on `scope`. A step whose
 * namespace has none there, or any if `scope` is NULL, goes by local name. */
const char *outline_path_to(struct arena *arena, const xmlNode *place, const xmlNode *scope);
/* The same with no scope, compiled. NULL if `place` is. */
const struct xpath *outline_xpath_to(struct arena *arena, const xmlNode *place);

/* The first place in the operation's reply that its sd:generated selects, or NULL. */
const xmlNode *outline_find_generated(struct arena *arena, const struct wsdl_operation *operation);

#endif
