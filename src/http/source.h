/* The values of Soapdish-Source: where an answer came from. Pure. */
#ifndef HTTP_SOURCE_H
#define HTTP_SOURCE_H

enum source {
    SOURCE_ORIGIN,
    SOURCE_CACHE,
    SOURCE_STALE,
    SOURCE_PATCHED,
    SOURCE_DERIVED,
    SOURCE_FABRICATED,
    SOURCE_REPLAY,
    SOURCE_PROXY,
    SOURCE_COUNT,
};

const char *source_name(enum source source);

#endif
