/* Finds the extent of tags in text that libxml2 would refuse. Results point into the text. All
 * functions are pure. */
#ifndef FEED_TAG_H
#define FEED_TAG_H

#include "base/str.h"

struct tag {
    struct str name;       /* with its prefix */
    struct str attributes; /* for tag_attribute() */
    bool closing, empty;   /* </a> and <a/> */
    size_t len;
};

struct tag_attribute {
    struct str name, value; /* the value as written, less its quotes */
};

/* `text` starts with '<'. False if no tag ends in it; `len` then says how far it was read. */
bool tag_scan(struct str text, struct tag *tag);
/* Takes the next attribute from `rest`. Values may be unquoted or missing, as in HTML. */
bool tag_attribute(struct str *rest, struct tag_attribute *attribute);
struct str tag_local_name(struct str name);
/* The length of the comment, processing instruction or declaration that starts `text`: 0 if none
 * does, and SIZE_MAX if it does not end. Of a DOCTYPE, only the part up to any '['. */
size_t tag_aside_len(struct str text);

#endif
