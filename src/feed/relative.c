#include "feed/relative.h"

#include "feed/fields.h"

#include <string.h>

static const char *const url_attributes[] = {"href", "src", "srcset", "url", "poster", "cite"};

/* Of the reference that starts here. */
static bool is_relative(const char *reference)
{
    return *reference && reference[strcspn(reference, ":/?#\"'> ")] != ':';
}

static bool html_has_relative(const char *html, const char *attribute)
{
    for (const char *at = html; (at = strcasestr(at, attribute));) {
        at += strlen(attribute);
        if (*at == '=' && is_relative(at + strspn(at, "=\"' ")))
            return true;
    }
    return false;
}

bool relative_reference_in(struct arena *arena, const xmlNode *element)
{
    const char *text = xml_first(element) ? "" : field_text(arena, element);
    for (size_t i = 0; i < COUNT(url_attributes); i++)
        if (is_relative(field_attr(arena, element, url_attributes[i])) ||
            html_has_relative(text, url_attributes[i]))
            return true;
    if (field_is_named(element, "link url uri comments commentRss icon logo") && is_relative(text))
        return true;
    XML_EACH (child, element)
        if (relative_reference_in(arena, child))
            return true;
    return false;
}
