#include "feed/prolog.h"

#include <ctype.h>
#include <string.h>

/* How much stray text may precede the root. */
#define JUNK_LIMIT 4096

struct scan {
    size_t junk; /* its length so far */
    bool declared, in_notice;
};

/* PHP prints these, as text or in <br> and <b>, ahead of the script's own output. */
static bool is_notice(struct str text)
{
    return str_among(str_cut(&text, ":"), "Warning Notice Deprecated");
}

static bool is_binary(struct str text)
{
    for (size_t i = 0; i < text.len; i++)
        if ((uint8_t)text.ptr[i] < ' ' && !isspace((unsigned char)text.ptr[i]))
            return true;
    return false;
}

/* Such as a second byte-order mark. */
static bool is_mark(struct str text)
{
    for (size_t i = 0; i < text.len; i++)
        if (isgraph((unsigned char)text.ptr[i]))
            return false;
    return text.len <= 12;
}

/* Nothing waits on the chance that plain text turns into XML, since it may be a slow stream: it
 * is junk only if a declaration, or a tag on a line of its own, is here already. */
static bool accept_junk(struct scan *scan, struct str before, struct str after)
{
    struct str junk = str_trim(before);
    scan->junk += junk.len;
    if (!junk.len)
        return true;
    scan->in_notice = scan->in_notice || is_notice(junk);
    bool leads_to_xml = !strchr("{[\"", junk.ptr[0]) && after.len &&
                        (str_starts(after, "<?xml") || before.ptr[before.len - 1] == '\n');
    return (scan->declared || scan->in_notice || is_mark(junk) || leads_to_xml) &&
           scan->junk <= JUNK_LIMIT && !is_binary(junk);
}

/* Moves `rest` to the next '<'. */
static bool skip_junk(struct scan *scan, struct str *rest)
{
    size_t blank = 0;
    while (blank < rest->len && isspace((unsigned char)rest->ptr[blank]))
        blank++;
    *rest = str_from(*rest, blank);
    struct str before = str_upto(*rest, str_find(str_upto(*rest, 2 * JUNK_LIMIT), "<"));
    *rest = str_from(*rest, before.len);
    return (!rest->len || rest->ptr[0] == '<') && accept_junk(scan, before, *rest);
}

enum xml_sniff prolog_scan(struct str text, struct prolog *prolog)
{
    struct scan scan = {0};
    for (struct str rest = text; skip_junk(&scan, &rest);) {
        if (str_starts_nocase(rest, "<!doctype html"))
            break;
        size_t len = tag_aside_len(rest);
        if (len == SIZE_MAX || (len == 0 && rest.len < sizeof "<!-"))
            return XML_SNIFF_MORE;
        if (len) {
            scan.declared = true;
        } else if (!tag_scan(rest, &prolog->root)) {
            return prolog->root.len + 1 >= rest.len ? XML_SNIFF_MORE : XML_SNIFF_NOT_XML;
        } else if (str_among(prolog->root.name, "br b")) {
            scan.in_notice = true;
            len = prolog->root.len;
        } else {
            prolog->len = text.len - rest.len;
            return prolog->root.closing ? XML_SNIFF_NOT_XML : XML_SNIFF_FOUND;
        }
        rest = str_from(rest, len);
    }
    return XML_SNIFF_NOT_XML;
}
