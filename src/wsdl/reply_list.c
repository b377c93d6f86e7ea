#include "wsdl/reply_list.h"

#include "wsdl/instance.h"
#include "wsdl/outcome.h"

#include <string.h>

/* How many absent elements, one inside another, may hide an empty list. */
#define DEEPEST_ABSENCE 2
/* How far down a reply's main list is looked for in the schema. */
#define DEEPEST_LIST 4

/* An element that has, or could have, a list among its descendants. */
struct holder {
    struct builder *builder;
    struct holder *outer;
    const struct declaration *declaration;
    struct content content;
    xmlNode *node; /* NULL while it is absent or nil */
    size_t depth, absences;
    bool nested;
};

struct search {
    struct builder *builder;
    struct map by_id;    /* the values that encoded elements may refer to */
    struct map searched; /* a set of nodes, since references can form cycles */
    struct reply_lists lists;
};

/* The position of a child's declaration, or the count of them if it has none. The items of an
 * encoded array, and the one result of an rpc call, may have any name. */
static size_t index_of(const struct holder *holder, const xmlNode *child)
{
    struct declarations children = holder->content.children;
    if (xml_is(child, NS_RPC12, "result"))
        return children.count;
    if (holder->content.kind == CONTENT_ARRAY ||
        (holder->declaration->parts && children.count == 1))
        return 0;
    return declarations_index(children, child);
}

static xmlNode *first_at(const struct holder *holder, size_t index)
{
    XML_EACH (child, holder->node)
        if (index_of(holder, child) == index)
            return child;
    return NULL;
}

/* How often a child may occur */

static bool is_present(const struct holder *holder, const struct particle *particle)
{
    if (particle->kind == PARTICLE_ELEMENT)
        return first_at(holder, particle->child);
    for (const struct particle *inner = particle->first; inner; inner = inner->next)
        if (is_present(holder, inner))
            return true;
    return false;
}

/* How many of the child at `index` fit in `particle`, given its other children; 0 if none. A
 * sequence that repeats does not count if it has to repeat other elements too. */
static size_t room_in(const struct holder *holder, const struct particle *particle, size_t index)
{
    if (particle->kind == PARTICLE_ELEMENT)
        return particle->child == index ? particle->most : 0;
    size_t room = 0;
    bool rival = false, companion = false;
    for (const struct particle *inner = particle->first; inner; inner = inner->next) {
        size_t inner_room = room_in(holder, inner, index);
        room = inner_room > room ? inner_room : room;
        if (!inner_room && particle->kind == PARTICLE_CHOICE)
            rival |= particle->most == 1 && is_present(holder, inner);
        else if (!inner_room)
            companion |= inner->least > 0;
    }
    if (!room || rival)
        return 0;
    if (companion || particle->most == 1)
        return room;
    return room > UNBOUNDED / particle->most ? UNBOUNDED : room * particle->most;
}

/* Finding */

static xmlNode *value_of(struct search *search, xmlNode *node)
{
    if (!node || !search->by_id.count)
        return node;
    struct arena *arena = search->builder->schema.arena;
    const char *href = xml_attr(arena, node, "href");
    struct str id =
        href ? str_from(str_of(href), 1) : str_of(xml_attr_ns(arena, node, NS_ENCODING12, "ref"));
    xmlNode *target = id.len ? map_get(&search->by_id, id) : NULL;
    return target ? target : node;
}

static void add_item(struct arena *arena, struct reply_list *list, struct reply_item item)
{
    list->items = arena_extend(arena, list->items, list->count, sizeof item);
    list->items[list->count++] = item;
}

static struct reply_list add_list(struct search *search, struct holder *holder, size_t index,
                                  size_t most)
{
    struct schema schema = search->builder->schema;
    struct reply_list list = {.nested = holder->nested, .most = most, .holder = holder};
    list.item = &holder->content.children.items[index];
    struct content content = schema_content(schema, list.item);
    list.of_records = content.kind != CONTENT_TEXT || content.attributes.count;
    XML_EACH (child, holder->node)
        if (index_of(holder, child) == index)
            add_item(schema.arena, &list, (struct reply_item){child, value_of(search, child)});
    struct reply_lists *lists = &search->lists;
    lists->items = arena_extend(schema.arena, lists->items, lists->count, sizeof list);
    lists->items[lists->count++] = list;
    return list;
}

static bool is_first_visit(struct search *search, xmlNode *node)
{
    uintptr_t address = (uintptr_t)node;
    bool first = !map_get(&search->searched, MAP_KEY(address));
    map_put(&search->searched, MAP_KEY(address), node);
    return first;
}

static void search_in(struct search *search, struct holder *outer,
                      const struct declaration *declaration, xmlNode *node, bool is_item);

static void search_child(struct search *search, struct holder *holder, size_t index)
{
    const struct declaration *child = &holder->content.children.items[index];
    size_t most = room_in(holder, holder->content.model, index);
    if (outcome_role(search->builder->schema.arena, child->name.name) == ROLE_FAILURE)
        return;
    if (most == 1 && !child->repeats)
        search_in(search, holder, child, value_of(search, first_at(holder, index)), false);
    if (most <= 1)
        return;
    struct reply_list list = add_list(search, holder, index, most);
    for (size_t i = 0; i < list.count && list.of_records; i++)
        search_in(search, holder, child, list.items[i].value, true);
}

static void search_in(struct search *search, struct holder *outer,
                      const struct declaration *declaration, xmlNode *node, bool is_item)
{
    struct schema schema = search->builder->schema;
    bool absent = !node || value_is_nil(schema.arena, node);
    struct holder found = {
        .builder = search->builder,
        .outer = outer,
        .declaration = declaration,
        .node = absent ? NULL : node,
        .depth = outer ? outer->depth + 1 : 0,
        .absences = (outer ? outer->absences : 0) + absent,
        .nested = is_item || (outer && outer->nested),
    };
    if ((absent && (found.nested || !outer)) || found.absences > DEEPEST_ABSENCE ||
        found.depth > XML_MAX_DEPTH || (node && !is_first_visit(search, node)))
        return;
    struct declaration actual = schema_retype_as(schema, *declaration, node);
    found.content = schema_content(schema, &actual);
    struct holder *holder = ARENA_NEW(schema.arena, struct holder);
    *holder = found;
    for (size_t i = 0; i < holder->content.children.count; i++)
        search_child(search, holder, i);
}

static void index_values(struct search *search, const struct envelope *reply)
{
    for (xmlNode *node = reply->body; node; node = xml_following(node, reply->body)) {
        const char *id = reply->version == SOAP_12
                             ? xml_attr_ns(reply->arena, node, NS_ENCODING12, "id")
                             : xml_attr(reply->arena, node, "id");
        if (id)
            map_put(&search->by_id, str_of(id), node);
    }
}

struct reply_lists reply_lists_in(const struct wsdl_operation *operation, struct envelope *reply)
{
    struct search search = {.builder = ARENA_NEW(reply->arena, struct builder)};
    *search.builder = builder_for(reply, operation, PURPOSE_DERIVE);
    if (operation->output.encoded)
        index_values(&search, reply);
    struct declarations body = wsdl_body(search.builder->schema, &operation->output);
    for (size_t i = 0; i < body.count; i++)
        search_in(&search, NULL, &body.items[i],
                  operation->output.wrapped ? reply->payload
                                            : xml_child(reply->body, NULL, body.items[i].name.name),
                  false);
    map_clear(&search.by_id, NULL);
    map_clear(&search.searched, NULL);
    return search.lists;
}

bool reply_item_is_of(struct arena *arena, const struct declaration *item, const char *entity)
{
    return text_equal(name_as_entity(arena, item->name.name), entity) ||
           text_equal(name_as_entity(arena, item->type_name.name), entity);
}

static bool leads_to_list(struct schema schema, struct declarations children, const char *entity,
                          bool alone, int depth)
{
    alone &= children.count == 1;
    for (size_t i = 0; i < children.count && depth < DEEPEST_LIST; i++) {
        const struct declaration *child = &children.items[i];
        struct content content = schema_content(schema, child);
        if (child->repeats ? content.kind != CONTENT_TEXT &&
                                 (alone || reply_item_is_of(schema.arena, child, entity))
                           : leads_to_list(schema, content.children, entity, alone, depth + 1))
            return true;
    }
    return false;
}

bool reply_is_list(struct arena *arena, const struct wsdl_operation *operation, const char *entity)
{
    struct schema schema = {arena, operation->documents};
    return leads_to_list(schema, wsdl_body(schema, &operation->output), entity, true, 0);
}

/* Changing */

/* Builds a child, and moves it before the first of those that are declared after it. */
static xmlNode *insert(const struct holder *holder, const struct declaration *declaration,
                       struct supply supply)
{
    struct declarations children = holder->content.children;
    size_t index = (size_t)(declaration - children.items);
    xmlNode *next = NULL;
    XML_EACH (child, holder->node) {
        size_t at = index_of(holder, child);
        if (at <= index)
            next = NULL;
        else if (!next && !xml_is(child, NS_RPC12, "result"))
            next = child;
    }
    xmlNode *node = instance_add_field(holder->builder, holder->node, declaration, supply);
    value_undeclare_default(node);
    return next ? xmlAddPrevSibling(next, node) : node;
}

/* Creates a holder that is absent, without `wanted`, the child that the caller will add. */
static void bring_about(struct holder *holder, const struct declaration *wanted, bool *invented)
{
    if (holder->node)
        return;
    struct holder *outer = holder->outer;
    bring_about(outer, holder->declaration, invented);
    xmlNode *nil = first_at(outer, (size_t)(holder->declaration - outer->content.children.items));
    if (nil)
        xml_remove(nil);
    holder->builder->invented = 0;
    holder->node = insert(outer, holder->declaration, (struct supply){0});
    for (xmlNode *made; (made = xml_child(holder->node, NULL, wanted->name.name));)
        xml_remove(made);
    *invented |=
        holder->builder->invented && (xml_first(holder->node) || holder->content.attributes.count);
}

xmlNode *reply_list_append(struct reply_list *list, struct nodes sources, bool *invented)
{
    struct holder *holder = list->holder;
    struct builder *builder = holder->builder;
    struct arena *arena = builder->schema.arena;
    *invented = false;
    if (list->count >= list->most)
        return NULL;
    bring_about(holder, list->item, invented);
    builder->taken = builder->invented = 0;
    xmlNode *node = insert(holder, list->item, supply_of(arena, sources));
    *invented |= builder->invented || !builder->taken;
    instance_count_items(arena, holder->node);
    add_item(arena, list, (struct reply_item){node, node});
    return node;
}

bool reply_list_remove(struct reply_list *list, size_t index)
{
    if (list->count == 1 && !list->item->optional)
        return false;
    xml_remove(list->items[index].node);
    list->count--;
    memmove(&list->items[index], &list->items[index + 1],
            (list->count - index) * sizeof(struct reply_item));
    instance_count_items(list->holder->builder->schema.arena, list->holder->node);
    return true;
}
