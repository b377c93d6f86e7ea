/* Bodies, their parts, and text that is not taken apart. */
#include "replay/redact.h"

#include "base/text.h"
#include "soap/mime.h"
#include "wsdl/words.h"

#include <pthread.h>

/* Each has a name in its first group and a value in its second. Text is searched and not parsed,
 * since it may be ill-formed, or a fragment inside something else. */
static const char *const pair_sources[] = {
    "<(?:\\w++:)?+([\\w.-]++)[^<>]*+(?<!/)>(?:<!\\[CDATA\\[)?([^<]+?)(?:\\]\\]>)?(?:<|$)",
    "&lt;(?:[\\w.-]++:)?+([\\w.-]++)(?:>|&gt;)(.+?)&lt;",
    "\"([\\w.-]++)\"\\s*+:\\s*+\"((?:[^\"\\\\]|\\\\.)++)\"",
    "\"([\\w.-]++)\"\\s*+:\\s*+(\\d++)",
    "(?<![\\w.-])([\\w.-]++)=[\"']([^\"']++)",
    "(?<![\\w.-])([\\w.-]++)\\]?=([^\"'&;\\s<>]++)",
};
enum {
    JSON_NUMBER = 3,
    QUERY_PAIR = 5
};

static struct arena pair_arena;
static const struct pattern *pairs[COUNT(pair_sources)];

static void compile_pairs(void)
{
    for (size_t i = 0; i < COUNT(pairs); i++)
        pairs[i] = must(pattern_compile(&pair_arena, pair_sources[i], 0, NULL));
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

static struct str redact_pairs(struct redaction *redaction, struct str text, size_t kind)
{
    struct arena *arena = redaction->arena;
    struct splice splice = {.text = text};
    struct match match = {0};
    while (pattern_find(pairs[kind], text, &match)) {
        const char *name = arena_text(arena, match.groups[1]);
        struct str value = match.groups[2];
        /* The next match may start with what ended this one. */
        match.next = (size_t)(value.ptr + value.len - text.ptr);
        if (!secret_by_name(arena, name, value) && !(kind == QUERY_PAIR && word_among(name, "key")))
            continue;
        const char *stand_in = redact_value(redaction, value);
        if (kind == QUERY_PAIR)
            secrets_learn(redaction->secrets, url_decode(arena, value));
        splice_in(&splice, value,
                  str_of(kind == JSON_NUMBER ? secret_stand_in(value, true) : stand_in));
    }
    return splice_end(arena, &splice);
}

static struct str redact_matches(struct redaction *redaction, struct str text,
                                 const struct pattern *pattern)
{
    struct splice splice = {.text = text};
    struct match match = {0};
    while (pattern && pattern_find(pattern, text, &match)) {
        struct str span = match.groups[1].ptr ? match.groups[1] : match.groups[0];
        if (span.len && !secret_is_stand_in(span))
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

struct str redact_text(struct redaction *redaction, struct str text)
{
    static pthread_once_t compiled = PTHREAD_ONCE_INIT;
    if (str_has_any(text, "< &lt; \" =")) {
        pthread_once(&compiled, compile_pairs);
        for (size_t kind = 0; kind < COUNT(pairs); kind++)
            text = redact_pairs(redaction, text, kind);
    }
    return secrets_scrub(redaction->secrets, redaction->arena, redact_by_rules(redaction, text),
                         redaction->is_reply);
}

/* Bodies */

static struct str redact_other(struct redaction *redaction, struct str body)
{
    size_t mark_len;
    const char *encoding = text_detect_encoding(body, &mark_len);
    struct str text, redacted = body;
    if (!encoding || !text_convert(redaction->arena, body, encoding, "UTF-8", &text))
        return redact_text(redaction, body);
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
        return redact_other(redaction, body);
    return redact_tree(redaction, xmlDocGetRootElement(doc), attachments) ? xml_rewrite(arena, doc)
                                                                          : body;
}

static bool is_secret_part(struct arena *arena, const struct mime_part *part,
                           struct words secret_ids)
{
    const char *name =
        header_parameter(arena, headers_get(&part->headers, "Content-Disposition"), "name");
    return words_have(secret_ids, part->id) || (name && secret_by_name(arena, name, part->bytes));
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
        struct str bytes =
            is_secret_part(arena, part, secret_ids) ? str_of(redact_value(redaction, part->bytes))
            : part == mime.root                     ? root
                                : redact_part(redaction, &part->headers, part->bytes, &secret_ids);
        splice_in(&splice, part->bytes, bytes);
    }
    return splice_end(arena, &splice);
}
