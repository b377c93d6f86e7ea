/* Finds keys that are not named like keys, as in getBook(isbn) and updateBook(isbn, title).
 * A wrong one would hide an invalidation, so any doubt leaves the whole entity without. */
#include "wsdl/study.h"

#include "base/secret.h"

/* Other reads, such as findBook(title), may go by any field. */
static const char fetching_verbs[] = "get read fetch retrieve describe view show obter obtem "
                                     "obtener consulta consultar consulter lire obtenir lese hole";
/* These say how to answer or what to look for, or are a toolkit's name for any parameter. */
static const char not_keys[] = "lang language locale culture currency format version type mode "
                               "status state query filter criteria pattern keyword term text xml "
                               "json data value request input payload in arg args param parameter "
                               "parameters string int long";

/* The sole parameter of an entity's gets and deletes. */
struct candidate {
    const char *name;
    bool of_get, of_delete;
};

static bool is_beside_password(const struct study *study, const xmlNode *place)
{
    XML_EACH (sibling, place->parent)
        if (name_is_secret(study->arena, xml_name(sibling)))
            return true;
    return false;
}

static bool is_credential(const struct study *study, const xmlNode *place)
{
    const char *name = words_joined(study->arena, words_of_name(study->arena, xml_name(place)));
    if (word_among(name, "user username userid login usuario") && is_beside_password(study, place))
        return true;
    for (; outline_declaration(place->parent); place = place->parent)
        if (secret_name(str_of(xml_name(place))))
            return true;
    return false;
}

/* The request's values, in order, without those that say who asks. */
static struct nodes parameters_of(struct study *study)
{
    struct nodes places = study_places(study, study_request(study)), parameters = {0};
    for (size_t i = 0; i < places.count; i++)
        if (value_is_leaf(places.items[i]) && !is_credential(study, places.items[i]))
            nodes_add(study->arena, &parameters, places.items[i]);
    return parameters;
}

static bool may_be_key(const struct study *study, const xmlNode *place)
{
    struct simple_type type = study_type_of(study, place);
    return place_is_single_value(place) && study_holds_record(study, place->parent) &&
           !word_among(words_last(words_of_name(study->arena, xml_name(place))), not_keys) &&
           !type.enumeration.count && !type.is_list &&
           (simple_type_is_integer(&type) ||
            simple_type_is(&type, "string normalizedString token anyURI Name NCName NMTOKEN"));
}

static bool returns_many(struct study *study)
{
    struct nodes places = study_places(study, study_reply(study));
    for (size_t i = 0; i < places.count; i++) {
        const xmlNode *place = places.items[i];
        bool is_all_there_is = xmlChildElementCount(place->parent) == 1;
        if (outline_declaration(place)->repeats && study_holds_record(study, place->parent) &&
            (is_all_there_is || study_is_entity(study, place)))
            return true;
    }
    return false;
}

static bool is_get(struct study *study)
{
    return study->proposal->type == TYPE_QUERY && word_among(study->meaning.verb, fetching_verbs) &&
           !returns_many(study);
}

/* False if there is none, or they disagree. */
static bool find_candidate(struct studies family, struct candidate *candidate)
{
    STUDIES_EACH (study, family) {
        bool deletes = study->proposal->type == TYPE_DELETE;
        if (study->meaning.searches || (!deletes && !is_get(study)))
            continue;
        struct nodes parameters = parameters_of(study);
        if (parameters.count != 1)
            continue;
        const char *name = xml_name(parameters.items[0]);
        if (!may_be_key(study, parameters.items[0]) || study->keys[KEY_NAME] ||
            (candidate->name && !names_alike(candidate->name, name)))
            return false;
        candidate->name = name;
        candidate->of_get |= !deletes;
        candidate->of_delete |= deletes;
    }
    return candidate->name != NULL;
}

/* Where the server numbers the records, the candidate is only one more field. */
static bool knows_another_key(struct study *study)
{
    const xmlNode *returned[KEY_KINDS] = {0};
    if (study_creates(study))
        study_find_keys(study, study_reply(study), returned);
    for (enum key_kind kind = KEY_ID; kind < KEY_NAME; kind++)
        if (study->keys[kind] || (returned[kind] && kind <= KEY_UUID))
            return true;
    return false;
}

/* As newIsbn does beside isbn: the write then bears on two records. */
static bool changes_key(const struct study *study, struct nodes parameters)
{
    const char *renamed = arena_printf(study->arena, "new%s", study->natural_key);
    for (size_t i = 0; i < parameters.count; i++)
        if (names_alike(xml_name(parameters.items[i]), renamed))
            return true;
    return false;
}

/* In updateBook(isbn, title) the title is a new value, even if there is a getBook(title). */
static bool goes_by_key(struct study *study, struct candidate candidate)
{
    struct nodes parameters = parameters_of(study);
    const xmlNode *key = study->keys[KEY_NATURAL];
    bool leads = parameters.count && parameters.items[0] == key;
    return key && !changes_key(study, parameters) &&
           (leads || (candidate.of_get && candidate.of_delete));
}

/* Whether a write has the key, and each one that changes a single record goes by it. */
static bool is_shared(struct studies family, struct candidate candidate)
{
    size_t users = 0, writers = 0;
    STUDIES_EACH (study, family) {
        bool writes = study->proposal->type != TYPE_QUERY;
        if (knows_another_key(study))
            return false;
        study->natural_key = candidate.name;
        study_find_keys(study, study_request(study), study->keys);
        bool has_key = study->keys[KEY_NATURAL] != NULL;
        if (writes && !study_creates(study) && (has_key || !study->meaning.searches) &&
            !goes_by_key(study, candidate))
            return false;
        users += has_key;
        writers += has_key && writes;
    }
    return writers > 0 && users > 1;
}

/* Copies, on which a candidate can be tried. Empty unless `first` is the first of its entity. */
static struct studies family_of(const struct study *first, struct studies all)
{
    struct studies family = {0};
    STUDIES_EACH (study, all) {
        if (!study->has_record || !text_equal(study->stem, first->stem))
            continue;
        if (study < first)
            break;
        /* Another binding's copy of an operation is no second opinion. */
        bool is_known = false;
        STUDIES_EACH (member, family)
            is_known |= member->operation->abstract == study->operation->abstract;
        if (is_known)
            continue;
        family.items = arena_extend(first->arena, family.items, family.count, sizeof *study);
        family.items[family.count++] = *study;
    }
    return family;
}

static void adopt(struct study *study, const char *key)
{
    study->natural_key = key;
    if (study->has_record && (study->proposal->type != TYPE_QUERY || is_get(study)))
        study_find_keys(study, study_request(study), study->keys);
}

void find_natural_keys(struct studies all)
{
    STUDIES_EACH (first, all) {
        struct studies family = first->has_record ? family_of(first, all) : (struct studies){0};
        struct candidate candidate = {0};
        if (family.count < 2 || !find_candidate(family, &candidate) ||
            !is_shared(family, candidate))
            continue;
        STUDIES_EACH (study, all)
            if (text_equal(study->stem, first->stem))
                adopt(study, candidate.name);
    }
}
