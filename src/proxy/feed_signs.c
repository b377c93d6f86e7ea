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

bool request_seeks_feed(const struct request *request)
{
    const struct headers *headers = &request->headers;
    return str_has_any(str_of(headers_get(headers, "Accept")), FEED_TYPES) ||
           headers_list(headers, "A-IM", str_of("feed")) ||
           path_says_feed(url_path(&request->url)) ||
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
