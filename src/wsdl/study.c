#include "wsdl/study.h"

#include "wsdl/outcome.h"

#include <string.h>

#define DEEPEST_KEY 3

static const char *const key_words[KEY_NATURAL] = {"id",     "guid", "uuid", "key",       "code",
                                                   "number", "no",   "ref",  "reference", "name"};

static const xmlNode *drawn(const struct study *study, const struct wsdl_message *message,
                            const xmlNode **payload)
{
    if (!*payload)
        *payload = outline_to_depth(study->arena, study->operation, message, DEEPEST_KEY).payload;
    return *payload;
}

const xmlNode *study_request(struct study *study)
{
    return drawn(study, &study->operation->input, &study->request);
}

const xmlNode *study_reply(struct study *study)
{
    return drawn(study, &study->operation->output, &study->reply);
}

struct nodes study_places(const struct study *study, const xmlNode *payload)
{
    struct nodes places = {0};
    for (const xmlNode *node = payload; node; node = xml_following(node, payload)) {
        if (node != payload)
            nodes_add(study->arena, &places, node);
        for (const xmlAttr *attribute = node->properties; attribute; attribute = attribute->next)
            nodes_add(study->arena, &places, (const xmlNode *)attribute);
    }
    return places;
}

bool study_creates(const struct study *study)
{
    return word_among(study->meaning.verb,
                      "add create insert new book reserve place register make order submit insere "
                      "inserir insertar incluir criar crear cadastrar agregar registrar ajouter "
                      "creer erstelle");
}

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

bool study_is_entity(const struct study *study, const xmlNode *place)
{
    return names_entity(study, xml_name(place)) ||
           names_entity(study, outline_declaration(place)->type_name.name);
}

bool study_holds_record(const struct study *study, const xmlNode *place)
{
    if (!outline_declaration(place->parent))
        return true;
    const char *name = xml_name(place);
    bool is_wrapper = outcome_role(study->arena, name) == ROLE_RESULT ||
                      word_among(words_last(words_of_name(study->arena, name)), "request response");
    return !outline_declaration(place)->repeats && study_holds_record(study, place->parent) &&
           (is_wrapper || study_is_entity(study, place));
}

struct simple_type study_type_of(const struct study *study, const xmlNode *place)
{
    return simple_type_of((struct schema){study->arena, study->operation->documents},
                          outline_declaration(place));
}

bool place_is_single_value(const xmlNode *place)
{
    return place->children && place->children->type == XML_TEXT_NODE &&
           !outline_declaration(place)->repeats;
}

/* Most endings mean a key only after the entity's name: a `key` alone may be the caller's. */
static enum key_kind kind_of_name(const struct study *study, const char *name)
{
    if (study->natural_key && names_alike(name, study->natural_key))
        return KEY_NATURAL;
    struct words words = words_of_name(study->arena, name);
    for (enum key_kind kind = KEY_ID; kind < KEY_NATURAL; kind++) {
        if (!text_equal(words_last(words), key_words[kind]))
            continue;
        struct str owner = str_upto(str_of(name), strlen(name) - strlen(key_words[kind]));
        if (words.count == 1 ? kind <= KEY_UUID
                             : names_entity(study, arena_text(study->arena, owner)))
            return kind;
    }
    return KEY_KINDS;
}

void study_find_keys(const struct study *study, const xmlNode *payload, const xmlNode **keys)
{
    size_t counts[KEY_KINDS] = {0};
    struct nodes places = study_places(study, payload);
    for (enum key_kind kind = KEY_ID; kind < KEY_KINDS; kind++)
        keys[kind] = NULL;
    for (size_t i = 0; i < places.count; i++) {
        const xmlNode *place = places.items[i];
        enum key_kind kind = kind_of_name(study, xml_name(place));
        if (kind < KEY_KINDS && place_is_single_value(place) &&
            study_holds_record(study, place->parent))
            keys[kind] = counts[kind]++ ? NULL : place;
    }
}

/* Writes outdate reads only if both name a record in the same way, so it goes by the majority. */
enum key_kind study_common_key(const struct study *study, struct studies all)
{
    if (study->natural_key)
        return KEY_NATURAL;
    size_t votes[KEY_KINDS] = {0};
    enum key_kind best = KEY_ID;
    STUDIES_EACH (other, all)
        if (text_equal(other->stem, study->stem))
            for (enum key_kind kind = KEY_ID; kind < KEY_KINDS; kind++)
                votes[kind] += other->keys[kind] != NULL;
    for (enum key_kind kind = KEY_ID; kind < KEY_KINDS; kind++)
        best = votes[kind] > votes[best] ? kind : best;
    return best;
}
