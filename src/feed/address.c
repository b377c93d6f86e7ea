#include "feed/address.h"

bool feed_address(struct arena *arena, const char *text, struct url *url, struct error *err)
{
    if (!url_parse(arena, arena_text(arena, str_trim(str_of(text))), url, err))
        return false;
    struct buf sent = {0};
    buf_add_text(&sent, url->origin);
    for (const unsigned char *c = (const unsigned char *)url->target; *c && *c != '#'; c++)
        buf_printf(&sent, *c == ' ' || *c > '~' ? "%%%02X" : "%c", *c);
    return url_parse(arena, arena_adopt(arena, &sent).ptr, url, err);
}
