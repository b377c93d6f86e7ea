/* XPath 1.0 expressions with their namespace prefixes. An xpath lives in its arena and never
 * changes, so any thread may evaluate it. */
#ifndef BASE_XPATH_H
#define BASE_XPATH_H

#include "base/pack.h"
#include "base/xml.h"

struct xpath;

struct selection {
    xmlNode **nodes; /* elements, attributes or text, in document order */
    size_t count;
    const char *value; /* instead of nodes, from an expression that computes; never empty */
};

/* Prefixes are those in scope on `scope`. NULL if the expression is faulty. */
struct xpath *xpath_compile(struct arena *arena, const char *source, const xmlNode *scope,
                            struct error *err);
const char *xpath_source(const struct xpath *xpath);
/* Whether it surely looks at nothing above or beside where it starts. So does NULL. */
bool xpath_only_descends(const struct xpath *xpath);

/* Selects nothing if either argument is NULL or evaluation fails. */
struct selection xpath_select(struct arena *arena, const struct xpath *xpath, xmlNode *start);

/* The same as if no name had a namespace. No other thread may be reading the document. */
struct selection xpath_select_locally(struct arena *arena, const struct xpath *xpath,
                                      xmlNode *start);

/* These take and give NULL too. */
void pack_xpath(struct buf *out, const struct xpath *xpath);
const struct xpath *unpack_xpath(struct unpacker *in);

#endif
