/* The lists in a reply, for laying waiting writes over it.
 *
 * Lists live in the reply's arena and point into its tree, which must not have been normalised.
 * One thread at a time. */
#ifndef WSDL_REPLY_LIST_H
#define WSDL_REPLY_LIST_H

#include "wsdl/values.h"
#include "wsdl/wsdl.h"

struct reply_item {
    xmlNode *node;
    xmlNode *value; /* where its content is: the same, unless it refers to a multi-ref value */
};

/* An element that the schema lets repeat. It may have no items, and even its parent may be absent
 * or nil. */
struct reply_list {
    const struct declaration *item;
    struct reply_item *items;
    size_t count;
    bool of_records;       /* its items have elements or attributes, and not just text */
    bool nested;           /* it is inside an item of another list */
    size_t most;           /* how many items the schema allows */
    struct holder *holder; /* private: the element that it is in */
};

struct reply_lists {
    struct reply_list *items; /* each before those inside it */
    size_t count;
};

/* Whether an element is named for the entity, or its type is. */
bool reply_item_is_of(struct arena *arena, const struct declaration *item, const char *entity);
/* From the schema alone: whether the reply lists records of the entity, or is nothing but a list of
 * records. */
bool reply_is_list(struct arena *arena, const struct wsdl_operation *operation, const char *entity);

struct reply_lists reply_lists_in(const struct wsdl_operation *operation, struct envelope *reply);

/* Adds a valid item after the others, with the same-named values of the elements in `sources`;
 * later ones prevail. `invented` tells whether it, or a parent made for it, needed a value that
 * they lack. NULL if the list is full. */
xmlNode *reply_list_append(struct reply_list *list, struct nodes sources, bool *invented);

/* Frees the item, and with it the lists inside it. False if the schema needs it to stay. */
bool reply_list_remove(struct reply_list *list, size_t index);

#endif
