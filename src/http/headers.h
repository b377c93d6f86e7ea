/* Header fields, in the order and spelling in which they came. Names match in any case.
 *
 * A zeroed list is empty. The list lives in an arena and borrows its strings, which must last as
 * long. A copy of the struct shares the array: use headers_copy() before changing one. */
#ifndef HTTP_HEADERS_H
#define HTTP_HEADERS_H

#include "base/arena.h"
#include "base/pack.h"

#include <strings.h>

#define HEADERS_LIMIT ((size_t)64 << 10)

/* These are wrong once a body is changed in any way. */
#define HEADERS_OF_EXACT_BYTES "Content-MD5 Digest Content-Digest Repr-Digest"

struct header {
    const char *name, *value;
};

struct headers {
    struct header *items;
    size_t count;
};

/* NOLINTBEGIN(bugprone-macro-parentheses): the first argument is declared */
#define HEADERS_EACH(field, headers)                                                               \
    for (struct header *field = (headers)->items;                                                  \
         field && field < (headers)->items + (headers)->count; field++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* Most names differ in their first letter, and seeing that takes no call. */
static inline bool header_is(const struct header *field, const char *name)
{
    return (*field->name | 0x20) == (*name | 0x20) && strcasecmp(field->name, name) == 0;
}

/* Whether the name is a token, and the value free of line breaks. */
bool header_is_valid(const struct header *field);
/* Splits "Name: value" into copies. False if that is no valid field. */
bool header_parse(struct arena *arena, struct str line, struct header *field);

/* The first value, or NULL. */
const char *headers_get(const struct headers *headers, const char *name);
/* Takes the next member, trimmed, from a comma-separated list. Commas in quotes do not count. */
struct str header_cut_member(struct str *rest);
/* Whether a comma-separated field lists `token`. */
bool headers_list(const struct headers *headers, const char *name, struct str token);

void headers_add(struct arena *arena, struct headers *headers, const char *name, const char *value);
/* Replaces every field of that name with one, in the place of the first. */
void headers_set(struct arena *arena, struct headers *headers, const char *name, const char *value);
/* `names` are space-separated. */
void headers_remove(struct headers *headers, const char *names);

struct headers headers_copy(struct arena *arena, const struct headers *headers);
/* With its own copy of the strings too. */
struct headers headers_clone(struct arena *arena, const struct headers *headers);
/* A copy without the fields that concern only one connection (RFC 9110, 7.6.1). */
struct headers headers_end_to_end(struct arena *arena, const struct headers *headers);

/* Content-Type without parameters; empty if there is none. */
struct str headers_media_type(const struct headers *headers);
/* A parameter of a value such as `text/xml; charset="utf-8"`, unquoted; or NULL. */
const char *header_parameter(struct arena *arena, const char *value, const char *name);

enum {
    LENGTH_UNKNOWN = -1,
    LENGTH_INVALID = -2, /* not a number, or two that differ */
};

/* The declared Content-Length, or one of the above. */
int64_t headers_content_length(const struct headers *headers);
/* Retry-After as a delay in milliseconds; 0 if there is none. */
int64_t headers_retry_after(const struct headers *headers);

void pack_headers(struct buf *out, const struct headers *headers);
struct headers unpack_headers(struct unpacker *in);

#endif
