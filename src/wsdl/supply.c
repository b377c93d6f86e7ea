#include "wsdl/supply.h"

#include "wsdl/words.h"

/* Names that mean nothing without their parent's. */
static const char generic[] = "id key name type code status state value description date number "
                              "title text amount count version";

/* The fields that a supplier has been aimed at, innermost first. */
struct aim {
    const struct content *content;
    size_t matches; /* how many of them it has */
    const struct aim *outer;
};

struct supplier {
    const xmlNode *top;
    const xmlNode *home; /* the element, at or below the top, with the most of the fields */
    bool entered;        /* the top is the field being built, and not a whole request */
    const struct aim *aim;
};

struct supply supply_of(struct arena *arena, struct nodes oldest_first)
{
    struct supply supply = {arena_alloc(arena, oldest_first.count * sizeof(struct supplier)), 0};
    for (size_t i = 0; i < oldest_first.count; i++)
        if (oldest_first.items[i] && oldest_first.items[i]->type == XML_ELEMENT_NODE)
            supply.items[supply.count++].top = oldest_first.items[i];
    return supply;
}

static bool lists(struct declarations fields, const char *name)
{
    for (size_t i = 0; i < fields.count; i++)
        if (names_alike(fields.items[i].name.name, name))
            return true;
    return false;
}

static bool declares(const struct content *content, const char *name)
{
    return lists(content->children, name) || lists(content->attributes, name);
}

static bool is_claimed(const struct aim *aim, const char *name)
{
    for (; aim; aim = aim->outer)
        if (declares(aim->content, name) || (aim->matches && word_among(name, generic)))
            return true;
    return false;
}

/* The next element to search: what is inside a claimed one belongs to that field. */
static const xmlNode *next_open(const struct supplier *supplier, const xmlNode *node)
{
    bool closed = false;
    for (const struct aim *aim = supplier->aim; aim && node != supplier->top; aim = aim->outer)
        closed |= declares(aim->content, xml_name(node));
    const xmlNode *next = closed ? NULL : xml_first(node);
    for (; !next && node != supplier->top; node = node->parent)
        next = xml_next(node);
    return next;
}

static bool is_open(const struct supplier *supplier, const xmlNode *node)
{
    const xmlNode *first = xml_first(node);
    return !first || next_open(supplier, node) == first;
}

static bool is_field(const struct aim *aim, const xmlNode *node)
{
    return declares(aim->content, xml_name(node)) && !is_claimed(aim->outer, xml_name(node));
}

static size_t count_fields(const struct aim *aim, const xmlNode *node)
{
    size_t count = 0;
    const char *previous = "";
    XML_EACH (child, node) {
        count += !text_equal(xml_name(child), previous) && is_field(aim, child);
        previous = xml_name(child);
    }
    for (const xmlAttr *attribute = node->properties; attribute; attribute = attribute->next)
        count += value_is_data(attribute) && is_field(aim, (const xmlNode *)attribute);
    return count;
}

static struct supplier aim_one(struct arena *arena, struct supplier supplier,
                               const struct content *content)
{
    struct aim *aim = ARENA_NEW(arena, struct aim);
    *aim = (struct aim){content, 0, supplier.aim};
    supplier.aim = aim;
    supplier.home = supplier.top;
    for (const xmlNode *node = supplier.top; node; node = next_open(&supplier, node)) {
        size_t matches = is_open(&supplier, node) ? count_fields(aim, node) : 0;
        if (matches > aim->matches) {
            aim->matches = matches;
            supplier.home = node;
        }
    }
    return supplier;
}

struct supply supply_aim(struct arena *arena, struct supply supply, const struct content *content)
{
    struct supply aimed = {arena_alloc(arena, supply.count * sizeof(struct supplier)),
                           supply.count};
    for (size_t i = 0; i < supply.count; i++)
        aimed.items[i] = aim_one(arena, supply.items[i], content);
    return aimed;
}

static struct nodes find_in(struct arena *arena, const xmlNode *parent, const char *name)
{
    struct nodes found = {0};
    XML_EACH (child, parent)
        if (names_alike(xml_name(child), name))
            nodes_add(arena, &found, child);
    for (const xmlAttr *attribute = parent->properties; attribute && !found.count;
         attribute = attribute->next)
        if (value_is_data(attribute) && names_alike((const char *)attribute->name, name))
            nodes_add(arena, &found, (const xmlNode *)attribute);
    return found;
}

/* Off the way to the record, only a telling name that occurs in one place can be trusted. */
static struct nodes find_aside(struct arena *arena, const struct supplier *supplier,
                               const char *name)
{
    const xmlNode *parent = NULL;
    for (const xmlNode *node = supplier->top; node; node = next_open(supplier, node)) {
        if (node == supplier->top || !names_alike(xml_name(node), name))
            continue;
        if (parent && parent != node->parent)
            return (struct nodes){0};
        parent = node->parent;
    }
    return parent && !word_among(name, generic) ? find_in(arena, parent, name) : (struct nodes){0};
}

/* The items of a list go by many names: item, string, Tag. */
static struct nodes find_items(struct arena *arena, const struct supplier *supplier)
{
    struct nodes items = {0};
    const xmlNode *first = xml_first(supplier->top);
    XML_EACH (child, supplier->top) {
        if (!text_equal(xml_name(child), xml_name(first)))
            return (struct nodes){0};
        nodes_add(arena, &items, child);
    }
    return items;
}

static bool is_list_itself(const struct supplier *supplier)
{
    struct declarations children = supplier->aim->content->children;
    return supplier->entered && !supplier->aim->outer && children.count == 1 &&
           children.items[0].repeats;
}

static struct nodes find_one(struct arena *arena, const struct supplier *supplier, const char *name)
{
    struct nodes found = {0};
    if (is_claimed(supplier->aim->outer, name))
        return found;
    for (const xmlNode *node = supplier->home; !found.count && node != supplier->top->parent;
         node = node->parent)
        found = find_in(arena, node, name);
    if (!found.count && is_list_itself(supplier) && lists(supplier->aim->content->children, name))
        found = find_items(arena, supplier);
    if (!found.count)
        found = find_aside(arena, supplier, name);
    /* A bare request may be nothing but the value. */
    if (!found.count && !supplier->entered && value_is_leaf(supplier->top) &&
        names_alike(xml_name(supplier->top), name))
        nodes_add(arena, &found, supplier->top);
    return found;
}

struct given supply_find(struct arena *arena, struct supply supply, const char *name)
{
    for (size_t recency = supply.count; recency > 0; recency--) {
        struct nodes found = find_one(arena, &supply.items[recency - 1], name);
        if (found.count)
            return (struct given){found, recency};
    }
    return (struct given){0};
}

struct supply supply_inside(struct arena *arena, const xmlNode *node)
{
    struct supply supply = supply_of(arena, (struct nodes){&node, 1});
    if (supply.count)
        supply.items[0].entered = true;
    return supply;
}

static bool is_blank(const xmlNode *node)
{
    for (const xmlAttr *attribute = node->properties; attribute; attribute = attribute->next)
        if (value_is_data(attribute))
            return false;
    return value_is_leaf(node);
}

struct supply supply_enter(struct arena *arena, struct supply supply, const char *name)
{
    struct supply inner = {arena_alloc(arena, supply.count * sizeof(struct supplier)), 0};
    for (size_t i = 0; i < supply.count; i++) {
        struct nodes found = find_one(arena, &supply.items[i], name);
        const xmlNode *field = found.count ? found.items[0] : NULL;
        if (!field || field->type != XML_ELEMENT_NODE) {
            inner.items[inner.count++] = supply.items[i];
            continue;
        }
        /* An empty or nil field clears what earlier requests put there. */
        if (is_blank(field))
            inner.count = 0;
        inner.items[inner.count++] = (struct supplier){.top = field, .entered = true};
    }
    return inner;
}
