/* What is known of each operation while annotations are being proposed. Private to propose.c and
 * its parts. Everything lives in the study's arena. No shared state. */
#ifndef WSDL_STUDY_H
#define WSDL_STUDY_H

#include "wsdl/outline.h"
#include "wsdl/propose.h"
#include "wsdl/simple_type.h"
#include "wsdl/values.h"

/* How the name of a key ends, best first; or, for a natural key such as isbn, that it does not. */
enum key_kind {
    KEY_ID,
    KEY_GUID,
    KEY_UUID,
    KEY_KEY,
    KEY_CODE,
    KEY_NUMBER,
    KEY_NO,
    KEY_REF,
    KEY_REFERENCE,
    KEY_NAME,
    KEY_NATURAL,
    KEY_KINDS,
};

struct study {
    struct arena *arena;
    const struct wsdl_operation *operation;
    struct name_meaning meaning;
    const char *stem;               /* the entity, as name_as_entity() gives it */
    bool has_record;                /* by its name, it is about one record of the entity */
    const xmlNode *request, *reply; /* outlines, drawn on demand */
    const xmlNode *keys[KEY_KINDS]; /* in its request */
    const char *natural_key;        /* the name of the entity's, or NULL */
    struct proposal *proposal;
};

struct studies {
    struct study *items;
    size_t count;
};

/* NOLINTBEGIN(bugprone-macro-parentheses): the first argument is declared */
#define STUDIES_EACH(each, studies)                                                                \
    for (struct study *each = (studies).items; each && each < (studies).items + (studies).count;   \
         each++)
/* NOLINTEND(bugprone-macro-parentheses) */

const xmlNode *study_request(struct study *study);
const xmlNode *study_reply(struct study *study);
/* The elements and attributes of an outline, in order, without the payload itself. */
struct nodes study_places(const struct study *study, const xmlNode *payload);

/* Whether its verb makes a new record. */
bool study_creates(const struct study *study);
/* Whether the name or the type of `place` is the entity's. */
bool study_is_entity(const struct study *study, const xmlNode *place);
/* Whether the fields in `place` are the record's own, and not those of something that it has. */
bool study_holds_record(const struct study *study, const xmlNode *place);
struct simple_type study_type_of(const struct study *study, const xmlNode *place);
bool place_is_single_value(const xmlNode *place);

/* Fills `keys`, by kind. A kind that occurs twice is left out. */
void study_find_keys(const struct study *study, const xmlNode *payload, const xmlNode **keys);
/* The kind by which all the operations on the study's entity are to name a record. */
enum key_kind study_common_key(const struct study *study, struct studies all);

/* natural_key.c: gives one to the studies of each entity that clearly has one. */
void find_natural_keys(struct studies all);
/* field_operation.c: moves such operations as updateContactEmail to the entity with the field. */
void find_field_operations(struct studies all);

#endif
