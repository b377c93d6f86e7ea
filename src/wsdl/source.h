/* Where documents come from: files, the network, or whatever the caller has.
 *
 * A location is a file's path or an absolute URL. Results live in the arena passed in. A source is
 * called only during a load, on the loading thread, and may block. */
#ifndef WSDL_SOURCE_H
#define WSDL_SOURCE_H

#include "base/arena.h"
#include "base/error.h"

struct document_source {
    /* `bytes` must last as long as `arena`. The error should name the location. */
    bool (*read)(void *arg, struct arena *arena, const char *location, struct str *bytes,
                 struct error *err);
    void *arg;
};

/* Refuses URLs. */
extern const struct document_source source_files;
/* Files, and http and https URLs. */
extern const struct document_source source_network;

bool location_is_url(const char *location);

/* Where `reference` leads from the document at `base`. From a URL it leads only to another, or to
 * NULL, so that a server can never name a local file. */
const char *location_resolve(struct arena *arena, const char *base, const char *reference);

/* The path of the file `name` in the directory of `path`. */
const char *location_beside(struct arena *arena, const char *path, const char *name);

#endif
