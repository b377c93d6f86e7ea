/* Rewrites careless character data as XML requires it. The text is UTF-8. No shared state. */
#ifndef FEED_ESCAPE_H
#define FEED_ESCAPE_H

#include "base/buf.h"
#include "base/map.h"

/* Appends `text` in a form fit for content or for a value in double quotes. References that mean
 * something keep their meaning, HTML's too; any other '&' stands for itself. `entities` maps the
 * document's own entities to a `struct str`, which is not expanded further; it may be NULL. */
void escape_text(struct buf *out, struct str text, const struct map *entities);
/* Appends `text` without the characters that XML forbids. */
void escape_cdata(struct buf *out, struct str text);

#endif
