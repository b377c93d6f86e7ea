#include "replay/recording.h"

#include "base/text.h"
#include "base/xml.h"
#include "replay/spelling.h"

#include <inttypes.h>
#include <stdlib.h>

#define MARK "###"
#define FIRST_LINE MARK " soapdish tape"
#define CONFLICT "<<<<<<< "

/* Writing */

static bool needs_guard(struct str line)
{
    while (str_starts(line, "\\"))
        line = str_from(line, 1);
    return str_starts(line, MARK) || str_starts(line, CONFLICT);
}

static bool is_well_formed(const struct headers *headers, struct str body, struct error *err)
{
    struct arena arena = {0};
    const char *charset = header_parameter(&arena, headers_get(headers, "Content-Type"), "charset");
    bool parsed = xml_parse(&arena, &(struct xml_source){body, charset, NULL}, err) != NULL;
    arena_free(&arena);
    return parsed;
}

static void add_message(struct buf *out, struct arena *arena, const struct headers *headers,
                        struct str body)
{
    HEADERS_EACH (field, headers)
        buf_printf(out, "%s:%s%s\n", field->name, *field->value ? " " : "",
                   spelling_escape_value(arena, field->value));
    if (!body.len)
        return;
    unsigned spelling = is_well_formed(headers, body, NULL) ? SPELLING_XML : 0;
    struct str text = spelling_encode(arena, body, &spelling);
    buf_printf(out, MARK " body%s\n", spelling_words(arena, spelling));
    for (bool more = true; more;) {
        more = str_find(text, "\n") < text.len;
        struct str line = str_cut(&text, "\n");
        buf_printf(out, "%s%.*s\n", needs_guard(line) ? "\\" : "", STR_ARG(line));
    }
}

struct str recording_encode(struct arena *arena, const struct recording *recording)
{
    const struct request *request = &recording->request;
    const struct response *response = &recording->response;
    struct buf out = {0};
    buf_printf(&out, FIRST_LINE " %d\n" MARK " request\n%s %s\n", TAPE_VERSION, request->method,
               spelling_escape_value(arena, request->url.text));
    add_message(&out, arena, &request->headers, request->body);
    buf_printf(&out, MARK " response\n%u\n", response->status);
    add_message(&out, arena, &response->headers, response->body);
    buf_add_text(&out, MARK " end\n");
    return arena_adopt(arena, &out);
}

/* Reading */

struct reader {
    struct arena *arena;
    struct str rest;
    struct str line; /* the current one, without its end */
    bool at_end;
    long number;
    struct error *err;
};

static void advance(struct reader *reader)
{
    reader->at_end = !reader->rest.len;
    reader->number += !reader->at_end;
    reader->line = str_cut(&reader->rest, "\n");
    while (reader->line.len && reader->line.ptr[reader->line.len - 1] == '\r')
        reader->line.len--;
}

static void skip_blank_lines(struct reader *reader)
{
    while (!reader->at_end && !str_trim(reader->line).len)
        advance(reader);
}

static bool at_mark(const struct reader *reader)
{
    return reader->at_end || str_starts(reader->line, MARK);
}

/* If the line is "### word ...", leaves what follows the word in `words`. */
static bool at_section(const struct reader *reader, const char *word, struct str *words)
{
    *words = str_trim(str_from(reader->line, sizeof MARK - 1));
    return str_starts(reader->line, MARK) && str_is(str_cut(words, " "), word);
}

static bool expect(struct reader *reader, const char *word)
{
    struct str words;
    skip_blank_lines(reader);
    if (!at_section(reader, word, &words) || words.len)
        return FAIL(reader->err, "expected `" MARK " %s`%s", word,
                    reader->at_end ? ", but the file ends" : "");
    advance(reader);
    skip_blank_lines(reader);
    return true;
}

static bool read_version(struct reader *reader)
{
    struct str words;
    uint64_t version;
    skip_blank_lines(reader);
    if (!at_section(reader, "soapdish", &words) || !str_is(str_cut(&words, " "), "tape") ||
        !str_to_u64(words, &version))
        return FAIL(reader->err, "expected `" FIRST_LINE " %d`", TAPE_VERSION);
    if (version != TAPE_VERSION)
        return FAIL(reader->err, "format %" PRIu64 " needs a newer soapdish", version);
    advance(reader);
    return true;
}

static bool read_headers(struct reader *reader, struct headers *headers)
{
    for (skip_blank_lines(reader); !at_mark(reader); advance(reader), skip_blank_lines(reader)) {
        struct header field;
        if (!header_parse(reader->arena, spelling_unescape_value(reader->arena, reader->line),
                          &field))
            return FAIL(reader->err, "expected `Name: value`, or `" MARK " body`");
        if (!header_is(&field, "Transfer-Encoding"))
            headers_add(reader->arena, headers, field.name, field.value);
    }
    return true;
}

static bool read_text(struct reader *reader, struct str *text)
{
    struct buf out = {0};
    for (bool first = true; !at_mark(reader) && !str_starts(reader->line, CONFLICT);
         first = false) {
        buf_add_text(&out, first ? "" : "\n");
        buf_add_str(&out, str_from(reader->line, needs_guard(reader->line)));
        advance(reader);
    }
    *text = arena_adopt(reader->arena, &out);
    return at_mark(reader) || FAIL(reader->err, "there is a merge conflict here");
}

/* Folding and transcoding move lines about, so the place is sought in the text as it is written. */
static bool refuse_xml(struct reader *reader, struct str text, long first_line)
{
    struct error why = {""};
    uint64_t line = 1;
    struct str rest = text;
    if (!xml_parse(reader->arena, &(struct xml_source){text, "UTF-8", NULL}, &why)) {
        rest = str_of(why.text);
        str_cut(&rest, " ");
        str_to_u64(str_cut(&rest, ": "), &line);
    }
    reader->number = first_line + (long)line - 1;
    return FAIL(reader->err,
                "the XML is ill-formed (%.*s); if it is meant to be, take `xml` off line %ld",
                STR_ARG(*why.text ? str_trim(rest) : str_of("it does not fit its charset")),
                first_line - 1);
}

static bool read_body(struct reader *reader, const struct headers *headers, struct str *body)
{
    struct str words, text;
    unsigned spelling;
    *body = str_of("");
    if (!at_section(reader, "body", &words))
        return true;
    if (!spelling_parse(words, &spelling, reader->err))
        return false;
    long first_line = reader->number + 1;
    advance(reader);
    if (!read_text(reader, &text))
        return false;
    size_t bad = text_valid_utf8(text);
    if (bad < text.len || !spelling_decode(reader->arena, text, spelling, body, &bad)) {
        reader->number = first_line;
        for (size_t i = 0; i < bad; i++)
            reader->number += text.ptr[i] == '\n';
        return FAIL(reader->err, "this is not valid %s",
                    text_valid_utf8(text) < text.len ? "UTF-8"
                    : spelling & SPELLING_BASE64     ? "base64"
                                                     : "escaped text");
    }
    return reader->at_end || !(spelling & SPELLING_XML) || is_well_formed(headers, *body, NULL) ||
           refuse_xml(reader, text, first_line);
}

static bool read_request(struct reader *reader, struct request *request)
{
    struct str url = str_trim(spelling_unescape_value(reader->arena, reader->line));
    request->method = arena_text(reader->arena, str_cut(&url, " "));
    if (!url.len || !header_is_valid(&(struct header){request->method, ""}) || at_mark(reader))
        return FAIL(reader->err, "expected a method and a URL");
    if (memchr(url.ptr, 0, url.len) ||
        !url_parse(reader->arena, arena_text(reader->arena, str_trim(url)), &request->url, NULL))
        return FAIL(reader->err, "expected an http or https URL");
    advance(reader);
    return read_headers(reader, &request->headers) &&
           read_body(reader, &request->headers, &request->body);
}

static bool read_response(struct reader *reader, struct response *response)
{
    struct str line = str_trim(reader->line);
    uint64_t status;
    if (!str_to_u64(str_cut(&line, " "), &status) || status < 200 || status > 999)
        return FAIL(reader->err, "expected a status from 200 to 999");
    response->status = (unsigned)status;
    advance(reader);
    return read_headers(reader, &response->headers) &&
           read_body(reader, &response->headers, &response->body);
}

/* The text in UTF-8 with line feeds, however an editor has saved it. */
static struct str as_saved(struct arena *arena, struct str file)
{
    file = text_as_utf8(arena, file);
    if (str_find(file, "\n") < file.len)
        return file;
    char *copy = arena_text(arena, file);
    for (size_t i = 0; i < file.len; i++)
        copy[i] = (char)(copy[i] == '\r' ? '\n' : copy[i]);
    return (struct str){copy, file.len};
}

bool recording_decode(struct arena *arena, struct str file, const char *path,
                      struct recording *recording, struct error *err)
{
    struct reader reader = {.arena = arena, .rest = as_saved(arena, file), .err = err};
    *recording = (struct recording){0};
    advance(&reader);
    bool ok = read_version(&reader) && expect(&reader, "request") &&
              read_request(&reader, &recording->request) && expect(&reader, "response") &&
              read_response(&reader, &recording->response) && expect(&reader, "end") &&
              (reader.at_end || FAIL(err, "there is more after `" MARK " end`"));
    /* A length would go wrong with the first edit. */
    headers_remove(&recording->request.headers, "Content-Length");
    if (ok && !request_is(&recording->request, "HEAD"))
        headers_remove(&recording->response.headers, "Content-Length");
    return ok || FAIL_WITHIN(err, "%s:%ld", path, reader.number ? reader.number : 1);
}

bool recording_version(struct arena *arena, struct str file, uint64_t *version)
{
    /* A merge may have put other lines first. */
    struct str start = str_upto(text_as_utf8(arena, file), 1024);
    struct str marked = str_from(start, str_find(start, FIRST_LINE));
    *version = strtoull(arena_text(arena, str_from(marked, strlen(FIRST_LINE))), NULL, 10);
    return marked.len || !start.len;
}
