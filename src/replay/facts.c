#include "replay/facts.h"

#include "base/json.h"
#include "base/map.h"
#include "base/text.h"
#include "offline/call.h"
#include "replay/secrets.h"
#include "replay/telltale.h"
#include "soap/canonical.h"
#include "wsdl/values.h"

#include <stdlib.h>
#include <string.h>

struct gatherer {
    struct arena *arena;
    const struct rules *rules;
    struct facts facts;
    bool has_attachments;
    struct map seen; /* path to a count */
};

static const char *numbered(struct gatherer *gatherer, const char *path)
{
    size_t *count = map_get(&gatherer->seen, str_of(path));
    if (!count)
        map_put(&gatherer->seen, str_of(path), count = ARENA_NEW(gatherer->arena, size_t));
    return ++*count > 1 ? arena_printf(gatherer->arena, "%s[%zu]", path, *count) : path;
}

static void add(struct gatherer *gatherer, struct fact fact)
{
    struct facts *facts = &gatherer->facts;
    /* Normalising has put an attachment's digest here; its bytes are a fact of their own. */
    if (gatherer->has_attachments && fact.kind == FACT_XML &&
        str_starts(str_of(fact.value), "cid:"))
        fact.value = "cid:";
    fact.space = fact.space ? fact.space : "";
    facts->items = arena_extend(gatherer->arena, facts->items, facts->count, sizeof fact);
    facts->items[facts->count++] = fact;
}

static void add_named(struct gatherer *gatherer, enum fact_kind kind, const char *prefix,
                      const char *name, const char *value)
{
    const char *path = numbered(gatherer, arena_printf(gatherer->arena, "%s%s", prefix, name));
    add(gatherer, (struct fact){kind, path, name, NULL, value});
}

/* No two inputs give the same text, and none has a zero in it. */
static const char *escaped(struct arena *arena, struct str bytes)
{
    struct buf text = {0};
    buf_add_printable(&text, text_replace(arena, bytes, "\\", "\\\\"), "");
    return arena_adopt(arena, &text).ptr;
}

/* So that item[9] comes before item[10]. */
static int compare_paths(const char *a, const char *b)
{
    while (*a && *a == *b)
        a++, b++;
    size_t digits_a = strspn(a, "0123456789"), digits_b = strspn(b, "0123456789");
    return digits_a != digits_b ? (digits_a < digits_b ? -1 : 1) : strcmp(a, b);
}

static int compare_names(const void *a, const void *b)
{
    const struct fact *first = a, *second = b;
    int order = strcmp(first->name, second->name);
    return order ? order : compare_paths(first->path, second->path);
}

/* For those that have been added since `start`, and whose order means nothing. */
static void sort_from(struct gatherer *gatherer, size_t start)
{
    if (gatherer->facts.count > start)
        qsort(gatherer->facts.items + start, gatherer->facts.count - start, sizeof(struct fact),
              compare_names);
}

/* HTTP */

/* A zero would end the text early, and hide what follows it from matching. Other text stays as it
 * is, so that a secret in it can still be found; unless it could be taken for an escaped one. */
static const char *whole_text(struct arena *arena, struct str decoded)
{
    bool is_plain =
        !memchr(decoded.ptr, 0, decoded.len) && str_find(decoded, "\\x00") == decoded.len;
    return is_plain ? decoded.ptr : escaped(arena, decoded);
}

static void add_pairs(struct gatherer *gatherer, struct str text, enum fact_kind kind)
{
    struct arena *arena = gatherer->arena;
    size_t start = gatherer->facts.count;
    while (text.len) {
        struct str value = str_cut(&text, "&"), name = url_decode(arena, str_cut(&value, "="));
        if (!rules_ignore(gatherer->rules, kind == FACT_QUERY ? IGNORE_QUERY : IGNORE_FIELD, name))
            add_named(gatherer, kind, kind == FACT_QUERY ? "query parameter " : "form field ",
                      whole_text(arena, name), whole_text(arena, url_decode(arena, value)));
    }
    sort_from(gatherer, start);
}

/* What of a header counts in matching; NULL if nothing does. */
static const char *telling_part(const struct header *field, const struct rules *rules)
{
    struct str name = str_of(field->name);
    /* A 304 or a 206 answers only a request that allows for one. */
    bool conditional = str_among(name, "If-None-Match If-Modified-Since");
    if (!conditional && !str_among(name, "Range X-Amz-Target X-HTTP-Method-Override"))
        return header_is_identity(field, rules) ? field->value : NULL;
    if (rules_ignore(rules, IGNORE_HEADER, name))
        return NULL;
    return conditional ? "present" : field->value;
}

static void add_head(struct gatherer *gatherer, const struct request *request)
{
    struct arena *arena = gatherer->arena;
    add_named(gatherer, FACT_TARGET, "", "method", request->method);
    add_named(gatherer, FACT_TARGET, "", "URL",
              arena_printf(arena, "%s%.*s", request->url.origin, STR_ARG(url_path(&request->url))));
    add_pairs(gatherer, url_query(&request->url), FACT_QUERY);
    size_t start = gatherer->facts.count;
    HEADERS_EACH (field, &request->headers) {
        const char *value = telling_part(field, gatherer->rules);
        if (value)
            add_named(gatherer, FACT_HEADER, "header ", text_lower(arena, str_of(field->name)),
                      value);
    }
    sort_from(gatherer, start);
}

/* XML */

static const char *below(struct arena *arena, const char *path, const char *step)
{
    return *path ? arena_printf(arena, "%s/%s", path, step) : step;
}

/* `xpath` leads to the element from where rules start, and `path` does too, with positions. */
static void add_content(struct gatherer *gatherer, const xmlNode *element, const char *path,
                        const char *xpath)
{
    struct arena *arena = gatherer->arena;
    size_t start = gatherer->facts.count;
    for (const xmlAttr *attribute = element->properties; attribute; attribute = attribute->next) {
        const xmlNode *node = (const xmlNode *)attribute;
        const char *step = arena_printf(arena, "@%s", xml_name(node));
        if (!canonical_ignored(node))
            add(gatherer,
                (struct fact){FACT_XML, below(arena, path, step), below(arena, xpath, step),
                              xml_ns(node), xml_text(arena, node)});
    }
    sort_from(gatherer, start);
    /* An element that has others is a fact too, for its namespace and any text between them. */
    struct buf text = {0};
    for (const xmlNode *child = element->children; child; child = child->next)
        if (child->content && child->type != XML_COMMENT_NODE && !canonical_ignored(child))
            buf_add_str(&text, value_is_leaf(element)
                                   ? str_of((const char *)child->content)
                                   : str_trim(str_of((const char *)child->content)));
    add(gatherer, (struct fact){FACT_XML, *path ? path : ".", *xpath ? xpath : ".", xml_ns(element),
                                arena_adopt(arena, &text).ptr});
    XML_EACH (child, element)
        if (!canonical_ignored(child))
            add_content(gatherer, child, numbered(gatherer, below(arena, path, xml_name(child))),
                        below(arena, xpath, xml_name(child)));
}

static void add_elsewhere(struct gatherer *gatherer, const xmlNode *element)
{
    const char *xpath =
        arena_printf(gatherer->arena, "//%s/%s", xml_name(element->parent), xml_name(element));
    if (element->type == XML_ELEMENT_NODE)
        add_content(gatherer, element, numbered(gatherer, xpath), xpath);
    else
        add_named(gatherer, FACT_XML, "", xpath, xml_text(gatherer->arena, element));
}

/* Whole, and not as a digest, since a secret in it may have become a wildcard. */
static void add_bytes(struct gatherer *gatherer, const char *name, struct str bytes)
{
    add_named(gatherer, FACT_BYTES, "", name, escaped(gatherer->arena, bytes));
}

static void add_call(struct gatherer *gatherer, const struct call *call)
{
    const struct envelope *envelope = &call->envelope;
    const struct selection *identifiers = &call->key.identifiers;
    gatherer->has_attachments = envelope->mime.count > 1;
    add_named(gatherer, FACT_TARGET, "", "operation", call->subject.operation);
    add_named(gatherer, FACT_TARGET, "", "action", call->action);
    add_named(gatherer, FACT_TARGET, "", "SOAP version",
              envelope->version == SOAP_12 ? "1.2" : "1.1");
    XML_EACH (block, envelope->header) {
        const xmlNode *user = xml_child(xml_child(block, NULL, "UsernameToken"), NULL, "Username");
        if (soap_key_has_header(block))
            add_elsewhere(gatherer, block);
        else if (user && !canonical_left_out(user))
            add_elsewhere(gatherer, user);
    }
    for (size_t i = 0; i < identifiers->count; i++)
        add_elsewhere(gatherer, identifiers->nodes[i]);
    if (identifiers->value)
        add_named(gatherer, FACT_BYTES, "", "sd:identifier", identifiers->value);
    XML_EACH (part, identifiers->count || identifiers->value ? NULL : envelope->body) {
        if (part == envelope->payload && !canonical_ignored(part))
            add_content(gatherer, part, "", "");
        else if (!canonical_ignored(part))
            add_elsewhere(gatherer, part);
    }
    for (size_t i = 0; i < envelope->mime.count; i++)
        if (&envelope->mime.parts[i] != envelope->mime.root)
            add_bytes(gatherer, "attachment", envelope->mime.parts[i].bytes);
}

/* Other bodies */

static int compare_texts(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static void add_json(struct gatherer *gatherer, json_t *value, const char *path, const char *name)
{
    struct arena *arena = gatherer->arena;
    struct words keys = {0};
    for (void *at = json_object_iter(value); at; at = json_object_iter_next(value, at))
        words_add(arena, &keys, json_object_iter_key(at));
    if (keys.count)
        qsort(keys.items, keys.count, sizeof *keys.items, compare_texts);
    for (size_t i = 0; i < keys.count; i++)
        if (!rules_ignore(gatherer->rules, IGNORE_FIELD, str_of(keys.items[i])))
            add_json(gatherer, json_object_get(value, keys.items[i]),
                     arena_printf(arena, "%s.%s", path, keys.items[i]), keys.items[i]);
    for (size_t i = 0; i < json_array_size(value); i++)
        add_json(gatherer, json_array_get(value, i), arena_printf(arena, "%s[%zu]", path, i), name);
    const char *text =
        json_is_object(value) ? "{}"
        : json_is_array(value)
            ? "[]"
            : arena_text(arena, str_trim(json_to_text(arena, value, JSON_ENCODE_ANY)));
    add(gatherer, (struct fact){FACT_FIELD, path, name, NULL, text});
}

static void add_body(struct gatherer *gatherer, const struct request *request)
{
    struct arena *arena = gatherer->arena;
    struct str body = request->body, type = headers_media_type(&request->headers);
    const char *charset =
        header_parameter(arena, headers_get(&request->headers, "Content-Type"), "charset");
    json_t *json = json_from_text(arena, body, NULL);
    xmlDoc *doc = json ? NULL : xml_parse(arena, &(struct xml_source){body, charset, NULL}, NULL);
    xmlNode *root = doc ? xmlDocGetRootElement(doc) : NULL;
    if (json) {
        add_json(gatherer, json, "$", "");
    } else if (root) {
        canonical_ignore_by_rules(arena, gatherer->rules, root);
        add_named(gatherer, FACT_TARGET, "", "root element", xml_name(root));
        add_content(gatherer, root, "", "");
    } else if (str_is_nocase(type, "application/x-www-form-urlencoded")) {
        add_pairs(gatherer, body, FACT_FIELD);
    } else {
        add_bytes(gatherer, "body", body);
    }
}

/* The whole */

static struct digest key_of(struct facts facts)
{
    struct hasher hasher = {0};
    for (size_t i = 0; i < facts.count; i++) {
        hasher_add_text(&hasher, 'P', facts.items[i].path);
        hasher_add_text(&hasher, 'N', facts.items[i].space);
        hasher_add_text(&hasher, 'V', facts.items[i].value);
    }
    return hasher_finish(&hasher);
}

static struct request without_secret_headers(struct arena *arena, const struct rules *rules,
                                             const struct request *request)
{
    struct request plain = *request;
    plain.headers = (struct headers){0};
    HEADERS_EACH (field, &request->headers)
        if (!telltale_header(rules, field) && !header_is(field, "Host"))
            headers_add(arena, &plain.headers, field->name, field->value);
    return plain;
}

static struct digest variant_of(const struct digest *key, const struct headers *headers)
{
    struct hasher hasher = {0};
    hasher_add_digest(&hasher, 'K', key);
    hasher_add_text(&hasher, 'A', headers_get(headers, "Accept"));
    hasher_add_text(&hasher, 'L', headers_get(headers, "Accept-Language"));
    return hasher_finish(&hasher);
}

struct likeness likeness_of(struct arena *arena, const struct matching *matching,
                            const struct request *request, bool with_facts)
{
    struct rules rules = rules_for(arena, matching->rules, request->url.text);
    struct request plain = without_secret_headers(arena, &rules, request);
    struct call_source source = {
        .request = &plain, .rules = &rules, .client = "", .library = matching->library};
    struct gatherer gatherer = {.arena = arena, .rules = &rules};
    struct call call;
    bool is_soap = request_is(&plain, "POST") && soap_possible(&plain.headers) &&
                   call_read(arena, &source, &call) && !call.flaw;
    if (with_facts || !is_soap)
        add_head(&gatherer, &plain);
    const char *action = is_soap ? NULL : headers_get(&plain.headers, "SOAPAction");
    if (action)
        add_named(&gatherer, FACT_TARGET, "", "action",
                  arena_text(arena, str_unquote(str_of(action))));
    if (with_facts && is_soap)
        add_call(&gatherer, &call);
    else if (!is_soap && plain.body.len)
        add_body(&gatherer, &plain);
    map_clear(&gatherer.seen, NULL);
    struct digest key = is_soap ? call.key.key : key_of(gatherer.facts);
    return (struct likeness){key, variant_of(&key, &plain.headers), gatherer.facts};
}

/* Comparing */

static bool value_fits(struct str pattern, struct str value)
{
    size_t wild = str_find(pattern, REDACTED);
    if (wild == pattern.len)
        return str_equal(pattern, value) || str_is(pattern, NUMBER_STAND_IN);
    if (!str_equal(str_upto(pattern, wild), str_upto(value, wild)))
        return false;
    pattern = str_from(pattern, wild + strlen(REDACTED));
    value = str_from(value, wild);
    /* The text up to the next wildcard may as well match at its first chance. */
    struct str literal = str_upto(pattern, str_find(pattern, REDACTED));
    if (literal.len == pattern.len)
        return value.len >= literal.len &&
               str_equal(str_from(value, value.len - literal.len), literal);
    const char *found = memmem(value.ptr, value.len, literal.ptr, literal.len);
    return found && value_fits(pattern, str_from(value, (size_t)(found - value.ptr)));
}

bool fact_fits(const struct fact *recorded, const struct fact *asked)
{
    return text_equal(recorded->space, asked->space) &&
           value_fits(str_of(recorded->value), str_of(asked->value));
}

bool facts_fit(struct facts recorded, struct facts asked)
{
    if (recorded.count != asked.count)
        return false;
    /* From the end, since requests tend to start alike. */
    for (size_t i = recorded.count; i-- > 0;)
        if (!fact_fits(&recorded.items[i], &asked.items[i]) ||
            !text_equal(recorded.items[i].path, asked.items[i].path))
            return false;
    return true;
}
