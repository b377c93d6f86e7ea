/* Fills in the program's own HTML templates. No shared state.
 *
 *   {{name}}               the member's text, escaped
 *   {{#name}}..{{/name}}   once for each element of an array, once for an object, or once for true.
 *                          Within the first two, names are those of the element or object
 *   {{^name}}..{{/name}}   once, if the above would give nothing */
#ifndef ADMIN_TEMPLATE_H
#define ADMIN_TEMPLATE_H

#include "base/json.h"

/* The result lives in `arena`. */
struct str template_fill(struct arena *arena, struct str template, const json_t *values);

#endif
