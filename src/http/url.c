#include "http/url.h"

#include "base/secret.h"
#include "base/text.h"

#include <ctype.h>
#include <curl/curl.h>
#include <stdlib.h>
#include <string.h>

static char *part_of(struct arena *arena, CURLU *handle, CURLUPart part)
{
    char *found = NULL;
    curl_url_get(handle, part, &found, part == CURLUPART_PORT ? CURLU_DEFAULT_PORT : 0);
    char *text = arena_text(arena, str_of(found));
    curl_free(found);
    return text;
}

static bool parse_origin(struct arena *arena, struct str origin, struct url *url, struct error *err)
{
    if (str_find(origin, "@") < origin.len)
        return FAIL(err, "the URL holds a user name; send it in an Authorization header instead");
    /* libcurl would decode it at each parse, and so connect to another host than the one judged.
     * After a bracket it starts an IPv6 zone. */
    if (str_find(origin, "%") < str_find(origin, "["))
        return FAIL(err, "the URL's host is percent-encoded; write it plainly");
    CURLU *handle = must(curl_url());
    CURLUcode code = curl_url_set(handle, CURLUPART_URL, arena_text(arena, origin), 0);
    const char *host = text_lower(arena, str_of(part_of(arena, handle, CURLUPART_HOST)));
    url->port = (unsigned)strtoul(part_of(arena, handle, CURLUPART_PORT), NULL, 10);
    curl_url_cleanup(handle);
    if (code != CURLUE_OK || !*host || url->port == 0)
        return FAIL(err, "'%.*s' has no valid host and port", STR_ARG(origin));

    url->host = host;
    url->authority = url->port == (url->secure ? 443 : 80)
                         ? host
                         : arena_printf(arena, "%s:%u", host, url->port);
    url->origin = arena_printf(arena, "%s://%s", url->secure ? "https" : "http", url->authority);
    return true;
}

/* libcurl takes microseconds over an origin, and most URLs have that of the one before. */
static bool recall_origin(struct arena *arena, struct str origin, struct url *url,
                          struct error *err)
{
    static _Thread_local struct {
        char origin[128];
        size_t authority_at, host_len;
        unsigned port;
    } last;
    if (str_is(origin, last.origin)) {
        url->origin = arena_text(arena, origin);
        url->authority = url->origin + last.authority_at;
        url->host = arena_text(arena, (struct str){url->authority, last.host_len});
        url->port = last.port;
        return true;
    }
    if (!parse_origin(arena, origin, url, err))
        return false;
    size_t len = strlen(url->origin);
    if (len < sizeof last.origin) {
        memcpy(last.origin, url->origin, len + 1);
        last.authority_at = len - strlen(url->authority);
        last.host_len = strlen(url->host);
        last.port = url->port;
    }
    return true;
}

bool url_parse(struct arena *arena, const char *text, struct url *url, struct error *err)
{
    struct str whole = str_of(text);
    url->secure = str_starts_nocase(whole, "https://");
    if (!url->secure && !str_starts_nocase(whole, "http://"))
        return FAIL(err, "the URL must start with http:// or https://, not '%.*s'",
                    (int)strcspn(text, ":@?"), text);
    for (size_t i = 0; i < whole.len; i++)
        if (iscntrl((unsigned char)text[i]))
            return FAIL(err, "the URL holds a control character");

    size_t start = strlen(url->secure ? "https://" : "http://");
    const char *target = text + start + strcspn(text + start, "/?#");
    if (!recall_origin(arena, str_upto(whole, (size_t)(target - text)), url, err))
        return false;
    if (*target != '/')
        target = ARENA_JOIN(arena, str_of("/"), str_of(target));
    url->text = ARENA_JOIN(arena, str_of(url->origin), str_of(target));
    url->target = url->text + strlen(url->origin);
    return true;
}

bool url_parse_authority(struct arena *arena, const char *text, struct url *url, struct error *err)
{
    const char *colon = strrchr(text, ':');
    uint64_t port;
    if (!colon || !str_to_u64(str_of(colon + 1), &port) || strpbrk(text, "/?#"))
        return FAIL(err, "CONNECT needs HOST:PORT");
    if (!url_parse(arena, arena_printf(arena, "http://%s", text), url, err))
        return false;
    url->text = url->origin = url->authority = arena_printf(arena, "%s:%u", url->host, url->port);
    url->target = "";
    return true;
}

bool url_resolve(struct arena *arena, const struct url *base, const char *reference,
                 struct url *url)
{
    CURLU *handle = must(curl_url());
    bool joined = curl_url_set(handle, CURLUPART_URL, base->text, CURLU_ALLOW_SPACE) == CURLUE_OK &&
                  curl_url_set(handle, CURLUPART_URL, reference, CURLU_ALLOW_SPACE) == CURLUE_OK &&
                  curl_url_set(handle, CURLUPART_FRAGMENT, NULL, 0) == CURLUE_OK;
    const char *text = part_of(arena, handle, CURLUPART_URL);
    curl_url_cleanup(handle);
    return joined && url_parse(arena, text, url, NULL);
}

struct url url_behind(struct arena *arena, const struct url *authority, bool secure)
{
    struct url url = *authority;
    url_parse(arena, arena_printf(arena, "http%s://%s:%u", secure ? "s" : "", url.host, url.port),
              &url, NULL);
    return url;
}

const char *url_for_rules(struct arena *arena, const struct url *url)
{
    return *url->target ? url->text : url_behind(arena, url, true).text;
}

const char *url_bare_host(struct arena *arena, const struct url *url)
{
    struct str host = str_of(url->host);
    return str_starts(host, "[") ? arena_text(arena, (struct str){host.ptr + 1, host.len - 2})
                                 : url->host;
}

struct str url_path(const struct url *url)
{
    struct str rest = str_of(url->target);
    return str_cut(&rest, "?");
}

struct str url_query(const struct url *url)
{
    struct str rest = str_of(url->target);
    str_cut(&rest, "?");
    return rest;
}

bool url_keeps_target(const struct url *from, const struct url *to)
{
    struct str path = url_path(from), new_path = url_path(to);
    if (new_path.len == path.len + 1 && str_ends_nocase(new_path, "/"))
        new_path.len--;
    return str_equal(path, new_path) && str_equal(url_query(from), url_query(to));
}

const char *url_endpoint(struct arena *arena, const struct url *url)
{
    struct str rest = str_of(url->target);
    struct str path = str_cut(&rest, "?;#");
    return ARENA_JOIN(arena, str_of(url->origin), path);
}

/* Copies the scheme and host, and returns what follows them. */
static const char *mask_user(struct buf *out, const char *text)
{
    const char *slashes = strstr(text, "://");
    const char *host = slashes && *text != '/' ? slashes + 3 : text;
    size_t len = strcspn(host, "/?#");
    const char *at = NULL;
    for (size_t i = 0; i < len; i++)
        at = host[i] == '@' ? host + i : at;
    buf_add(out, text, (size_t)(host - text));
    if (at)
        buf_printf(out, SECRET_MASK "%.*s", (int)(host + len - at), at);
    else
        buf_add(out, host, len);
    return host + len;
}

const char *url_masked(struct arena *arena, const char *text, enum url_masking masking)
{
    struct buf out = {0};
    text = mask_user(&out, text);
    size_t path_len = strcspn(text, "?;");
    buf_add(&out, text, path_len);
    for (text += path_len; *text;) {
        struct str parameter = {text + 1, strcspn(text + 1, "?;&")}, value = parameter;
        struct str name = str_cut(&value, "=");
        bool names_schema = str_among(name, "wsdl xsd singleWsdl");
        if (value.len && (secret_name(name) || (masking == URL_MASK_ALL && !names_schema)))
            buf_printf(&out, "%c%.*s=" SECRET_MASK, *text, STR_ARG(name));
        else
            buf_add(&out, text, 1 + parameter.len);
        text += 1 + parameter.len;
    }
    return arena_adopt(arena, &out).ptr;
}

static struct str adopt(struct arena *arena, char *text, size_t len)
{
    struct str copy = arena_copy(arena, (struct str){text, len});
    curl_free(text);
    return copy;
}

struct str url_encode(struct arena *arena, struct str text)
{
    char *encoded = must(curl_easy_escape(NULL, text.len ? text.ptr : "", (int)text.len));
    return adopt(arena, encoded, strlen(encoded));
}

struct str url_decode(struct arena *arena, struct str text)
{
    int len = 0;
    text = text_replace(arena, text, "+", " ");
    char *decoded = must(curl_easy_unescape(NULL, text.len ? text.ptr : "", (int)text.len, &len));
    return adopt(arena, decoded, (size_t)len);
}
