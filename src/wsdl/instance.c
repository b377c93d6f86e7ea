/* The functions that add content return false if they could not make it valid, as when a type
 * requires itself. A choice then takes back what was added and tries its next branch. */
#include "wsdl/instance.h"

#include "wsdl/frame.h"
#include "wsdl/leaf.h"
#include "wsdl/wildcard.h"
#include "wsdl/words.h"

#include <string.h>

/* A schema may demand an enormous instance; making things up stops here. */
#define MOST_STEPS 20000
#define DEEPEST_ELEMENT 100
/* Each copied item costs far more memory than its text in the request. */
#define MOST_COPIES 50000
/* How many optional elements, one inside another, are opened in search of supplied values. */
#define DEEPEST_TRIAL 4

/* A point to go back to. */
struct mark {
    xmlNode *parent, *last;
    size_t taken, invented;
};

static bool add_particle(struct builder *builder, const struct frame *frame,
                         const struct particle *particle, size_t round);
static bool add_element(struct builder *builder, xmlNode *parent, struct frame *frame);

static struct mark mark_now(const struct builder *builder, xmlNode *parent)
{
    return (struct mark){parent, parent->last, builder->taken, builder->invented};
}

static void go_back(struct builder *builder, struct mark mark)
{
    while (mark.parent->last != mark.last)
        xml_remove(mark.parent->last);
    builder->taken = mark.taken;
    builder->invented = mark.invented;
}

/* One occurrence of a particle. `round` says which of the supplied values it takes. */

static bool add_child(struct builder *builder, const struct frame *parent, size_t index,
                      size_t round)
{
    struct arena *arena = builder->schema.arena;
    const struct declaration *child = &parent->content.children.items[index];
    struct nodes values = parent->given[index].nodes;
    struct frame frame = {
        .outer = parent,
        .declaration = *child,
        .role = frame_role_of(builder, parent, child),
        .value = round < values.count ? values.items[round] : NULL,
        .depth = parent->depth + 1,
        .trials = parent->trials,
        .wanted = frame_wants(builder, parent, child->name.name),
    };
    if (frame.value && child->repeats)
        frame.supply = supply_inside(arena, frame.value);
    else if (round == 0)
        frame.supply = supply_enter(arena, parent->supply, child->name.name);
    return add_element(builder, parent->node, &frame);
}

static bool add_any(struct builder *builder, const struct frame *parent, struct definition wildcard)
{
    struct mark mark = mark_now(builder, parent->node);
    struct declaration candidate;
    for (size_t i = 0; wildcard_candidate(builder->schema, wildcard, i, &candidate); i++) {
        struct frame frame = {
            .outer = parent, .declaration = candidate, .depth = parent->depth + 1};
        if (add_element(builder, parent->node, &frame))
            return true;
        go_back(builder, mark);
    }
    return false;
}

struct branch {
    const struct particle *particle; /* NULL once it has been tried */
    struct merit merit;
};

static bool is_better(struct merit a, struct merit b)
{
    return a.recency != b.recency ? a.recency > b.recency : a.affinity > b.affinity;
}

static bool add_best_branch(struct builder *builder, const struct frame *frame,
                            const struct particle *choice, size_t round)
{
    struct branch *branches = NULL;
    size_t count = 0;
    for (const struct particle *inner = choice->first; inner; inner = inner->next) {
        branches = arena_extend(builder->schema.arena, branches, count, sizeof *branches);
        branches[count++] = (struct branch){inner, frame_merit_of(builder, frame, inner)};
    }
    struct mark mark = mark_now(builder, frame->node);
    for (size_t tried = 0; tried < count; tried++) {
        struct branch *best = branches;
        for (size_t i = 0; i < count; i++)
            if (branches[i].particle &&
                (!best->particle || is_better(branches[i].merit, best->merit)))
                best = &branches[i];
        if (add_particle(builder, frame, best->particle, round))
            return true;
        go_back(builder, mark);
        best->particle = NULL;
    }
    return count == 0;
}

static bool add_once(struct builder *builder, const struct frame *frame,
                     const struct particle *particle, size_t round)
{
    if (particle->kind == PARTICLE_ELEMENT)
        return add_child(builder, frame, particle->child, round);
    if (particle->kind == PARTICLE_ANY)
        return add_any(builder, frame, particle->wildcard);
    if (particle->kind == PARTICLE_CHOICE)
        return add_best_branch(builder, frame, particle, round);
    bool valid = true;
    for (const struct particle *inner = particle->first; inner; inner = inner->next)
        valid &= add_particle(builder, frame, inner, round);
    return valid;
}

/* All the occurrences of a particle */

/* Keeps an occurrence only if it is valid and, unless it is `expected`, holds a supplied value. */
static bool try_once(struct builder *builder, const struct frame *frame,
                     const struct particle *particle, size_t round, bool expected)
{
    struct mark mark = mark_now(builder, frame->node);
    if (add_once(builder, frame, particle, round) && (expected || builder->taken > mark.taken))
        return true;
    go_back(builder, mark);
    return false;
}

static bool may_copy_another(struct builder *builder)
{
    return builder->copies++ < MOST_COPIES;
}

static size_t add_supplied(struct builder *builder, const struct frame *frame,
                           const struct particle *particle, size_t round, size_t rounds)
{
    size_t count = 0;
    if (particle->most == 1)
        return round < rounds && try_once(builder, frame, particle, round, false);
    if (round > 0)
        return 0; /* the first round took them all */
    if (particle->kind != PARTICLE_CHOICE) {
        for (size_t i = 0; i < rounds && count < particle->most && may_copy_another(builder); i++)
            count += try_once(builder, frame, particle, i, false);
        return count;
    }
    for (const struct particle *inner = particle->first; inner; inner = inner->next) {
        size_t values = frame_merit_of(builder, frame, inner).rounds;
        for (size_t i = 0; i < values && count < particle->most && may_copy_another(builder); i++)
            count += add_supplied(builder, frame, inner, i, values) > 0;
    }
    return count;
}

/* Values may be waiting further down, as when a flat write feeds a nested reply. Two optional
 * elements of one type would both take them, so neither may. */
static bool is_worth_opening(const struct builder *builder, const struct frame *frame,
                             const struct particle *particle)
{
    struct declarations children = frame->content.children;
    if (builder->purpose != PURPOSE_DERIVE || frame->trials >= DEEPEST_TRIAL ||
        !frame->supply.count || particle->kind == PARTICLE_ANY)
        return false;
    if (particle->kind != PARTICLE_ELEMENT)
        return true;
    const struct declaration *child = &children.items[particle->child];
    for (size_t i = 0; i < children.count; i++)
        if (i != particle->child && children.items[i].type.node == child->type.node)
            return false;
    return xml_is(child->type.node, NULL, "complexType") &&
           outcome_role(builder->schema.arena, child->name.name) != ROLE_FAILURE;
}

static bool add_particle(struct builder *builder, const struct frame *frame,
                         const struct particle *particle, size_t round)
{
    if (particle->kind != PARTICLE_ELEMENT && particle->least == 1 && particle->most == 1)
        return add_once(builder, frame, particle, round);
    struct merit merit = frame_merit_of(builder, frame, particle);
    size_t count = add_supplied(builder, frame, particle, round, merit.rounds);
    if (count == 0 && particle->least == 0 && round == 0) {
        struct frame on_trial = *frame;
        on_trial.trials++;
        if (merit.expected)
            try_once(builder, frame, particle, round, true);
        else if (!merit.rounds && is_worth_opening(builder, frame, particle))
            try_once(builder, &on_trial, particle, round, false);
    }
    for (; count < particle->least; count++)
        if (builder->steps++ > MOST_STEPS ||
            !add_once(builder, frame, particle, count || round ? UNBOUNDED : 0))
            return false;
    return true;
}

/* Elements */

static void add_attributes(struct builder *builder, const struct frame *frame)
{
    for (size_t i = 0; i < frame->content.attributes.count; i++) {
        const struct declaration *attribute = &frame->content.attributes.items[i];
        struct nodes values = frame_given_for(builder, frame, attribute).nodes;
        const xmlNode *value = values.count ? values.items[0] : NULL;
        if (value && !leaf_accepts(builder, attribute, value))
            value = NULL;
        if (value || !attribute->optional || frame_expects(builder, frame, attribute))
            leaf_write(builder, frame->node, attribute, frame_role_of(builder, frame, attribute),
                       value);
    }
}

static bool add_children(struct builder *builder, struct frame *frame)
{
    struct declarations children = frame->content.children;
    frame->given = arena_alloc(builder->schema.arena, children.count * sizeof(struct given));
    for (size_t i = 0; i < children.count; i++)
        frame->given[i] = frame_given_for(builder, frame, &children.items[i]);
    return add_particle(builder, frame, frame->content.model, 0);
}

/* The last brackets of a rank get the size: xsd:int[][3], xsd:int[0,0]. */
static void state_array(struct builder *builder, const struct frame *frame)
{
    struct arena *arena = builder->schema.arena;
    struct qname item = frame->content.children.items[0].type_name;
    const char *rank = frame->content.rank, *last = strrchr(rank, '[');
    const char *type =
        xml_prefixed(arena, frame->node, *item.name ? item : (struct qname){NS_XSD, "anyType"});
    if (builder->version == SOAP_12) {
        xml_set_attr(frame->node, (struct qname){NS_ENCODING12, "itemType"}, type);
        xml_set_attr(frame->node, (struct qname){NS_ENCODING12, "arraySize"}, "0");
    } else {
        xml_set_attr(frame->node, (struct qname){NS_ENCODING11, "arrayType"},
                     arena_printf(arena, "%s%.*s[0%s]", type, (int)(last - rank), rank,
                                  strchr(last, ',') && !xml_first(frame->node) ? ",0" : ""));
    }
    instance_count_items(arena, frame->node);
}

void instance_count_items(struct arena *arena, xmlNode *array)
{
    unsigned long count = xmlChildElementCount(array);
    const char *type = xml_attr_ns(arena, array, NS_ENCODING11, "arrayType");
    const char *size = type ? strrchr(type, '[') : NULL;
    if (size && !strchr(size, ','))
        xml_set_attr(array, (struct qname){NS_ENCODING11, "arrayType"},
                     arena_printf(arena, "%.*s[%lu]", (int)(size - type), type, count));
    if (xml_attr_ns(arena, array, NS_ENCODING12, "arraySize"))
        xml_set_attr(array, (struct qname){NS_ENCODING12, "arraySize"},
                     arena_printf(arena, "%lu", count));
}

/* Whether an element further out, also with nothing supplied, is of the same type. */
static bool recurs(const struct frame *frame)
{
    for (const struct frame *at = frame->outer; at && !frame->value && !at->value; at = at->outer)
        if (at->declaration.type.node && at->declaration.type.node == frame->declaration.type.node)
            return true;
    return false;
}

/* Nil invents less than a value does; but a client expects a result, and looks inside records. */
static bool should_be_nil(struct builder *builder, const struct frame *frame)
{
    const struct declaration *declaration = &frame->declaration;
    if (!declaration->nillable || declaration->fixed || frame->wanted || !frame->outer)
        return false;
    if (frame->value)
        return value_is_nil(builder->schema.arena, frame->value);
    if (recurs(frame))
        return true;
    if (distinct_find(builder->distinct, declaration->name.name) ||
        distinct_requires(builder->distinct, declaration->name.name))
        return false;
    if (frame->content.kind != CONTENT_TEXT && frame->content.kind != CONTENT_ANYTHING)
        return frame->role == ROLE_FAILURE;
    return !leaf_is_verdict(builder, frame->role) &&
           (builder->purpose == PURPOSE_DERIVE || !leaf_has_success_value(builder, declaration));
}

static bool can_hold(struct builder *builder, const struct frame *frame)
{
    struct arena *arena = builder->schema.arena;
    if (value_is_nil(arena, frame->value))
        return frame->declaration.nillable;
    if (frame->content.kind == CONTENT_TEXT)
        return leaf_accepts(builder, &frame->declaration, frame->value);
    return frame->content.kind == CONTENT_ANYTHING || frame->content.mixed ||
           !value_is_leaf(frame->value) || !str_trim(str_of(xml_text(arena, frame->value))).len;
}

static void copy_anything(struct builder *builder, const struct frame *frame)
{
    struct arena *arena = builder->schema.arena;
    if (!frame->value) {
        builder->invented++;
        return;
    }
    if (frame->value->type == XML_ELEMENT_NODE)
        value_copy_attributes(arena, frame->node, frame->value);
    value_copy_children(arena, frame->node, frame->value);
}

static bool fill(struct builder *builder, struct frame *frame)
{
    if (frame->content.kind == CONTENT_TEXT) {
        leaf_write(builder, frame->node, &frame->declaration, frame->role, frame->value);
        return true;
    }
    if (frame->content.kind == CONTENT_ANYTHING) {
        copy_anything(builder, frame);
        return true;
    }
    struct mark mark = mark_now(builder, frame->node);
    bool valid = !recurs(frame) && add_children(builder, frame);
    bool unknown =
        builder->purpose == PURPOSE_DERIVE && !frame->value && builder->taken == mark.taken;
    if ((!valid || unknown) && frame->declaration.nillable && frame->outer) {
        go_back(builder, mark);
        value_set_nil(frame->node);
        return true;
    }
    if (frame->content.mixed && frame->value && value_is_leaf(frame->value) && !frame->node->last)
        value_copy_children(builder->schema.arena, frame->node, frame->value);
    if (frame->content.kind == CONTENT_ARRAY)
        state_array(builder, frame);
    return valid;
}

/* The element, once its type is settled. */
static bool add_typed(struct builder *builder, xmlNode *parent, struct frame *frame, bool retyped)
{
    struct arena *arena = builder->schema.arena;
    struct qname type = frame->declaration.type_name;
    frame->content = schema_content(builder->schema, &frame->declaration);
    if (frame->value && !can_hold(builder, frame)) {
        frame->value = NULL;
        frame->supply = (struct supply){0};
    }
    builder->taken += frame->value != NULL;
    frame->supply = supply_aim(arena, frame->supply, &frame->content);
    frame->node = xml_add(parent, frame->declaration.name, NULL);
    if (*type.name && (retyped || (builder->encoded && frame->content.kind != CONTENT_ANYTHING)))
        xml_set_attr(frame->node, (struct qname){NS_XSI, "type"},
                     xml_prefixed(arena, frame->node, type));
    add_attributes(builder, frame);
    if (!should_be_nil(builder, frame))
        return fill(builder, frame);
    value_set_nil(frame->node);
    return true;
}

/* For an abstract type, the first heir that can be built; those that name a failure come last. */
static bool add_heir(struct builder *builder, xmlNode *parent, struct frame *frame)
{
    struct schema schema = builder->schema;
    struct definitions heirs = schema_heirs(schema, frame->declaration.type);
    struct mark mark = mark_now(builder, parent);
    for (int failures = 0; failures <= 1; failures++) {
        for (size_t i = 0; i < heirs.count; i++) {
            struct frame heir = *frame;
            heir.declaration = schema_retype(schema, frame->declaration, heirs.items[i]);
            bool fails =
                outcome_role(schema.arena, heir.declaration.type_name.name) == ROLE_FAILURE;
            if (schema_is_abstract(heir.declaration.type) || fails != failures ||
                schema_blocks(schema, &frame->declaration, heirs.items[i]))
                continue;
            if (add_typed(builder, parent, &heir, true))
                return true;
            go_back(builder, mark);
        }
    }
    add_typed(builder, parent, frame, false);
    return false;
}

static bool add_element(struct builder *builder, xmlNode *parent, struct frame *frame)
{
    const xmlNode *declared = frame->declaration.type.node;
    if (frame->depth > DEEPEST_ELEMENT || (!frame->value && builder->steps++ > MOST_STEPS))
        return false;
    frame->declaration = schema_retype_as(builder->schema, frame->declaration, frame->value);
    struct distinct *outer = builder->distinct;
    builder->distinct = distinct_enter(builder->schema.arena, outer, &frame->declaration);
    bool valid = schema_is_abstract(frame->declaration.type)
                     ? add_heir(builder, parent, frame)
                     : add_typed(builder, parent, frame, frame->declaration.type.node != declared);
    builder->distinct = outer;
    return valid && !schema_is_abstract(frame->declaration.self);
}

static xmlNode *add_top(struct builder *builder, xmlNode *parent, struct frame *frame)
{
    builder->steps = builder->copies = 0;
    bool valid = add_element(builder, parent, frame);
    builder->invented += !valid || builder->copies > MOST_COPIES;
    return parent->last;
}

xmlNode *instance_add_message(struct builder *builder, xmlNode *parent,
                              const struct declaration *declaration, struct supply supply)
{
    struct frame frame = {
        .declaration = *declaration,
        .role = ROLE_RESULT,
        .supply = supply,
        .wanted = text_equal(words_at(builder->wanted, 0), declaration->name.name),
        .is_message = true,
    };
    return add_top(builder, parent, &frame);
}

xmlNode *instance_add_field(struct builder *builder, xmlNode *parent,
                            const struct declaration *declaration, struct supply supply)
{
    struct arena *arena = builder->schema.arena;
    struct declaration field = *declaration;
    struct content around = {.children = {&field, 1}};
    supply = supply_aim(arena, supply, &around);
    struct nodes values = supply_find(arena, supply, field.name.name).nodes;
    struct frame frame = {
        .declaration = field,
        .value = values.count ? values.items[0] : NULL,
        .supply = supply_enter(arena, supply, field.name.name),
    };
    return add_top(builder, parent, &frame);
}

struct builder builder_for(const struct envelope *reply, const struct wsdl_operation *operation,
                           enum purpose purpose)
{
    return (struct builder){
        .schema = {reply->arena, operation->documents},
        .purpose = purpose,
        .version = reply->version,
        .encoded = operation->output.encoded,
        .operation = operation,
    };
}
