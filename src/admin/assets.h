/* The files in assets/, which the build puts into the program. They never change. */
#ifndef ADMIN_ASSETS_H
#define ADMIN_ASSETS_H

#include "base/str.h"

struct asset {
    const char *name;
    struct str content;
};

/* Ends with one that has no name. */
extern const struct asset assets[];

/* Empty if there is no such file. */
struct str asset_content(const char *name);
/* The media type of a script, style sheet or image; NULL for any other name. */
const char *asset_type(const char *name);

#endif
