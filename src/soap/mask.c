#include "soap/mask.h"

#include "base/json.h"
#include "base/secret.h"
#include "base/text.h"
#include "soap/envelope.h"

#include <ctype.h>
#include <string.h>

#define SPACE " \t\r\n"
#define LONGEST_LABEL 128
#define PROSE_NAMES "faultstring text message reason detail description error error_description"
/* Indenting multiplies the size of JSON by its depth. */
#define DEEPEST_JSON 32
#define LONGEST_INDENTED ((size_t)256 << 10)

/* Text */

/* Also by any one word of a name such as user[pin]. */
static bool name_tells_secret(struct str name)
{
    for (struct str rest = name; rest.len;)
        if (secret_name(str_cut(&rest, "[]._-")))
            return true;
    return secret_name(name);
}

/* Escaped XML, JSON or a query string, which is not worth taking apart. */
static bool text_embeds_secret(struct str text)
{
    if (!str_has_any(text, "< { ="))
        return false;
    for (struct str rest = text; rest.len;)
        if (secret_name(str_cut(&rest, "<>{}=&?;:,\"'")))
            return true;
    return secret_name(text);
}

static bool pair_is_secret(struct str name, struct str value)
{
    struct arena arena = {0};
    bool secret = name_tells_secret(url_decode(&arena, name)) ||
                  text_embeds_secret(url_decode(&arena, value));
    arena_free(&arena);
    return secret;
}

static const char *mask_pairs(struct arena *arena, const char *text, const char *separators)
{
    struct buf out = {0};
    for (struct str rest = str_of(text); rest.len;) {
        struct str pair = str_cut(&rest, separators), value = pair;
        struct str name = str_cut(&value, "=");
        if (value.len && pair_is_secret(name, value))
            buf_printf(&out, "%.*s=" SECRET_MASK, STR_ARG(name));
        else
            buf_add_str(&out, pair);
        buf_add(&out, pair.ptr + pair.len, pair.ptr[pair.len] != '\0');
    }
    return arena_adopt(arena, &out).ptr;
}

const char *mask_url(struct arena *arena, const char *url)
{
    return mask_pairs(arena, url_masked(arena, str_of(url).ptr, URL_MASK_SECRETS), "?;&#");
}

static const char *mask_form(struct arena *arena, const char *form)
{
    /* Some clients call whatever they send a form. */
    bool is_form = form && !strpbrk(form, " \"<{\n");
    return is_form ? mask_pairs(arena, form, "&") : mask_prose(arena, form);
}

const char *mask_note(struct arena *arena, const char *note)
{
    struct buf out = {0};
    for (struct str rest = str_of(note); rest.len;) {
        struct str word = str_cut(&rest, SPACE);
        if (str_find(word, "://") < word.len)
            buf_add_text(&out, mask_url(arena, arena_text(arena, word)));
        else if (str_find(word, "=") < word.len)
            buf_add_text(&out, mask_pairs(arena, arena_text(arena, word), "?;&#"));
        else
            buf_add_str(&out, word);
        buf_add(&out, word.ptr + word.len, word.ptr[word.len] != '\0');
    }
    return arena_adopt(arena, &out).ptr;
}

/* The length of the run of word characters, or of others, with which the text starts. */
static size_t run_length(const char *text, bool of_word)
{
    const unsigned char *end = (const unsigned char *)text;
    while (*end && (isalnum(*end) || *end == '_' || *end >= 0x80) == of_word)
        end++;
    return (size_t)((const char *)end - text);
}

static bool is_usual(struct str word)
{
    return str_among(word, "a an the is are was has have been be not no or and for of in to this "
                           "could cannot must does match please again expired invalid missing "
                           "required wrong incorrect unknown failed refused rejected denied valid "
                           "error header authenticated authorized authorised");
}

/* `wary` carries over to the next line if this one ends with the telling word. */
static void mask_line(struct buf *out, const char *line, bool *wary)
{
    bool told = *wary;
    while (*line) {
        struct str gap = {line, run_length(line, false)};
        struct str word = {line + gap.len, run_length(line + gap.len, true)};
        if (told && word.len && !is_usual(word)) {
            buf_add(out, line, strspn(line, SPACE ":=>"));
            buf_add_text(out, SECRET_MASK);
            *wary = false;
            return;
        }
        if (word.len)
            *wary = name_tells_secret(word) || str_is_nocase(word, "bearer");
        told |= *wary;
        buf_add(out, line, gap.len + word.len);
        line += gap.len + word.len;
    }
}

const char *mask_prose(struct arena *arena, const char *text)
{
    struct buf out = {0};
    struct str whole = str_of(mask_note(arena, text));
    size_t key_at = str_find(whole, "PRIVATE KEY-----");
    bool wary = false;
    for (struct str rest = str_upto(whole, key_at); rest.len;) {
        struct str line = str_cut(&rest, "\n");
        mask_line(&out, arena_text(arena, line), &wary);
        buf_add(&out, "\n", line.ptr[line.len] == '\n');
    }
    if (key_at < whole.len)
        buf_add_text(&out, SECRET_MASK);
    return arena_adopt(arena, &out).ptr;
}

struct headers mask_headers(struct arena *arena, const struct headers *headers)
{
    struct headers masked = headers_copy(arena, headers);
    HEADERS_EACH (field, &masked) {
        if (secret_name(str_of(field->name)))
            field->value = SECRET_MASK;
        else if (header_is(field, "Location") || header_is(field, "Referer"))
            field->value = mask_url(arena, field->value);
        else
            field->value = mask_note(arena, field->value);
    }
    return masked;
}

/* XML */

static bool labels_secret(const xmlNode *node)
{
    if (!str_among(str_of(xml_name(node)), "name key") || !node->children || xml_first(node))
        return false;
    const char *label = (const char *)node->children->content;
    return label && secret_name(str_trim((struct str){label, strnlen(label, LONGEST_LABEL)}));
}

/* As <field name="password"> does, or an entry whose first child is <key>password</key>. */
static bool announces_secret(const xmlNode *element)
{
    if (element->type != XML_ELEMENT_NODE)
        return false;
    for (const xmlAttr *attribute = element->properties; attribute; attribute = attribute->next)
        if (labels_secret((const xmlNode *)attribute))
            return true;
    return secret_name(str_of(xml_name(element))) || labels_secret(xml_first(element));
}

/* A leaf is secret by its own name or label, or by that of a wrapper, as in <ApiKey><Value>. */
static bool is_secret(struct arena *arena, const xmlNode *node)
{
    if (node->type != XML_ELEMENT_NODE && node->type != XML_ATTRIBUTE_NODE)
        node = node->parent;
    struct str name = str_of(xml_name(node));
    return secret_name(name) || announces_secret(node) ||
           (str_among(name, "value id string data") && announces_secret(node->parent)) ||
           text_embeds_secret(str_of(xml_text(arena, node)));
}

struct secrets {
    xmlNode **items;
    size_t count;
};

static void note_if_secret(struct arena *arena, struct secrets *secrets, xmlNode *node)
{
    if (!is_secret(arena, node))
        return;
    secrets->items = arena_extend(arena, secrets->items, secrets->count, sizeof(xmlNode *));
    secrets->items[secrets->count++] = node;
}

/* Comments, text between elements, and the words of a Fault, which may quote the request. */
static void mask_remarks(struct arena *arena, xmlNode *first, bool all)
{
    for (xmlNode *node = first; node; node = node->next)
        if (node->type != XML_ELEMENT_NODE && node->type != XML_DTD_NODE && node->content &&
            (all || node->type == XML_COMMENT_NODE))
            xmlNodeSetContent(node, BAD_CAST mask_prose(arena, (const char *)node->content));
}

/* Finds all before changing any, since a label may be masked itself. */
static void mask_tree(struct arena *arena, xmlNode *top)
{
    struct secrets secrets = {0};
    mask_remarks(arena, top->doc->children, true);
    for (xmlNode *node = top; node; node = xml_following(node, top)) {
        for (xmlAttr *attribute = node->properties; attribute; attribute = attribute->next)
            note_if_secret(arena, &secrets, (xmlNode *)attribute);
        if (node->children && !xml_first(node))
            note_if_secret(arena, &secrets, node);
    }
    for (size_t i = 0; i < secrets.count; i++)
        xmlNodeSetContent(secrets.items[i], BAD_CAST SECRET_MASK);
    for (xmlNode *node = top; node; node = xml_following(node, top))
        mask_remarks(arena, node->children,
                     xml_first(node) || str_among(str_of(xml_name(node)), PROSE_NAMES));
}

static const char *mask_xml(struct arena *arena, xmlNode *root, size_t parts)
{
    mask_tree(arena, root);
    const char *text = text_scrub(arena, xml_write(arena, root->doc));
    return parts > 1 ? arena_printf(arena, "%s\n(attachments: %zu)", text, parts - 1) : text;
}

/* JSON */

static bool is_secret_label(const json_t *value)
{
    return name_tells_secret(str_upto(str_of(json_string_value(value)), LONGEST_LABEL));
}

static json_t *mask_json(struct arena *arena, const char *name, json_t *value, int depth);

/* Minds labels, as in {"name": "password", "value": "x"}. */
static json_t *mask_object(struct arena *arena, json_t *object, int depth)
{
    bool labelled = is_secret_label(json_object_get(object, "name")) ||
                    is_secret_label(json_object_get(object, "key"));
    json_t *masked = json_object(), *value;
    const char *name;
    json_object_foreach (object, name, value) {
        bool secret = name_tells_secret(str_of(name)) ||
                      (labelled && str_among(str_of(name), "value values id string data"));
        json_object_set_new(masked, name,
                            secret ? json_string(SECRET_MASK)
                                   : mask_json(arena, name, value, depth + 1));
    }
    return masked;
}

/* Minds labels, as in ["password", "x"]. */
static json_t *mask_array(struct arena *arena, const char *name, json_t *array, int depth)
{
    json_t *masked = json_array(), *value;
    size_t i;
    json_array_foreach (array, i, value) {
        bool secret = i > 0 && is_secret_label(json_array_get(array, i - 1));
        json_array_append_new(masked, secret ? json_string(SECRET_MASK)
                                             : mask_json(arena, name, value, depth + 1));
    }
    return masked;
}

/* Returns a new value. */
static json_t *mask_json(struct arena *arena, const char *name, json_t *value, int depth)
{
    const char *text = json_string_value(value);
    if (depth > DEEPEST_JSON || (text && text_embeds_secret(str_of(text))))
        return json_string(SECRET_MASK);
    if (text)
        return json_text(
            (str_among(str_of(name), PROSE_NAMES) ? mask_prose : mask_note)(arena, text));
    if (json_is_object(value))
        return mask_object(arena, value, depth);
    return json_is_array(value) ? mask_array(arena, name, value, depth) : json_incref(value);
}

/* Bodies */

static bool read_text(struct arena *arena, const struct headers *headers, struct str *text)
{
    const char *type = headers_get(headers, "Content-Type");
    const char *charset = type ? header_parameter(arena, type, "charset") : NULL;
    struct str converted;
    size_t mark_len;
    if (charset && !text_detect_encoding(*text, &mark_len) &&
        text_convert(arena, *text, charset, "UTF-8", &converted))
        *text = converted;
    *text = text_as_utf8(arena, *text);
    return text->len && text_valid_utf8(*text) == text->len && !memchr(text->ptr, 0, text->len);
}

/* NULL for a kind of body in which nothing shows where the secrets are. */
static const char *mask_other(struct arena *arena, const struct headers *headers, struct str text)
{
    if (coding_of(headers) == CODING_OTHER || !read_text(arena, headers, &text))
        return NULL;
    json_t *value = json_from_text(arena, text, NULL);
    size_t layout = text.len <= LONGEST_INDENTED ? JSON_INDENT(2) : JSON_COMPACT;
    if (value)
        return json_to_text(arena, json_adopt(arena, mask_json(arena, "", value, 0)),
                            layout | JSON_REAL_PRECISION(15))
            .ptr;
    struct str type = headers_media_type(headers);
    if (str_is_nocase(type, "application/x-www-form-urlencoded"))
        return mask_form(arena, arena_text(arena, text));
    return str_is_nocase(type, "text/plain") ? mask_prose(arena, arena_text(arena, text)) : NULL;
}

const char *mask_body(struct arena *arena, const struct headers *headers, struct str body)
{
    if (body.len == 0)
        return "";
    struct envelope envelope;
    if (envelope_open(arena, headers, body, &envelope, NULL))
        return mask_xml(arena, envelope.root, envelope.mime.count);
    xmlDoc *doc = xml_parse(arena, &(struct xml_source){.bytes = envelope.plain}, NULL);
    const char *text = doc ? mask_xml(arena, xmlDocGetRootElement(doc), 0)
                           : mask_other(arena, headers, envelope.plain);
    return text ? text : arena_printf(arena, "(%zu bytes that are not shown)", body.len);
}

const char *mask_value(struct arena *arena, const xmlNode *node)
{
    if (node->type == XML_ELEMENT_NODE && xml_first(node))
        return "(all that it contains)";
    return is_secret(arena, node) ? SECRET_MASK : xml_text(arena, node);
}
