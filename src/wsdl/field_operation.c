/* updateContactEmail(id, email) replaces one field of a contact. As an entity of its own it would
 * have to outdate every read of every contact. */
#include "wsdl/study.h"

#include <string.h>

/* Adding to a field, or taking from it, does not say what the field then holds. */
static bool assigns(const struct study *study)
{
    enum operation_type type = study->proposal->type;
    const char *verb = study->meaning.verb;
    if (type == TYPE_SET)
        return word_among(verb, "set put save store write");
    return type == TYPE_REPLACE && !word_among(verb, "enable disable activate deactivate archive "
                                                     "move rename");
}

/* "email" for updateContactEmail and getContact; NULL unless the one's nouns start the other's. */
static const char *field_stem(const struct study *study, const struct study *owner)
{
    struct words nouns = study->meaning.nouns, start = owner->meaning.nouns;
    if (!start.count || start.count >= nouns.count)
        return NULL;
    for (size_t i = 0; i < start.count; i++)
        if (!text_equal(start.items[i], nouns.items[i]))
            return NULL;
    return words_joined(study->arena,
                        (struct words){nouns.items + start.count, nouns.count - start.count});
}

/* updateOrderLines may change a few lines and leave the rest. */
static bool is_list(const xmlNode *place)
{
    return outline_declaration(place)->repeats ||
           (!value_is_leaf(place) && outline_declaration(xml_first(place))->repeats);
}

/* The field, in the records that a query returns. */
static const xmlNode *find_field(struct study *query, const char *stem)
{
    struct nodes places = study_places(query, study_reply(query));
    for (size_t i = 0; i < places.count; i++) {
        const xmlNode *place = places.items[i];
        const char *name = name_as_entity(query->arena, xml_name(place));
        size_t prefix = str_starts(str_of(name), query->stem) ? strlen(query->stem) : 0;
        if ((text_equal(name, stem) || text_equal(name + prefix, stem)) && !is_list(place) &&
            (study_holds_record(query, place->parent) || study_is_entity(query, place->parent)))
            return place;
    }
    return NULL;
}

/* Only a parameter with the field's name can be laid over a stored record. */
static bool has_value_for(struct study *write, const xmlNode *field)
{
    const char *renamed = arena_printf(write->arena, "new%s", xml_name(field));
    struct nodes places = study_places(write, study_request(write));
    for (size_t i = 0; i < places.count; i++) {
        const char *name = xml_name(places.items[i]);
        if ((names_alike(name, xml_name(field)) || names_alike(name, renamed)) &&
            study_holds_record(write, places.items[i]->parent))
            return true;
    }
    return false;
}

/* Whether the operation has the owner's key, and is not about that key itself. */
static bool names_owner(const struct study *moved, enum key_kind kind, const xmlNode *field)
{
    const xmlNode *key = moved->keys[kind];
    if (!key || str_ends_nocase(str_of(xml_name(key)), xml_name(field)))
        return false;
    /* In updateContactAddress(id, address), the id may be the address's. */
    return value_is_leaf(field) || kind == KEY_NATURAL ||
           words_of_name(moved->arena, xml_name(key)).count > 1;
}

/* The fields of a larger reply could be mistaken for the owner's. */
static bool returns_one_value(struct study *query)
{
    struct nodes places = study_places(query, study_reply(query));
    return places.count == 1 && place_is_single_value(places.items[0]);
}

static bool move_to(struct study *study, struct study *owner, struct studies all)
{
    const char *stem = field_stem(study, owner);
    const xmlNode *field = stem ? find_field(owner, stem) : NULL;
    if (!field)
        return false;
    bool reads = study->proposal->type == TYPE_QUERY;
    struct study moved = *study;
    moved.stem = owner->stem;
    moved.natural_key = owner->natural_key;
    study_find_keys(&moved, study_request(&moved), moved.keys);
    if (!names_owner(&moved, study_common_key(owner, all), field) ||
        !(reads ? returns_one_value(&moved) : has_value_for(&moved, field)))
        return false;
    *study = moved;
    study->proposal->entity = owner->meaning.subject;
    study->proposal->field = xml_name(field);
    study->proposal->type = reads ? TYPE_QUERY : TYPE_REPLACE;
    return true;
}

static bool move_to_owner(struct study *study, struct studies all)
{
    STUDIES_EACH (owner, all)
        if (owner->proposal->type == TYPE_QUERY && !owner->proposal->field &&
            move_to(study, owner, all))
            return true;
    return false;
}

/* getContactEmail follows, so that the write reaches it for that one contact. */
static void move_reads(const char *stem, struct studies all)
{
    STUDIES_EACH (read, all)
        if (read->has_record && read->proposal->type == TYPE_QUERY && text_equal(read->stem, stem))
            move_to_owner(read, all);
}

void find_field_operations(struct studies all)
{
    STUDIES_EACH (write, all) {
        const char *stem = write->stem;
        if (write->has_record && assigns(write) && move_to_owner(write, all))
            move_reads(stem, all);
    }
}
