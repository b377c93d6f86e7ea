#include "wsdl/problems.h"

void problems_add(struct problems *problems, enum severity severity, const char *format, ...)
{
    struct buf buf = {0};
    va_list args;
    va_start(args, format);
    buf_vprintf(&buf, format, args);
    va_end(args);
    struct str text = arena_adopt(problems->arena, &buf);

    for (size_t i = 0; i < problems->count; i++)
        if (str_is(text, problems->items[i].text))
            return;
    problems->items =
        arena_extend(problems->arena, problems->items, problems->count, sizeof(struct problem));
    problems->items[problems->count++] = (struct problem){severity, text.ptr};
}
