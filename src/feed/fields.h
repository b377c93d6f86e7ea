/* What the element of an item or a channel says, in whichever format.
 *
 * Names match in any letter case. Results live in the arena or the document. No shared state. */
#ifndef FEED_FIELDS_H
#define FEED_FIELDS_H

#include "feed/feed.h"

bool feed_is_atom(enum feed_format format);

/* `names` are separated by spaces. */
bool field_is_named(const xmlNode *node, const char *names);
/* Whether `node` is in its parent's namespace, or in none. */
bool field_is_core(const xmlNode *node);
/* The first such child that has one of `names`, or NULL. */
xmlNode *field_child(const xmlNode *parent, const char *names);
/* Trimmed; "" for NULL. */
const char *field_text(struct arena *arena, const xmlNode *node);
const char *field_attr(struct arena *arena, const xmlNode *node, const char *name);

/* The base URL in force within `node`, given the one outside it. */
struct url field_base(struct arena *arena, const xmlNode *node, const struct url *outer);

/* These give "" or 0 for what is absent. `base` is the one in force within the element. */
const char *field_title(struct arena *arena, const xmlNode *element);
const char *field_link(struct arena *arena, const xmlNode *element, const struct url *base);
struct words field_related(struct arena *arena, const xmlNode *element, const struct url *base);
int64_t field_date(struct arena *arena, const xmlNode *element);
int64_t field_ttl(struct arena *arena, const xmlNode *channel);
/* The ID that struct feed_item describes. */
const char *field_id(struct arena *arena, const xmlNode *element);

#endif
