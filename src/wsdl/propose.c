#include "wsdl/propose.h"

#include "wsdl/outcome.h"
#include "wsdl/outline.h"
#include "wsdl/sample.h"

#include <string.h>

#define NS_WSDL20_EXTENSIONS "http://www.w3.org/ns/wsdl-extensions"
#define DEEPEST_KEY 3

/* How the names of keys end, best first. Only the first three mean a key without the entity's name
 * before them: a `key` alone may be the caller's. */
static const char *const key_words[] = {"id",     "guid", "uuid", "key",       "code",
                                        "number", "no",   "ref",  "reference", "name"};
#define PLAIN_KEYS 3

static const char creating_verbs[] = "add create insert new book reserve place register make order "
                                     "submit insere inserir insertar incluir criar crear cadastrar "
                                     "agregar registrar ajouter creer erstelle";

/* What is known of one operation. */
struct study {
    struct arena *arena;
    const struct wsdl_operation *operation;
    struct name_meaning meaning;
    const char *stem;                      /* the entity, as name_as_entity() gives it */
    const xmlNode *keys[COUNT(key_words)]; /* in its request, by kind */
    bool has_record;                       /* by its name, it is about one record of the entity */
    struct proposal *proposal;
};

static void give_reason(const struct study *study, const char *annotation, const char *reason)
{
    words_add(study->arena, &study->proposal->reasons,
              arena_printf(study->arena, "%s: %s", annotation, reason));
}

/* The type */

static bool returns_nothing(const struct study *study)
{
    const struct wsdl_operation *operation = study->operation;
    struct schema schema = {study->arena, operation->documents};
    struct declarations body = wsdl_body(schema, &operation->output);
    if (body.count != 1)
        return body.count == 0 && xml_is(operation->abstract, NS_WSDL, "operation");
    struct content content = schema_content(schema, &body.items[0]);
    return content.kind == CONTENT_ELEMENTS && !content.children.count &&
           !content.attributes.count && !content.open && !content.mixed;
}

/* Why the schemas speak against a name that reads, or NULL. */
static const char *doubt_from_messages(const struct study *study)
{
    const char *element = study->operation->input.element.name;
    struct name_meaning meaning = name_meaning(study->arena, element);
    if (study->operation->one_way || returns_nothing(study))
        return "it returns nothing";
    /* The request of getOrder may well be called Order. */
    if (operation_type_writes(meaning.type) &&
        !words_have(study->meaning.nouns, name_as_entity(study->arena, meaning.verb)))
        return arena_printf(study->arena, "its request is called %s", element);
    return NULL;
}

static void propose_type(const struct study *study)
{
    static const char *const effects[] = {"", "reads", "stores something", "changes something",
                                          "removes something"};
    struct arena *arena = study->arena;
    const struct name_meaning *meaning = &study->meaning;
    const char *safe = xml_attr_ns(arena, study->operation->abstract, NS_WSDL20_EXTENSIONS, "safe");
    const char *doubt = meaning->type == TYPE_QUERY ? doubt_from_messages(study) : meaning->doubt;
    const char *reason = "the name has no verb that tells a read from a write";
    if (word_among(safe, "true 1") && !operation_type_writes(meaning->type)) {
        study->proposal->type = TYPE_QUERY;
        reason = "the WSDL marks it as safe";
    } else if (meaning->signs_in) {
        reason = "it concerns the session, which neither a cache nor a queue can stand in for";
    } else if (doubt) {
        reason = arena_printf(arena, "the verb is '%s', but %s", meaning->verb, doubt);
    } else if (meaning->type != TYPE_UNDEFINED) {
        study->proposal->type = meaning->type;
        reason = arena_printf(arena, "'%s' %s", meaning->verb, effects[meaning->type]);
    }
    give_reason(study, "type", reason);
}

/* Keys */

static bool names_entity(const struct study *study, const char *name)
{
    struct str text = str_of(name);
    if (words_include(words_of_name(study->arena, name), "to from"))
        return false;
    if (str_ends_nocase(text, "Type"))
        text.len -= strlen("Type");
    return text_equal(name_as_entity(study->arena, name), study->stem) ||
           text_equal(name_as_entity(study->arena, arena_text(study->arena, text)), study->stem);
}

/* Whether the fields in `place` are the record's own, and not those of something that it has. */
static bool holds_record(const struct study *study, const xmlNode *place)
{
    const struct declaration *declaration = outline_declaration(place);
    if (!outline_declaration(place->parent))
        return true;
    const char *name = xml_name(place);
    bool is_wrapper = outcome_role(study->arena, name) == ROLE_RESULT ||
                      word_among(words_last(words_of_name(study->arena, name)), "request response");
    return !declaration->repeats && holds_record(study, place->parent) &&
           (is_wrapper || names_entity(study, name) ||
            names_entity(study, declaration->type_name.name));
}

static bool is_single_value(const xmlNode *place)
{
    return place->children && place->children->type == XML_TEXT_NODE &&
           !outline_declaration(place)->repeats;
}

/* The index in key_words of the kind of key that `place` is, or the count of those. */
static size_t key_kind(const struct study *study, const xmlNode *place)
{
    struct words words = words_of_name(study->arena, xml_name(place));
    size_t kind = 0;
    while (kind < COUNT(key_words) && !text_equal(words_last(words), key_words[kind]))
        kind++;
    if (kind == COUNT(key_words) || !is_single_value(place) || !holds_record(study, place->parent))
        return COUNT(key_words);
    struct str name = str_of(xml_name(place));
    const char *owner =
        arena_text(study->arena, str_upto(name, name.len - strlen(key_words[kind])));
    bool is_key = words.count == 1 ? kind < PLAIN_KEYS : names_entity(study, owner);
    return is_key ? kind : COUNT(key_words);
}

/* A kind that occurs twice is left out. */
static void find_keys(const struct study *study, const xmlNode *payload, const xmlNode **keys)
{
    size_t counts[COUNT(key_words) + 1] = {0};
    for (const xmlNode *node = payload; node; node = xml_following(node, payload)) {
        struct nodes places = {0};
        if (node != payload)
            nodes_add(study->arena, &places, node);
        for (const xmlAttr *attribute = node->properties; attribute; attribute = attribute->next)
            nodes_add(study->arena, &places, (const xmlNode *)attribute);
        for (size_t i = 0; i < places.count; i++) {
            size_t kind = key_kind(study, places.items[i]);
            if (kind < COUNT(key_words))
                keys[kind] = counts[kind]++ ? NULL : places.items[i];
        }
    }
}

/* Writes outdate reads only if both name a record in the same way, so all the operations on an
 * entity use the kind of key that most of them have. */
static size_t common_key_kind(const struct study *studies, size_t count, const char *stem)
{
    size_t votes[COUNT(key_words)] = {0}, best = 0;
    for (size_t i = 0; i < count; i++)
        for (size_t kind = 0; kind < COUNT(key_words); kind++)
            votes[kind] += studies[i].keys[kind] && text_equal(studies[i].stem, stem);
    for (size_t kind = 0; kind < COUNT(key_words); kind++)
        best = votes[kind] > votes[best] ? kind : best;
    return best;
}

static struct simple_type type_of(const struct study *study, const xmlNode *place)
{
    return simple_type_of((struct schema){study->arena, study->operation->documents},
                          outline_declaration(place));
}

/* Whether some operation on the entity takes a key of the same type as `result`. */
static bool is_like_a_key(const struct study *study, const xmlNode *result,
                          const struct study *studies, size_t count, size_t kind)
{
    for (size_t i = 0; i < count; i++)
        if (studies[i].keys[kind] && text_equal(studies[i].stem, study->stem) &&
            text_equal(type_of(study, studies[i].keys[kind]).builtin,
                       type_of(study, result).builtin))
            return true;
    return false;
}

static bool has_room_for_ids(const struct study *study, const xmlNode *place)
{
    struct simple_type type = type_of(study, place);
    return sample_has_room(study->arena, &type);
}

/* Returns whether the key in the request, if any, is a placeholder for the server to overwrite. */
static bool propose_generated(const struct study *study, const struct study *studies, size_t count,
                              size_t kind)
{
    const struct wsdl_operation *operation = study->operation;
    struct proposal *proposal = study->proposal;
    bool creates = word_among(study->meaning.verb, creating_verbs);
    const xmlNode *sent = study->keys[kind], *keys[COUNT(key_words)] = {0};
    const xmlNode *payload =
        outline_to_depth(study->arena, operation, &operation->output, DEEPEST_KEY).payload;
    const xmlNode *result = xml_next(xml_first(payload)) ? NULL : xml_first(payload);
    find_keys(study, payload, keys);
    if (sent && !(creates && outline_declaration(sent)->optional))
        return false;
    if (keys[kind] && !text_equal(key_words[kind], "name") && has_room_for_ids(study, keys[kind])) {
        proposal->generated = keys[kind];
        proposal->generated_is_sure = creates && !sent && kind < PLAIN_KEYS;
        give_reason(study, "generated",
                    arena_printf(study->arena, "the reply has the %s's %s, which the request %s",
                                 proposal->entity, xml_name(keys[kind]),
                                 sent ? "may leave out" : "lacks"));
    } else if (creates && !sent && result && is_single_value(result) &&
               outcome_role(study->arena, xml_name(result)) != ROLE_VERDICT &&
               has_room_for_ids(study, result) &&
               is_like_a_key(study, result, studies, count, kind)) {
        proposal->generated = result;
        give_reason(study, "generated",
                    "the one result has the type of the key that other operations take; "
                    "remove this if it is a status");
    }
    return proposal->generated;
}

static void propose_keys(const struct study *study, const struct study *studies, size_t count)
{
    struct proposal *proposal = study->proposal;
    size_t kind = common_key_kind(studies, count, study->stem);
    if (proposal->type == TYPE_SET && propose_generated(study, studies, count, kind))
        return;
    proposal->record = study->keys[kind];
    if (proposal->record)
        give_reason(study, "record",
                    arena_printf(study->arena, "%s says which %s it is", xml_name(proposal->record),
                                 proposal->entity));
}

static bool share_a_noun(const struct study *a, const struct study *b)
{
    for (size_t i = 0; i < a->meaning.nouns.count; i++)
        if (words_include(b->meaning.nouns, a->meaning.nouns.items[i]))
            return true;
    return false;
}

/* Without annotations cancelOrder outdates getOrderStatus, and it must still do so with them. */
static void propose_invalidates(const struct study *study, const struct study *studies,
                                size_t count)
{
    struct words *names = &study->proposal->invalidates;
    for (size_t i = 0; i < count; i++) {
        const struct study *other = &studies[i];
        if (other->proposal->type == TYPE_QUERY && !text_equal(other->stem, study->stem) &&
            share_a_noun(study, other) && !words_have(*names, other->operation->name))
            words_add(study->arena, names, other->operation->name);
    }
    if (names->count)
        give_reason(study, "invalidates", "these queries have a noun in common with it");
}

static void study_alone(struct study *study)
{
    const struct wsdl_operation *operation = study->operation;
    struct proposal *proposal = study->proposal;
    study->meaning = name_meaning(study->arena, operation->name);
    study->stem = words_joined(study->arena, study->meaning.nouns);
    propose_type(study);
    if (proposal->type == TYPE_UNDEFINED || !*study->stem)
        return;
    proposal->entity = study->meaning.subject;
    give_reason(study, "entity", "the name less its verb");
    study->has_record =
        proposal->type == TYPE_QUERY ? !study->meaning.searches : !study->meaning.relates;
    if (!study->has_record)
        return;
    struct outline request =
        outline_to_depth(study->arena, operation, &operation->input, DEEPEST_KEY);
    find_keys(study, request.payload, study->keys);
}

struct proposal *propose(struct arena *arena, const struct wsdl *wsdl)
{
    struct proposal *proposals = arena_alloc(arena, wsdl->count * sizeof *proposals);
    struct study *studies = arena_alloc(arena, wsdl->count * sizeof *studies);
    for (size_t i = 0; i < wsdl->count; i++) {
        studies[i] = (struct study){
            .arena = arena, .operation = &wsdl->operations[i], .proposal = &proposals[i]};
        study_alone(&studies[i]);
    }
    for (size_t i = 0; i < wsdl->count; i++) {
        if (studies[i].has_record)
            propose_keys(&studies[i], studies, wsdl->count);
        if (proposals[i].type != TYPE_QUERY && !studies[i].meaning.signs_in)
            propose_invalidates(&studies[i], studies, wsdl->count);
    }
    return proposals;
}
