/* A document's encoding, on the way in and out. libxml2 sees only UTF-8. */
#include "base/xml_internal.h"

#include "base/text.h"

#include <libxml/xmlsave.h>
#include <string.h>

/* Reading */

struct str xml_declaration(struct str text)
{
    text = str_trim(text);
    bool begins = str_starts(text, "<?xml") && !str_starts(text, "<?xml-");
    size_t end = begins ? str_find(text, "?>") : text.len;
    return str_upto(text, end < text.len ? end + 2 : 0);
}

static const char *declared_encoding(struct arena *arena, struct str bytes)
{
    struct str rest = xml_declaration(str_upto(bytes, 1024));
    rest = str_from(rest, str_find(rest, "encoding"));
    str_cut(&rest, "\"'");
    return rest.len ? arena_text(arena, str_cut(&rest, "\"'")) : NULL;
}

static bool decode_as(struct arena *arena, struct str bytes, const char *name,
                      struct xml_encoding *encoding, struct str *text)
{
    if (!name || str_among(str_of(name), "utf-8 utf8")) {
        *text = bytes;
        encoding->name = NULL;
        return text_valid_utf8(bytes) == bytes.len;
    }
    encoding->name = name;
    return !strchr(name, '/') && text_convert(arena, bytes, name, "UTF-8", text);
}

static bool is_wide(const char *name)
{
    return str_starts_nocase(str_of(name), "utf-16") || str_starts_nocase(str_of(name), "utf-32");
}

static bool decode(struct arena *arena, const struct xml_source *source,
                   struct xml_encoding *encoding, struct str *text, struct error *err)
{
    size_t mark_len;
    const char *name = text_detect_encoding(source->bytes, &mark_len);
    struct str bytes = str_from(source->bytes, mark_len);
    encoding->mark = str_upto(source->bytes, mark_len);
    if (!name) {
        /* The bytes are not UTF-16, whatever a label says; .NET often labels UTF-8 so. */
        if (source->charset && !is_wide(source->charset) &&
            decode_as(arena, bytes, source->charset, encoding, text))
            return true;
        name = declared_encoding(arena, bytes);
        name = is_wide(name) ? NULL : name;
    }
    if (decode_as(arena, bytes, name, encoding, text))
        return true;
    if (encoding->name)
        return FAIL(err, "the text cannot be read as %s", name);
    size_t line = 1;
    for (size_t i = 0, valid = text_valid_utf8(bytes); i < valid; i++)
        line += bytes.ptr[i] == '\n';
    return FAIL(err, "line %zu is not UTF-8; the XML declaration must name the encoding", line);
}

bool xml_decode(struct arena *arena, const struct xml_source *source, struct xml_encoding *encoding,
                struct str *text, struct error *err)
{
    if (!decode(arena, source, encoding, text, err))
        return false;
    encoding->declaration = xml_declaration(*text);
    encoding->declared_in_ascii = str_equal(xml_declaration(source->bytes), encoding->declaration);
    return true;
}

bool xml_was_utf8(const xmlDoc *doc)
{
    const struct xml_encoding *encoding = doc->_private;
    return !encoding->name;
}

/* Writing */

static int append(void *out, const char *bytes, int len)
{
    buf_add(out, bytes, (size_t)len);
    return len;
}

static struct str serialise(struct arena *arena, xmlDoc *doc, struct str declaration,
                            const char *encoding)
{
    struct buf out = {0};
    buf_add_str(&out, declaration);
    xmlSaveCtxt *context = must(xmlSaveToIO(append, NULL, &out, encoding, XML_SAVE_NO_DECL));
    xmlSaveDoc(context, doc);
    xmlSaveClose(context);
    return str_trim(arena_adopt(arena, &out));
}

struct str xml_write(struct arena *arena, xmlDoc *doc)
{
    return serialise(arena, doc, str_of("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"), "UTF-8");
}

struct str xml_rewrite(struct arena *arena, xmlDoc *doc)
{
    const struct xml_encoding *encoding = doc->_private;
    if (!encoding)
        return xml_write(arena, doc);
    struct str head = encoding->declared_in_ascii ? str_of("") : encoding->declaration;
    struct str text = serialise(arena, doc, head, "UTF-8"), bytes = text;
    /* What the encoding lacks came in as character references, and must leave that way. */
    if (encoding->name && !text_convert(arena, text, "UTF-8", encoding->name, &bytes))
        text_convert(arena, serialise(arena, doc, head, "US-ASCII"), "UTF-8", encoding->name,
                     &bytes);
    struct buf out = {0};
    buf_add_str(&out, encoding->mark);
    if (encoding->declared_in_ascii)
        buf_add_str(&out, encoding->declaration);
    buf_add_str(&out, bytes);
    return arena_adopt(arena, &out);
}
