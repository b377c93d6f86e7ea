#include "evict/line.h"

#include <stdlib.h>

struct moved {
    int64_t value;
    struct place *place; /* NULL once it has left */
};

void line_init(struct line *line)
{
    *line = (struct line){0};
    list_init(&line->unmoved);
}

void line_clear(struct line *line)
{
    free(line->heap);
    line_init(line);
}

void line_append(struct line *line, struct place *place)
{
    list_append(&line->unmoved, &place->link);
}

void line_remove(struct line *line, struct place *place)
{
    list_remove(&place->link);
    if (!place->slot)
        return;
    line->heap[place->slot - 1].place = NULL;
    line->vacant++;
    place->slot = 0;
}

int64_t line_value(const struct line *line, const struct place *place)
{
    return place->slot ? line->heap[place->slot - 1].value : (int64_t)place->used;
}

/* The heap */

static void put(struct line *line, size_t at, struct moved moved)
{
    line->heap[at] = moved;
    if (moved.place)
        moved.place->slot = (uint32_t)at + 1;
}

/* Fills the hole at `at` with `moved`, which goes up or down to where it belongs. */
static void settle(struct line *line, size_t at, struct moved moved)
{
    const struct moved *heap = line->heap;
    for (; at > 0 && heap[(at - 1) / 2].value > moved.value; at = (at - 1) / 2)
        put(line, at, heap[(at - 1) / 2]);
    for (size_t child; (child = 2 * at + 1) < line->heap_len; at = child) {
        child += child + 1 < line->heap_len && heap[child + 1].value < heap[child].value;
        if (heap[child].value >= moved.value)
            break;
        put(line, at, heap[child]);
    }
    put(line, at, moved);
}

static void drop_vacant(struct line *line)
{
    size_t len = line->heap_len;
    line->heap_len = line->vacant = 0;
    for (size_t i = 0; i < len; i++)
        if (line->heap[i].place)
            settle(line, line->heap_len++, line->heap[i]);
}

static size_t new_slot(struct line *line)
{
    if (line->vacant > line->heap_len / 2)
        drop_vacant(line);
    if (line->heap_len == line->heap_capacity) {
        line->heap_capacity = line->heap_capacity * 2 + 16;
        line->heap = xresize(line->heap, line->heap_capacity, sizeof *line->heap);
    }
    return line->heap_len++;
}

void line_move(struct line *line, struct place *place, int64_t value)
{
    list_remove(&place->link);
    settle(line, place->slot ? place->slot - 1 : new_slot(line), (struct moved){value, place});
}

static struct place *first_moved(struct line *line)
{
    while (line->heap_len && !line->heap[0].place) {
        line->vacant--;
        if (--line->heap_len)
            settle(line, 0, line->heap[line->heap_len]);
    }
    return line->heap_len ? line->heap[0].place : NULL;
}

/* The ends */

static struct place *place_at(const struct line *line, struct list *link)
{
    return link == &line->unmoved ? NULL : CONTAINER(link, struct place, link);
}

struct place *line_first(struct line *line, const struct place *spared)
{
    struct place *moved = first_moved(line), *unmoved = place_at(line, line->unmoved.next);
    if (unmoved && unmoved == spared)
        unmoved = place_at(line, unmoved->link.next);
    return unmoved && (!moved || line_value(line, unmoved) <= line_value(line, moved)) ? unmoved
                                                                                       : moved;
}

struct place *line_last(const struct line *line, const struct place *spared)
{
    struct place *last = place_at(line, line->unmoved.prev);
    return last && last == spared ? place_at(line, last->link.prev) : last;
}
