#include "http/portal.h"

#include "base/xml.h"
#include "http/coding.h"

#define SAMPLE_SIZE ((size_t)32 << 10)

/* Judged by the body, since scripts label anything HTML. */
bool portal_is_page(struct arena *arena, const struct response *response)
{
    if (response->status != 200)
        return false;
    enum coding coding = coding_of(&response->headers);
    struct str start = coding_peek(arena, coding, response->body, SAMPLE_SIZE);
    /* An envelope behind a script's warnings is still the service speaking. */
    if (str_has_any(start, "schemas.xmlsoap.org/soap/envelope www.w3.org/2003/05/soap-envelope"))
        return false;
    struct qname root;
    bool has_root = xml_sniff_root(arena, start, &root) == XML_SNIFF_FOUND;
    if (has_root && (str_is_nocase(str_of(root.name), "html") || *root.ns))
        return str_is_nocase(str_of(root.name), "html");
    if (str_has_any(str_upto(str_trim(start), 16), "<html <!doctype"))
        return str_has_any(str_upto(start, 256), "html");
    /* A bare "OK" is labelled HTML too; a page has markup. */
    return str_has_any(headers_media_type(&response->headers), "html") &&
           str_has_any(start, "<html <head <body <title <meta <form <script <h1 <h2 <p> <div <img");
}

bool portal_answered(struct arena *arena, const struct url *url, const struct response *response)
{
    return response->status == 511 || (!url->secure && portal_is_page(arena, response));
}

/* The new path, less the directories that it shares with the old, which say nothing new. */
static struct str path_beyond(const struct url *from, const struct url *to)
{
    struct str before = url_path(from), after = url_path(to);
    size_t shared = 0;
    for (size_t at = 0; at < before.len && at < after.len && before.ptr[at] == after.ptr[at]; at++)
        shared = after.ptr[at] == '/' ? at + 1 : shared;
    return str_from(after, shared);
}

static bool names_sign_in(struct str path)
{
    return str_has_any(path, "login logon signin sign-in sign_in authorize portal hotspot captive "
                             "splash") &&
           !str_has_any(path, "error");
}

bool redirect_is_servers(struct arena *arena, const struct url *url,
                         const struct response *redirect)
{
    struct url to;
    const char *location = headers_get(&redirect->headers, "Location");
    return url->secure ||
           (url_resolve(arena, url, location, &to) && text_equal(to.origin, url->origin));
}

enum redirect_meaning redirect_meaning(struct arena *arena, const struct url *url,
                                       const struct response *redirect)
{
    struct url to;
    if ((redirect->status != 302 && redirect->status != 303) ||
        !redirect_is_servers(arena, url, redirect))
        return REDIRECT_ELSEWHERE;
    if (redirect->status == 303 ||
        !url_resolve(arena, url, headers_get(&redirect->headers, "Location"), &to))
        return REDIRECT_OUTCOME;
    if (url_keeps_target(url, &to)) /* to itself is how a form is reloaded once it has been taken */
        return text_equal(to.text, url->text) ? REDIRECT_OUTCOME : REDIRECT_ELSEWHERE;
    return names_sign_in(path_beyond(url, &to)) ? REDIRECT_SIGN_IN : REDIRECT_OUTCOME;
}
