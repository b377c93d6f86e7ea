#include "wsdl/markup.h"

#include "base/text.h"

struct markup markup_open(struct arena *arena, struct str bytes)
{
    size_t mark_len;
    const char *encoding = text_detect_encoding(bytes, &mark_len);
    struct markup markup = {str_from(bytes, mark_len), str_upto(bytes, mark_len), NULL};
    if (encoding && text_convert(arena, markup.text, encoding, "UTF-8", &markup.text))
        markup.encoding = encoding;
    return markup;
}

struct str markup_encode(struct arena *arena, const struct markup *markup, struct str text)
{
    if (markup->encoding)
        text_convert(arena, text, "UTF-8", markup->encoding, &text);
    return text_concat(arena, markup->mark, text);
}

/* The length of a tag up to the first of `stops` that is not in quotes. */
static size_t tag_length(struct str tag, const char stops[2])
{
    char quote = 0;
    size_t len = 1;
    for (; len < tag.len; len++) {
        char c = tag.ptr[len];
        if (!quote && (c == stops[0] || c == stops[1]))
            break;
        if (c == quote)
            quote = 0;
        else if (!quote && (c == '"' || c == '\''))
            quote = c;
    }
    return len;
}

/* The hyphens that open it do not count towards its end, as they would seem to in "<!-->". */
static size_t comment_length(struct str comment)
{
    size_t opening = strlen("<!--");
    return opening + str_find(str_from(comment, opening), "-->");
}

struct str markup_next_start_tag(struct str *rest)
{
    while ((*rest = str_from(*rest, str_find(*rest, "<"))).len) {
        struct str here = *rest;
        size_t len = str_starts(here, "<!--")        ? comment_length(here)
                     : str_starts(here, "<![CDATA[") ? str_find(here, "]]>")
                     : str_starts(here, "<?")        ? str_find(here, "?>")
                     : str_starts(here, "<!")        ? tag_length(here, ">[")
                                                     : tag_length(here, ">/");
        *rest = str_from(here, len);
        if (len > 1 && !str_starts(here, "<!") && !str_starts(here, "<?"))
            return str_trim(str_upto(here, len));
    }
    return *rest;
}

/* Start tags come in the same order as the elements of the tree. */
struct str markup_start_tag(const struct markup *markup, const xmlNode *element)
{
    const xmlNode *root = xmlDocGetRootElement(element->doc);
    struct str rest = markup->text, tag = markup_next_start_tag(&rest);
    for (const xmlNode *node = root; node && node != element; node = xml_following(node, root))
        tag = markup_next_start_tag(&rest);
    return tag;
}

struct str markup_attribute(struct str start_tag, const xmlAttr *attribute)
{
    struct str rest = start_tag;
    str_cut(&rest, " \t\r\n");
    while ((rest = str_trim(rest)).len) {
        const char *start = rest.ptr;
        struct str name = str_trim(str_cut(&rest, "=")), prefix = {0};
        rest = str_trim(rest);
        const char *quote = str_starts(rest, "'") ? "'" : "\"";
        rest = str_from(rest, 1);
        str_cut(&rest, quote);
        if (str_find(name, ":") < name.len)
            prefix = str_cut(&name, ":");
        if (str_is(name, (const char *)attribute->name) &&
            str_is(prefix, attribute->ns ? (const char *)attribute->ns->prefix : ""))
            return (struct str){start, (size_t)(rest.ptr - start)};
    }
    return str_upto(start_tag, 0);
}

long markup_line(const struct markup *markup, struct str piece)
{
    long line = 1;
    for (const char *c = markup->text.ptr; c < piece.ptr; c++)
        line += *c == '\n' || (*c == '\r' && c[1] != '\n');
    return line;
}
