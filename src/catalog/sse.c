#include "catalog/sse.h"

static void read_field(struct str line, struct sse *event)
{
    struct str name = str_cut(&line, ":");
    if (str_is(name, "id"))
        event->id = str_trim(line);
    else if (str_is(name, "event"))
        event->name = str_trim(line);
    else if (str_is(name, "data"))
        event->data = line;
}

bool sse_cut(struct str *rest, struct sse *event)
{
    *event = (struct sse){0};
    struct str left = *rest;
    for (size_t end; (end = str_find(left, "\n")) < left.len;) {
        struct str line = str_trim(str_upto(left, end));
        left = str_from(left, end + 1);
        if (!line.len) {
            *rest = left;
            return true;
        }
        read_field(line, event);
    }
    return false;
}
