#include "wsdl/frame.h"

#include "wsdl/leaf.h"
#include "wsdl/words.h"

#include <string.h>

bool frame_wants(const struct builder *builder, const struct frame *parent, const char *name)
{
    return parent->wanted && text_equal(words_at(builder->wanted, parent->depth + 1), name);
}

enum outcome_role frame_role_of(const struct builder *builder, const struct frame *parent,
                                const struct declaration *child)
{
    struct arena *arena = builder->schema.arena;
    enum outcome_role role = outcome_role(arena, child->name.name);
    struct declarations siblings = parent->content.children;
    if (role != ROLE_DATA || child->is_attribute)
        return role;
    if (parent->role == ROLE_RESULT && word_among(child->name.name, "code"))
        return ROLE_RESULT;
    for (size_t i = 0; parent->is_message && i < siblings.count; i++)
        if (&siblings.items[i] != child &&
            outcome_role(arena, siblings.items[i].name.name) != ROLE_FAILURE)
            return ROLE_DATA;
    return parent->is_message ? ROLE_RESULT : ROLE_DATA;
}

bool frame_expects(const struct builder *builder, const struct frame *parent,
                   const struct declaration *child)
{
    if (frame_wants(builder, parent, child->name.name) ||
        distinct_requires(builder->distinct, child->name.name))
        return true;
    if (builder->purpose == PURPOSE_DERIVE)
        return false;
    enum outcome_role role = frame_role_of(builder, parent, child);
    return leaf_is_verdict(builder, role) ||
           (role == ROLE_RESULT && parent->is_message && !child->repeats);
}

/* A reply that is made up repeats no password, and takes no outcome from the request. */
static bool may_repeat(const struct builder *builder, const struct declaration *child)
{
    struct arena *arena = builder->schema.arena;
    if (builder->purpose == PURPOSE_DERIVE)
        return true;
    enum outcome_role role = outcome_role(arena, child->name.name);
    return role != ROLE_FAILURE && role != ROLE_VERDICT && !name_is_secret(arena, child->name.name);
}

static bool is_parameter(const struct builder *builder, const char *name)
{
    struct declarations body = wsdl_body(builder->schema, &builder->operation->input);
    struct declarations parameters =
        body.count == 1 ? schema_content(builder->schema, body.items).children : body;
    for (size_t i = 0; i < parameters.count; i++)
        if (names_alike(parameters.items[i].name.name, name))
            return true;
    return false;
}

/* The result of getPrice is the price, whatever its element is called. That of getContactEmail is
 * also the email in a write to its entity; but that of getManagerName(name) is not the key. */
static struct given given_as_result(const struct builder *builder, struct supply supply)
{
    struct arena *arena = builder->schema.arena;
    struct words words = words_of_name(arena, builder->operation->name);
    const char *whole = words_joined(arena, name_meaning(arena, builder->operation->name).nouns);
    const char *stated = builder->operation->policy.entity;
    const char *entity = stated ? name_as_entity(arena, stated) : whole;
    struct given given = {0};
    for (size_t start = 1; start < words.count && !given.recency; start++) {
        const char *skipped = words_spaced(arena, (struct words){words.items + 1, start - 1});
        const char *rest =
            words_joined(arena, (struct words){words.items + start, words.count - start});
        bool is_field =
            text_equal(entity, whole) || text_equal(entity, name_as_entity(arena, skipped));
        if (start == 1 || (is_field && !text_equal(rest, "id") && !is_parameter(builder, rest)))
            given = supply_find(arena, supply, rest);
    }
    return given;
}

struct given frame_given_for(const struct builder *builder, const struct frame *parent,
                             const struct declaration *child)
{
    struct arena *arena = builder->schema.arena;
    struct given given = supply_find(arena, parent->supply, child->name.name);
    if (!given.recency && builder->purpose == PURPOSE_DERIVE && parent->is_message &&
        frame_role_of(builder, parent, child) == ROLE_RESULT &&
        schema_content(builder->schema, child).kind == CONTENT_TEXT)
        given = given_as_result(builder, parent->supply);
    return given.recency && may_repeat(builder, child) ? given : (struct given){0};
}

/* Higher is better. A wildcard has -1. */
static int affinity_of(const struct builder *builder, const struct frame *parent,
                       const struct declaration *child)
{
    struct arena *arena = builder->schema.arena;
    const char *name = child->name.name, *operation = builder->operation->name;
    enum outcome_role role = outcome_role(arena, name);
    if (frame_wants(builder, parent, name))
        return 4;
    if (role == ROLE_FAILURE)
        return -2;
    if (!*operation || !str_starts_nocase(str_of(name), operation))
        return role != ROLE_DATA;
    struct words rest = words_of_name(arena, name + strlen(operation));
    return word_among(words_at(rest, 0), "response result") ? 3 : 2;
}

struct merit frame_merit_of(const struct builder *builder, const struct frame *frame,
                            const struct particle *particle)
{
    struct merit merit = {0};
    /* A declared element makes a better reply than a placeholder does. */
    if (particle->kind == PARTICLE_ANY)
        return (struct merit){.affinity = -1};
    if (particle->kind == PARTICLE_ELEMENT) {
        const struct declaration *child = &frame->content.children.items[particle->child];
        const struct given *given = &frame->given[particle->child];
        return (struct merit){given->nodes.count, given->recency,
                              frame_expects(builder, frame, child),
                              affinity_of(builder, frame, child)};
    }
    for (const struct particle *inner = particle->first; inner; inner = inner->next) {
        struct merit part = frame_merit_of(builder, frame, inner);
        size_t rounds = part.rounds && inner->most > 1 ? 1 : part.rounds;
        merit.rounds = rounds > merit.rounds ? rounds : merit.rounds;
        merit.recency = part.recency > merit.recency ? part.recency : merit.recency;
        merit.expected |= part.expected;
        if (inner == particle->first || part.affinity > merit.affinity)
            merit.affinity = part.affinity;
    }
    return merit;
}
