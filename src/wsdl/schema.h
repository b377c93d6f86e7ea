/* What XML Schema allows in an element, with references, groups and derivation worked out.
 *
 * Nothing is compiled at load time: each answer is read from the documents when it is asked for,
 * and lives in the asker's arena. So any number of threads may ask, each with its own arena. */
#ifndef WSDL_SCHEMA_H
#define WSDL_SCHEMA_H

#include "wsdl/documents.h"

#define UNBOUNDED SIZE_MAX

struct schema {
    struct arena *arena;
    const struct documents *documents;
};

/* An element, an attribute or a message part. */
struct declaration {
    struct qname name;
    bool optional, repeats; /* in its parent, counting the groups and choices around it */
    bool nillable, is_attribute;
    const char *fixed, *usual; /* its fixed and its default value, or NULL */
    struct definition self;    /* no node if it is named but never declared */
    struct definition type;    /* no node if the type is built in or unknown */
    struct qname type_name;    /* the name is empty if the type has none */
    /* Set for a Body or an rpc wrapper, whose children are message parts. */
    const struct definitions *parts;
};

struct declarations {
    struct declaration *items;
    size_t count;
};

void declarations_add(struct arena *arena, struct declarations *list, struct declaration added);
/* The position of the one with the local name of `node`, or their count if there is none. */
size_t declarations_index(struct declarations list, const xmlNode *node);

enum particle_kind {
    PARTICLE_SEQUENCE, /* xs:all too */
    PARTICLE_CHOICE,
    PARTICLE_ELEMENT,
    PARTICLE_ANY,
};

struct particle {
    enum particle_kind kind;
    size_t least, most;            /* the most is never 0 */
    size_t child;                  /* of an element: its index in the content's children */
    struct definition wildcard;    /* of an xs:any */
    struct particle *first, *last; /* of a sequence or a choice: those inside it */
    struct particle *next;
};

enum content_kind {
    CONTENT_TEXT,
    CONTENT_ELEMENTS,
    CONTENT_ARRAY,    /* of the SOAP encoding; its one child is the item */
    CONTENT_ANYTHING, /* xs:anyType, or a type that is not defined */
};

struct content {
    enum content_kind kind;
    struct particle *model;       /* a sequence; never NULL */
    struct declarations children; /* in order */
    struct declarations attributes;
    bool mixed;
    bool open, open_to_attributes; /* a wildcard admits more than is declared */
    const char *rank;              /* of an array: "[]", "[,]", or "[][]" for one of arrays */
};

/* `use` is an xs:element, an xs:attribute, or what names a message's element or type. */
struct declaration schema_declare(struct schema schema, struct definition use);
struct content schema_content(struct schema schema, const struct declaration *element);

bool schema_is_abstract(struct definition definition);
/* All that may stand for an element by substitution, or for a type by xsi:type; nearest first. */
struct definitions schema_heirs(struct schema schema, struct definition parent);
/* Whether a `block` on the element, or on its type, forbids the way in which `type` is derived. */
bool schema_blocks(struct schema schema, const struct declaration *element, struct definition type);
/* The declaration with one of its type's heirs in place of that. */
struct declaration schema_retype(struct schema schema, struct declaration element,
                                 struct definition type);
/* The declaration as the xsi:type of `node`, if it has a valid one, makes it. */
struct declaration schema_retype_as(struct schema schema, struct declaration element,
                                    const xmlNode *node);

#endif
