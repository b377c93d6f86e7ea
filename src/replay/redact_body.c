/* Bodies, their parts, and text that is not taken apart. */
#include "replay/redact_internal.h"

#include "base/text.h"
#include "replay/telltale.h"
#include "soap/mime.h"
#include "wsdl/words.h"

#include <pthread.h>
#include <string.h>

enum pair_kind {
    PAIR_TEXT,
    PAIR_JSON,
    PAIR_LIST,   /* of JSON strings */
    PAIR_NUMBER, /* which must stay one */
    PAIR_ENCODED,
    PAIR_PASSWORD, /* whatever its name */
};

#define NAME "([\\w.-]++)"
#define COLON "\\s*+:\\s*+"
#define STRING "\"((?:[^\"\\\\]|\\\\.)++)\""

/* Each has a name in its first group and a value in its second. Text is searched and not parsed,
 * since it may be ill-formed, or a fragment inside something else. */
static const struct {
    enum pair_kind kind;
    const char *source;
} pair_sources[] = {
    {PAIR_TEXT,
     "<(?:[\\w.-]++:)?+" NAME "[^<>]*+(?<!/)>(?:<!\\[CDATA\\[)?([^<]+?)(?:\\]\\]>)?(?:<|$)"},
    {PAIR_TEXT, "&lt;(?:[\\w.-]++:)?+" NAME "(?:>|&gt;)(.+?)&lt;"},
    {PAIR_TEXT, "(?<![\\w.-])" NAME "=[\"']([^\"']++)"},
    {PAIR_TEXT, "\\bname=[\"']" NAME "[\"'][^<>]*?\\b(?:value|content)=[\"']([^\"']++)"},
    {PAIR_JSON, "\"" NAME "\"" COLON "(?:\\{\\s*+\"(?:value|id)\"" COLON ")?+" STRING},
    {PAIR_JSON, "\\\\\"" NAME "\\\\\"" COLON "\\\\\"(.+?)\\\\\""},
    {PAIR_JSON, "\"(?:name|key)\"" COLON "\"" NAME "\"\\s*+,\\s*+\"value\"" COLON STRING},
    {PAIR_LIST, "\"" NAME "\"" COLON "\\[(\\s*+\"[^][{}]++)\\]"},
    {PAIR_NUMBER, "\"" NAME "\"" COLON "(\\d++)"},
    {PAIR_ENCODED,
     "(?:(?<![\\w.%-])|(?<=%5B))" NAME "(?:\\]|%5D)?+=([^\"'&;\\s<>=][^\"'&;\\s<>]*+)"},
    {PAIR_PASSWORD, "://([^/:@\\s]*+):([^/@\\s\"'<]++)@"},
};

static struct arena pair_arena;
static const struct pattern *pairs[COUNT(pair_sources)];

static void compile_pairs(void)
{
    for (size_t i = 0; i < COUNT(pairs); i++)
        pairs[i] = must(pattern_compile(&pair_arena, pair_sources[i].source, 0, NULL));
}

/* Builds a text anew, with some spans replaced. */
struct splice {
    struct str text;
    size_t copied;
    struct buf out;
};

static void splice_in(struct splice *splice, struct str span, struct str replacement)
{
    size_t start = (size_t)(span.ptr - splice->text.ptr);
    if (str_equal(span, replacement) || start < splice->copied)
        return;
    buf_add_str(&splice->out, str_from(str_upto(splice->text, start), splice->copied));
    buf_add_str(&splice->out, replacement);
    splice->copied = start + span.len;
}

static struct str splice_end(struct arena *arena, struct splice *splice)
{
    if (!splice->copied)
        return splice->text;
    buf_add_str(&splice->out, str_from(splice->text, splice->copied));
    return arena_adopt(arena, &splice->out);
}

static void redact_pair(struct redaction *redaction, struct splice *splice, enum pair_kind kind,
                        struct str value)
{
    struct arena *arena = redaction->arena;
    const char *stand_in = redact_value(redaction, value);
    if (kind == PAIR_JSON)
        secrets_learn(redaction->secrets, text_replace(arena, value, "\\/", "/"));
    if (kind == PAIR_ENCODED || kind == PAIR_PASSWORD)
        secrets_learn(redaction->secrets, url_decode(arena, value));
    splice_in(splice, value, str_of(kind == PAIR_NUMBER ? NUMBER_STAND_IN : stand_in));
}

static void redact_list(struct redaction *redaction, struct splice *splice, struct str list)
{
    while (list.len) {
        str_cut(&list, "\"");
        struct str item = str_cut(&list, "\"");
        if (item.len)
            redact_pair(redaction, splice, PAIR_JSON, item);
    }
}

static bool is_secret_pair(const struct redaction *redaction, enum pair_kind kind, const char *name,
                           struct str value)
{
    bool is_api_key = kind == PAIR_ENCODED && word_among(name, "key") && telltale_value(value) &&
                      !rules_keep(redaction->rules, str_of(name));
    return kind == PAIR_PASSWORD || is_api_key ||
           telltale_field(redaction->arena, redaction->rules, name, value);
}

static struct str redact_pairs(struct redaction *redaction, struct str text, size_t index)
{
    struct arena *arena = redaction->arena;
    enum pair_kind kind = pair_sources[index].kind;
    struct splice splice = {.text = text};
    struct match match = {0};
    while (pattern_find(pairs[index], text, &match)) {
        const char *name = arena_text(arena, match.groups[1]);
        struct str value = match.groups[2];
        /* The next match may start with what ended this one. */
        match.next = (size_t)(value.ptr + value.len - text.ptr);
        if (!is_secret_pair(redaction, kind, name, value))
            continue;
        if (kind == PAIR_LIST)
            redact_list(redaction, &splice, value);
        else
            redact_pair(redaction, &splice, kind, value);
    }
    return splice_end(arena, &splice);
}

static bool overlaps_stand_in(struct str text, struct str span)
{
    size_t reach = strlen(REDACTED) - 1, start = (size_t)(span.ptr - text.ptr);
    struct str around =
        str_from(str_upto(text, start + span.len + reach), start > reach ? start - reach : 0);
    return secret_is_stand_in(span) || str_find(around, REDACTED) < around.len;
}

static struct str redact_matches(struct redaction *redaction, struct str text,
                                 const struct pattern *pattern)
{
    struct splice splice = {.text = text};
    struct match match = {0};
    while (pattern && pattern_find(pattern, text, &match)) {
        struct str span = match.groups[1].ptr ? match.groups[1] : match.groups[0];
        /* A long match that only contains one may have more to hide. */
        if (span.len && (span.len > strlen(REDACTED) ? !secret_is_stand_in(span)
                                                     : !overlaps_stand_in(text, span)))
            splice_in(&splice, span, str_of(redact_value(redaction, span)));
    }
    return splice_end(redaction->arena, &splice);
}

static struct str redact_by_rules(struct redaction *redaction, struct str text)
{
    for (size_t i = 0; i < redaction->rules->count; i++)
        text = redact_matches(redaction, text, redaction->rules->items[i].redact_pattern);
    return text;
}

static struct str redact_known(struct redaction *redaction, struct str text)
{
    return redaction->spreads
               ? secrets_scrub(redaction->secrets, redaction->arena, text, redaction->is_reply)
               : text;
}

struct str redact_text(struct redaction *redaction, struct str text)
{
    static pthread_once_t compiled = PTHREAD_ONCE_INIT;
    if (str_has_any(text, "< &lt; \" = @")) {
        pthread_once(&compiled, compile_pairs);
        for (size_t i = 0; i < COUNT(pairs); i++)
            text = redact_pairs(redaction, text, i);
    }
    return redact_known(redaction, redact_by_rules(redaction, text));
}

/* Bodies */

/* Where `token=x` is code, or mere chance, and changing it would break the whole. */
static bool is_code_or_binary(const struct headers *headers, struct str body)
{
    return str_has_any(headers_media_type(headers), "script css") || memchr(body.ptr, 0, body.len);
}

static struct str redact_other(struct redaction *redaction, const struct headers *headers,
                               struct str body)
{
    size_t mark_len;
    const char *encoding = text_detect_encoding(body, &mark_len);
    struct str text, redacted = body, value = str_unquote(str_trim(body));
    if (redaction->is_reply && redaction->signs_in && telltale_value(value) &&
        !memchr(body.ptr, 0, body.len) && !str_has_any(value, "[ & \""))
        redact_value(redaction, value);
    if (!encoding || !text_convert(redaction->arena, body, encoding, "UTF-8", &text) ||
        memchr(text.ptr, 0, text.len))
        return is_code_or_binary(headers, body) ? redact_known(redaction, body)
                                                : redact_text(redaction, body);
    text_convert(redaction->arena, redact_text(redaction, text), "UTF-8", encoding, &redacted);
    return redacted;
}

static struct str redact_part(struct redaction *redaction, const struct headers *headers,
                              struct str body, struct words *attachments)
{
    struct arena *arena = redaction->arena;
    const char *charset = header_parameter(arena, headers_get(headers, "Content-Type"), "charset");
    /* A rule's pattern may span markup, so it also gets the text as it is written. */
    body = redact_by_rules(redaction, body);
    xmlDoc *doc =
        body.len ? xml_parse(arena, &(struct xml_source){body, charset, NULL}, NULL) : NULL;
    if (!doc)
        return body.len ? redact_other(redaction, headers, body) : body;
    return redact_tree(redaction, xmlDocGetRootElement(doc), attachments) ? xml_rewrite(arena, doc)
                                                                          : body;
}

static bool is_secret_part(const struct redaction *redaction, const struct mime_part *part,
                           struct words secret_ids)
{
    struct arena *arena = redaction->arena;
    const char *name =
        header_parameter(arena, headers_get(&part->headers, "Content-Disposition"), "name");
    return words_have(secret_ids, part->id) ||
           (name && telltale_field(arena, redaction->rules, name, part->bytes));
}

struct str redact_body(struct redaction *redaction, const struct headers *headers, struct str body)
{
    struct arena *arena = redaction->arena;
    struct words secret_ids = {0};
    struct mime mime;
    if (!str_starts_nocase(headers_media_type(headers), "multipart/") ||
        !mime_split(arena, headers_get(headers, "Content-Type"), body, &mime, NULL))
        return redact_part(redaction, headers, body, &secret_ids);

    struct str root = redact_part(redaction, &mime.root->headers, mime.root->bytes, &secret_ids);
    struct splice splice = {.text = body};
    for (const struct mime_part *part = mime.parts; part < mime.parts + mime.count; part++) {
        struct str bytes = is_secret_part(redaction, part, secret_ids)
                               ? str_of(redact_value(redaction, part->bytes))
                           : part == mime.root
                               ? root
                               : redact_part(redaction, &part->headers, part->bytes, &secret_ids);
        splice_in(&splice, part->bytes, bytes);
    }
    return splice.copied
               ? mime_restate_lengths(arena, mime.content_type, splice_end(arena, &splice))
               : body;
}
