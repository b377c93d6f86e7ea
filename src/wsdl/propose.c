#include "wsdl/propose.h"

#include "wsdl/outcome.h"
#include "wsdl/sample.h"
#include "wsdl/study.h"

#define NS_WSDL20_EXTENSIONS "http://www.w3.org/ns/wsdl-extensions"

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

/* Whether some operation on the entity takes a key of the same type as `result`. */
static bool is_like_a_key(const struct study *study, const xmlNode *result, struct studies all,
                          enum key_kind kind)
{
    STUDIES_EACH (other, all)
        if (other->keys[kind] && text_equal(other->stem, study->stem) &&
            text_equal(study_type_of(study, other->keys[kind]).builtin,
                       study_type_of(study, result).builtin))
            return true;
    return false;
}

static bool has_room_for_ids(const struct study *study, const xmlNode *place)
{
    struct simple_type type = study_type_of(study, place);
    return sample_has_room(study->arena, &type);
}

/* Returns whether the key in the request, if any, is a placeholder for the server to overwrite. */
static bool propose_generated(struct study *study, struct studies all, enum key_kind kind)
{
    struct proposal *proposal = study->proposal;
    bool creates = study_creates(study);
    const xmlNode *sent = study->keys[kind], *payload = study_reply(study), *keys[KEY_KINDS];
    const xmlNode *result = xml_next(xml_first(payload)) ? NULL : xml_first(payload);
    study_find_keys(study, payload, keys);
    if (sent && !(creates && outline_declaration(sent)->optional && kind != KEY_NATURAL))
        return false;
    if (keys[kind] && kind != KEY_NAME && has_room_for_ids(study, keys[kind])) {
        proposal->generated = keys[kind];
        proposal->generated_is_sure = creates && !sent && kind <= KEY_UUID;
        give_reason(study, "generated",
                    arena_printf(study->arena, "the reply has the %s's %s, which the request %s",
                                 proposal->entity, xml_name(keys[kind]),
                                 sent ? "may leave out" : "lacks"));
    } else if (creates && !sent && result && place_is_single_value(result) &&
               outcome_role(study->arena, xml_name(result)) != ROLE_VERDICT &&
               has_room_for_ids(study, result) && is_like_a_key(study, result, all, kind)) {
        proposal->generated = result;
        give_reason(study, "generated",
                    "the one result has the type of the key that other operations take; "
                    "remove this if it is a status");
    }
    return proposal->generated;
}

static void propose_keys(struct study *study, struct studies all)
{
    struct proposal *proposal = study->proposal;
    enum key_kind kind = study_common_key(study, all);
    if (proposal->type == TYPE_SET && propose_generated(study, all, kind))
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
static void propose_invalidates(const struct study *study, struct studies all)
{
    struct words *names = &study->proposal->invalidates;
    STUDIES_EACH (other, all) {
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
    study->has_record =
        proposal->type == TYPE_QUERY ? !study->meaning.searches : !study->meaning.relates;
    if (study->has_record)
        study_find_keys(study, study_request(study), study->keys);
}

static void explain_entity(const struct study *study)
{
    struct proposal *proposal = study->proposal;
    if (!proposal->field) {
        give_reason(study, "entity", "the name less its verb");
        return;
    }
    if (proposal->type == TYPE_REPLACE) {
        proposal->reasons = (struct words){0};
        give_reason(study, "type",
                    arena_printf(study->arena, "'%s' changes one field", study->meaning.verb));
    }
    give_reason(
        study, "entity",
        arena_printf(study->arena, "%s is a field of the %s", proposal->field, proposal->entity));
}

struct proposal *propose(struct arena *arena, const struct wsdl *wsdl)
{
    struct proposal *proposals = arena_alloc(arena, wsdl->count * sizeof *proposals);
    struct studies all = {arena_alloc(arena, wsdl->count * sizeof *all.items), wsdl->count};
    for (size_t i = 0; i < wsdl->count; i++) {
        all.items[i] = (struct study){
            .arena = arena, .operation = &wsdl->operations[i], .proposal = &proposals[i]};
        study_alone(&all.items[i]);
    }
    find_natural_keys(all);
    find_field_operations(all);
    STUDIES_EACH (study, all) {
        if (study->proposal->entity)
            explain_entity(study);
        if (study->has_record)
            propose_keys(study, all);
        if (study->proposal->type != TYPE_QUERY && !study->meaning.signs_in)
            propose_invalidates(study, all);
    }
    return proposals;
}
