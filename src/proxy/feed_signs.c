#include "proxy/feed_signs.h"

#include "feed/feed.h"
#include "http/coding.h"

#define FEED_TYPES "rss+xml atom+xml rdf+xml"

static bool path_says_feed(struct str path)
{
    while (path.len)
        if (str_among(str_cut(&path, "/._-"), "rss rss2 atom rdf feed feeds"))
            return true;
    return false;
}

/* Browsers and the clients of JSON APIs visit paths such as /feed too. */
static bool seeks_something_else(const struct headers *headers)
{
    return headers_get(headers, "Upgrade-Insecure-Requests") ||
           str_starts_nocase(str_of(headers_get(headers, "Accept")), "application/json");
}

bool request_accepts_feed(const struct headers *request)
{
    return str_has_any(str_of(headers_get(request, "Accept")), FEED_TYPES);
}

bool request_seeks_feed(const struct request *request)
{
    const struct headers *headers = &request->headers;
    return request_accepts_feed(headers) || headers_list(headers, "A-IM", str_of("feed")) ||
           (path_says_feed(url_path(&request->url)) && !seeks_something_else(headers)) ||
           str_has_any(str_of(headers_get(headers, "User-Agent")),
                       "rss feed newsboat newsbeuter liferea akregator netnewswire miniflux");
}

bool response_claims_feed(const struct response *response)
{
    return str_has_any(headers_media_type(&response->headers), FEED_TYPES);
}

enum xml_sniff sniff_feed(struct arena *arena, const struct response *start)
{
    enum coding coding = coding_of(&start->headers);
    if (coding == CODING_OTHER)
        return XML_SNIFF_NOT_XML;
    enum xml_sniff found =
        feed_sniff(arena, coding_peek(arena, coding, start->body, FEED_SNIFF_LIMIT));
    return found == XML_SNIFF_MORE && start->body.len >= FEED_SNIFF_LIMIT ? XML_SNIFF_NOT_XML
                                                                          : found;
}
