/* Places in the order of their replacement values.
 *
 * A place's value is the time of its last use until a rule moves it. So most are in a list, where
 * a use costs a few stores, and only the moved ones are in a heap. A line owns no place. One thread
 * at a time. */
#ifndef EVICT_LINE_H
#define EVICT_LINE_H

#include "evict/place.h"

struct line {
    struct list unmoved;
    struct moved *heap;
    size_t heap_len, heap_capacity;
    size_t vacant; /* slots of the heap whose places have left */
};

void line_init(struct line *line);
void line_clear(struct line *line);

/* These two take constant time. A place that is appended must be the latest to be used. */
void line_append(struct line *line, struct place *place);
void line_remove(struct line *line, struct place *place);

int64_t line_value(const struct line *line, const struct place *place);
void line_move(struct line *line, struct place *place, int64_t value);

/* The place of least value, and the unmoved one of most. Both pass over `spared`, which may be
 * NULL, unless a rule has moved it. They give NULL if there is no other. */
struct place *line_first(struct line *line, const struct place *spared);
struct place *line_last(const struct line *line, const struct place *spared);

#endif
