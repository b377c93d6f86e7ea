#include "http/source.h"

const char *source_name(enum source source)
{
    static const char *const names[] = {
        [SOURCE_ORIGIN] = "origin",   [SOURCE_CACHE] = "cache",
        [SOURCE_STALE] = "stale",     [SOURCE_PATCHED] = "patched",
        [SOURCE_DERIVED] = "derived", [SOURCE_FABRICATED] = "fabricated",
        [SOURCE_REPLAY] = "replay",   [SOURCE_PROXY] = "proxy",
    };
    return names[source];
}
