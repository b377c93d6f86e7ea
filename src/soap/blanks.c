#include "soap/blanks.h"

#include "soap/addressing.h"
#include "soap/security.h"

#include <string.h>

struct texts {
    struct str items[MOST_BLANKS];
    size_t count;
};

static bool is_plain(char c)
{
    return (c >= '+' && c <= ':') || (c >= '@' && c <= 'Z') || (c >= 'a' && c <= 'z') || c == '_' ||
           c == '=';
}

bool blank_takes(struct str text)
{
    for (size_t i = 0; i < text.len; i++)
        if (!is_plain(text.ptr[i]))
            return false;
    return text.len > 0;
}

/* Returns how many there are, though `found` takes only `room`. */
static size_t find_all(struct str xml, struct str text, struct blank *found, size_t room)
{
    size_t count = 0;
    const char *end = xml.ptr + xml.len;
    for (const char *at = xml.ptr; (at = memmem(at, (size_t)(end - at), text.ptr, text.len));
         at++) {
        if (at == xml.ptr || at[-1] != '>' || at + text.len == end || at[text.len] != '<')
            continue;
        if (count < room)
            found[count] = (struct blank){(uint32_t)(at - xml.ptr), (uint32_t)text.len};
        count++;
    }
    return count;
}

bool blank_find(struct str xml, struct str text, struct blank *blank)
{
    return text.len && find_all(xml, text, blank, 1) == 1;
}

/* What varies */

static void add_text(struct arena *arena, struct texts *texts, const xmlNode *node)
{
    struct str text = str_of(xml_first(node) ? "" : xml_text(arena, node));
    if (texts->count < MOST_BLANKS && blank_takes(text) &&
        !xml_attr_ns(arena, node, NS_XSI, "type"))
        texts->items[texts->count++] = text;
}

static void add_token(struct arena *arena, struct texts *texts, const xmlNode *token)
{
    bool is_stamp = utility_is(token, "Timestamp"), is_user = security_is(token, "UsernameToken");
    XML_EACH (part, token)
        if (is_stamp || (is_user && security_varies(arena, part)))
            add_text(arena, texts, part);
}

static struct texts varying_texts(const struct envelope *envelope)
{
    struct texts texts = {0};
    XML_EACH (block, envelope->header) {
        if (utility_is(block, "Timestamp"))
            add_token(envelope->arena, &texts, block);
        XML_EACH (token, security_is(block, "Security") ? block : NULL)
            add_token(envelope->arena, &texts, token);
    }
    return texts;
}

/* Where it is */

/* Then a plain text has only one spelling, and nothing in the Header is copied to the Body. */
static bool is_literal(const struct envelope *envelope)
{
    struct str xml = envelope->xml, after_declaration = str_from(xml, str_find(xml, "<") + 1);
    return envelope->coding == CODING_IDENTITY && !envelope->mime.count &&
           xml_was_utf8(envelope->root->doc) && str_find(xml, "&#") == xml.len &&
           str_find(xml, "<!") == xml.len && str_find(xml, "ref") == xml.len &&
           str_find(after_declaration, "<?") == after_declaration.len;
}

/* Every place that has the text must be one of those that vary. */
static bool add_places(struct blanks *blanks, struct str xml, const struct texts *texts,
                       size_t index)
{
    size_t expected = 0, room = MOST_BLANKS - blanks->count;
    for (size_t i = 0; i < texts->count; i++) {
        bool same = str_equal(texts->items[i], texts->items[index]);
        if (same && i < index)
            return true;
        expected += same;
    }
    size_t found = find_all(xml, texts->items[index], blanks->items + blanks->count, room);
    blanks->count += (uint32_t)expected;
    return found == expected && found <= room;
}

struct blanks blanks_of(const struct envelope *envelope)
{
    struct blanks blanks = {0};
    if (!envelope->header || !is_literal(envelope))
        return blanks;
    struct texts id = {0}, texts = varying_texts(envelope);
    const xmlNode *node = addressing_header(envelope, "MessageID");
    if (node)
        add_text(envelope->arena, &id, node);
    if (id.count && blank_find(envelope->xml, id.items[0], &blanks.items[0]))
        blanks.message_id = blanks.count = 1;
    for (size_t i = 0; i < texts.count; i++)
        if (!add_places(&blanks, envelope->xml, &texts, i))
            return (struct blanks){0};
    return blanks;
}
