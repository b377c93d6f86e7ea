#include "wsdl/patch.h"

#include "wsdl/instance.h"
#include "wsdl/leaf.h"
#include "wsdl/words.h"

struct patcher {
    struct patch *patch;
    struct arena *arena;
    struct builder builder;
    const xmlNode *record;
};

/* An element that is being patched. */
struct target {
    xmlNode *node;
    bool declared; /* else its content is only what it is seen to have */
    struct content content;
    struct supply supply;
};

/* What an element may have */

static void declare(struct arena *arena, struct declarations *list, const xmlNode *node)
{
    size_t index = declarations_index(*list, node);
    if (index < list->count)
        list->items[index].repeats = true;
    else
        declarations_add(arena, list, (struct declaration){.name = {xml_ns(node), xml_name(node)}});
}

static struct content content_as_seen(struct arena *arena, const xmlNode *node)
{
    struct content content = {.kind = CONTENT_ELEMENTS};
    XML_EACH (child, node)
        declare(arena, &content.children, child);
    for (const xmlAttr *attribute = node->properties; attribute; attribute = attribute->next)
        if (value_is_data(attribute))
            declare(arena, &content.attributes, (const xmlNode *)attribute);
    return content;
}

/* Finds an element's declaration by the way down from the Body. Where there is only one to choose
 * from, as for an rpc result or the items of an array, the name does not matter. */
static bool find_declaration(struct patcher *patcher, const struct envelope *reply,
                             const xmlNode *node, struct declaration *found)
{
    struct schema schema = patcher->builder.schema;
    struct declaration parent;
    struct declarations choices;
    if (node->parent == reply->body)
        choices = wsdl_body(schema, &patcher->patch->operation->output);
    else if (find_declaration(patcher, reply, node->parent, &parent))
        choices = schema_content(schema, &parent).children;
    else
        return false;
    size_t index = choices.count == 1 ? 0 : declarations_index(choices, node);
    if (index < choices.count)
        *found = schema_retype_as(schema, choices.items[index], node);
    return index < choices.count;
}

static bool holds(const struct particle *particle, size_t index)
{
    bool found = particle->kind == PARTICLE_ELEMENT && particle->child == index;
    for (const struct particle *inner = particle->first; inner && !found; inner = inner->next)
        found = holds(inner, index);
    return found;
}

/* Whether the children at `a` and `b` are in different branches of a choice that is made once. */
static bool are_rivals(const struct particle *particle, size_t a, size_t b)
{
    if (particle->most != 1 || !holds(particle, a) || !holds(particle, b))
        return false;
    for (const struct particle *inner = particle->first; inner; inner = inner->next)
        if (holds(inner, a) && holds(inner, b))
            return are_rivals(inner, a, b);
    return particle->kind == PARTICLE_CHOICE;
}

/* Replacing a field */

/* Removes the child at `index` and its rivals, and returns what a new one must come before. */
static xmlNode *make_room(const struct target *target, size_t index)
{
    struct declarations children = target->content.children;
    xmlNode *place = NULL;
    for (xmlNode *child = xml_first(target->node), *next; child; child = next) {
        size_t at = declarations_index(children, child);
        bool rival = target->declared && are_rivals(target->content.model, index, at);
        next = xml_next(child);
        if (at <= index)
            place = NULL;
        else if (!place && !rival && !xml_is(child, NS_RPC12, "result"))
            place = child;
        if (at == index || rival)
            xml_remove(child);
    }
    return place;
}

static xmlNode *build(struct patcher *patcher, const struct target *target,
                      const struct declaration *field, const xmlNode *value)
{
    /* Under the field's own name, which an item of a list need not have had. */
    const xmlNode *holder = value_renamed(patcher->arena, value, field->name);
    if (target->declared)
        return instance_add_field(&patcher->builder, target->node, field,
                                  supply_of(patcher->arena, (struct nodes){&holder, 1}));
    value_copy_children(patcher->arena, target->node, holder);
    return target->node->last;
}

static void replace_field(struct patcher *patcher, const struct target *target, size_t index,
                          struct nodes values)
{
    const struct declaration *field = &target->content.children.items[index];
    xmlNode *place = make_room(target, index);
    patcher->patch->changed++;
    patcher->patch->unfit |= values.count > 1 && target->declared && !field->repeats;
    for (size_t i = 0; i < values.count; i++) {
        if (field->optional && !field->nillable && value_is_nil(patcher->arena, values.items[i]))
            continue;
        xmlNode *node = build(patcher, target, field, values.items[i]);
        value_undeclare_default(node);
        if (place)
            xmlAddPrevSibling(place, node);
    }
}

/* The walk */

static void patch_element(struct patcher *patcher, xmlNode *node,
                          const struct declaration *declaration, struct supply supply);

static bool is_settled(const struct patcher *patcher, const struct target *target, const char *name)
{
    struct words settled = patcher->patch->settled;
    for (size_t i = 0; target->node == patcher->record && i < settled.count; i++)
        if (names_alike(settled.items[i], name))
            return true;
    return false;
}

static void patch_attribute(struct patcher *patcher, const struct target *target,
                            const struct declaration *attribute)
{
    struct nodes values = supply_find(patcher->arena, target->supply, attribute->name.name).nodes;
    if (!values.count || is_settled(patcher, target, attribute->name.name))
        return;
    patcher->patch->changed++;
    if (!target->declared)
        xml_set_attr(target->node, attribute->name, xml_text(patcher->arena, values.items[0]));
    else if (leaf_accepts(&patcher->builder, attribute, values.items[0]))
        leaf_write(&patcher->builder, target->node, attribute, ROLE_DATA, values.items[0]);
    else
        patcher->patch->unfit = true;
}

static void patch_child(struct patcher *patcher, const struct target *target, size_t index)
{
    struct arena *arena = patcher->arena;
    struct declaration field = target->content.children.items[index];
    const char *name = field.name.name;
    xmlNode *existing = xml_child(target->node, NULL, name);
    struct nodes values = supply_find(arena, target->supply, name).nodes;
    if (is_settled(patcher, target, name))
        return;
    bool has_fields = existing && !value_is_leaf(existing) && !field.repeats;
    if (has_fields && target->declared) {
        field = schema_retype_as(patcher->builder.schema, field, existing);
        has_fields = schema_content(patcher->builder.schema, &field).kind == CONTENT_ELEMENTS;
    }
    if (has_fields && !(values.count && value_is_leaf(values.items[0])))
        patch_element(patcher, existing, target->declared ? &field : NULL,
                      supply_enter(arena, target->supply, name));
    else if (values.count)
        replace_field(patcher, target, index, values);
}

static void patch_element(struct patcher *patcher, xmlNode *node,
                          const struct declaration *declaration, struct supply supply)
{
    struct target *target = ARENA_NEW(patcher->arena, struct target); /* the supply points to it */
    target->node = node;
    if (declaration)
        target->content = schema_content(patcher->builder.schema, declaration);
    target->declared = declaration && target->content.kind != CONTENT_ANYTHING;
    if (!target->declared)
        target->content = content_as_seen(patcher->arena, node);
    target->supply = supply_aim(patcher->arena, supply, &target->content);
    for (size_t i = 0; i < target->content.attributes.count; i++)
        patch_attribute(patcher, target, &target->content.attributes.items[i]);
    for (size_t i = 0; i < target->content.children.count; i++)
        patch_child(patcher, target, i);
}

void patch_apply(struct patch *patch, struct envelope *reply, xmlNode *record)
{
    const struct wsdl_operation *operation = patch->operation;
    struct patcher patcher = {.patch = patch, .arena = reply->arena, .record = record};
    struct declaration declaration;
    if (operation)
        patcher.builder = builder_for(reply, operation, PURPOSE_DERIVE);
    bool declared = operation && find_declaration(&patcher, reply, record, &declaration);
    patch_element(&patcher, record, declared ? &declaration : NULL,
                  supply_of(reply->arena, patch->sources));
    patch->unfit |= patcher.builder.invented > 0;
}
