#include "http/portal.h"

#include "base/xml.h"
#include "http/coding.h"

#include <string.h>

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

bool redirect_leaves_undone(struct arena *arena, const struct url *url,
                            const struct response *response)
{
    struct url to;
    bool shows_result = response_is_redirect(response) && response->status == 303 &&
                        url_resolve(arena, url, headers_get(&response->headers, "Location"), &to) &&
                        strcmp(to.origin, url->origin) == 0;
    return response_is_redirect(response) && !shows_result;
}
