#include "wsdl/source.h"

#include "base/file.h"
#include "http/message.h"

#include <curl/curl.h>
#include <fcntl.h>
#include <libxml/uri.h>
#include <string.h>

#define CONNECT_SECONDS 10L
#define DOWNLOAD_SECONDS 60L
#define MOST_REDIRECTS 5L

bool location_is_url(const char *location)
{
    struct str rest = str_of(location);
    return str_among(str_cut(&rest, ":"), "http https") && str_starts(rest, "//");
}

const char *location_beside(struct arena *arena, const char *path, const char *name)
{
    const char *slash = strrchr(path, '/');
    return slash ? arena_printf(arena, "%.*s/%s", (int)(slash - path), path, name) : name;
}

/* References written on Windows have backslashes. */
static const char *as_path(struct arena *arena, const char *reference)
{
    char *unescaped = must(xmlURIUnescapeString(reference, 0, NULL));
    char *path = arena_text(arena, str_of(unescaped));
    xmlFree(unescaped);
    for (char *c = path; (c = strchr(c, '\\'));)
        *c = '/';
    return str_starts(str_of(path), "file:/") ? path + strlen("file:") : path;
}

const char *location_resolve(struct arena *arena, const char *base, const char *reference)
{
    struct url from, to;
    if (location_is_url(reference))
        return url_parse(arena, reference, &to, NULL) ? to.text : NULL;
    if (location_is_url(base))
        return url_parse(arena, base, &from, NULL) && url_resolve(arena, &from, reference, &to)
                   ? to.text
                   : NULL;
    const char *path = as_path(arena, reference);
    return *path == '/' ? path : location_beside(arena, base, path);
}

static bool read_file(void *arg, struct arena *arena, const char *location, struct str *bytes,
                      struct error *err)
{
    (void)arg;
    if (location_is_url(location))
        return FAIL(err, "%s is not fetched; save it beside the WSDL",
                    url_masked(arena, location, URL_MASK_SECRETS));
    return file_read(arena, AT_FDCWD, location, bytes, err);
}

static size_t receive(const char *bytes, size_t size, size_t count, void *arg)
{
    struct buf *body = arg;
    buf_add(body, bytes, size * count);
    return body->overflow ? 0 : size * count;
}

static bool read_anywhere(void *arg, struct arena *arena, const char *location, struct str *bytes,
                          struct error *err)
{
    if (!location_is_url(location))
        return read_file(arg, arena, location, bytes, err);
    struct buf body = {.limit = BODY_LIMIT};
    char reason[CURL_ERROR_SIZE] = "";
    CURL *curl = must(curl_easy_init());
    curl_easy_setopt(curl, CURLOPT_URL, location);
    curl_easy_setopt(curl, CURLOPT_FOLLOWLOCATION, 1L);
    curl_easy_setopt(curl, CURLOPT_MAXREDIRS, MOST_REDIRECTS);
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, CONNECT_SECONDS);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT, DOWNLOAD_SECONDS);
    curl_easy_setopt(curl, CURLOPT_ACCEPT_ENCODING, "");
    curl_easy_setopt(curl, CURLOPT_FAILONERROR, 1L);
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, reason);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, receive);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, &body);
    CURLcode result = curl_easy_perform(curl);
    curl_easy_cleanup(curl);
    const char *why = body.overflow ? "it is over the limit of 16 MiB" : reason;
    *bytes = arena_adopt(arena, &body);
    return result == CURLE_OK ||
           FAIL(err, "cannot fetch %s: %s", url_masked(arena, location, URL_MASK_SECRETS), why);
}

const struct document_source source_files = {read_file, NULL};
const struct document_source source_network = {read_anywhere, NULL};
