/* HTTP URLs. The path and query are never decoded or tidied: they reach the origin as they came.
 * Results live in the arena passed in. No shared state. */
#ifndef HTTP_URL_H
#define HTTP_URL_H

#include "base/arena.h"
#include "base/error.h"

struct url {
    const char *text;      /* origin + target */
    const char *origin;    /* "http://host:8080": lower case, without a default port */
    const char *authority; /* "host:8080", likewise */
    const char *host;      /* an IPv6 address keeps its brackets */
    const char *target;    /* from the first '/' */
    unsigned port;
    bool secure;
};

/* Accepts absolute http and https URLs without a user name. */
bool url_parse(struct arena *arena, const char *text, struct url *url, struct error *err);
/* Accepts the HOST:PORT of a CONNECT, which also becomes `origin` and `text`. */
bool url_parse_authority(struct arena *arena, const char *text, struct url *url, struct error *err);
/* Resolves a Location against the URL that it was sent for. */
bool url_resolve(struct arena *arena, const struct url *base, const char *reference,
                 struct url *url);

/* For the HOST:PORT of a CONNECT: the root of the server there. */
struct url url_behind(struct arena *arena, const struct url *authority, bool secure);
/* The URL's text; but for the HOST:PORT of a CONNECT, "https://HOST:PORT/". */
const char *url_for_rules(struct arena *arena, const struct url *url);
/* Without the brackets of an IPv6 address. */
const char *url_bare_host(struct arena *arena, const struct url *url);

struct str url_path(const struct url *url);
struct str url_query(const struct url *url);
/* Whether the path and query are the same, but perhaps for a slash added to the path. */
bool url_keeps_target(const struct url *from, const struct url *to);
/* Origin and path. Writes are ordered, and reads outdated, within an endpoint; so it leaves out
 * the query and ";jsessionid", which may change from one call to the next. */
const char *url_endpoint(struct arena *arena, const struct url *url);

/* Percent-encoding, as in queries and forms. The results end in NUL. */
struct str url_encode(struct arena *arena, struct str text);
struct str url_decode(struct arena *arena, struct str text);

enum url_masking {
    URL_MASK_SECRETS, /* values of parameters with telling names */
    URL_MASK_ALL,
};

/* The URL for showing, with a password and parameter values masked. */
const char *url_masked(struct arena *arena, const char *text, enum url_masking masking);

#endif
