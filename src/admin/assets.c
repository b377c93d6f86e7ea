#include "admin/assets.h"

struct str asset_content(const char *name)
{
    for (const struct asset *asset = assets; asset->name; asset++)
        if (text_equal(asset->name, name))
            return asset->content;
    return str_of("");
}

const char *asset_type(const char *name)
{
    if (str_ends_nocase(str_of(name), ".js"))
        return "text/javascript; charset=utf-8";
    if (str_ends_nocase(str_of(name), ".css"))
        return "text/css; charset=utf-8";
    return str_ends_nocase(str_of(name), ".svg") ? "image/svg+xml" : NULL;
}
