#include "wsdl/leaf.h"

#include "wsdl/sample.h"

bool leaf_is_verdict(const struct builder *builder, enum outcome_role role)
{
    return role == ROLE_VERDICT || (role == ROLE_RESULT && builder->purpose == PURPOSE_ACKNOWLEDGE);
}

bool leaf_has_success_value(struct builder *builder, const struct declaration *declaration)
{
    struct simple_type type = simple_type_of(builder->schema, declaration);
    return outcome_best_value(builder->schema.arena, type.enumeration) != NULL;
}

bool leaf_accepts(struct builder *builder, const struct declaration *declaration,
                  const xmlNode *given)
{
    struct arena *arena = builder->schema.arena;
    struct simple_type type = simple_type_of(builder->schema, declaration);
    struct qname name;
    const char *text = value_as_qname(arena, given, &name) ? name.name : xml_text(arena, given);
    return value_is_leaf(given) && simple_type_accepts(arena, &type, text);
}

/* NULL unless this is a place in which to say that all is well. */
static const char *reassurance(struct builder *builder, const struct declaration *declaration,
                               const struct simple_type *type, enum outcome_role role)
{
    struct arena *arena = builder->schema.arena;
    const char *listed = outcome_best_value(arena, type->enumeration);
    if (role == ROLE_FAILURE) {
        bool has_none = type->enumeration.count && simple_type_accepts(arena, type, "None");
        return listed ? listed : has_none ? "None" : sample_plain(arena, type);
    }
    if (simple_type_is(type, "boolean") &&
        outcome_names_effect(arena, declaration->name.name, builder->operation->name))
        role = role == ROLE_DATA ? ROLE_RESULT : role;
    if (!leaf_is_verdict(builder, role))
        return builder->purpose == PURPOSE_ACKNOWLEDGE ? listed : NULL;
    const char *success = sample_success(arena, type);
    return success ? success : declaration->usual ? declaration->usual : sample_plain(arena, type);
}

static const char *make_up(struct builder *builder, const struct declaration *declaration,
                           const struct simple_type *type, enum outcome_role role)
{
    struct arena *arena = builder->schema.arena;
    const char *text = reassurance(builder, declaration, type, role);
    if (text)
        return text;
    if (declaration->usual && simple_type_accepts(arena, type, declaration->usual))
        return declaration->usual;
    builder->invented++;
    if (simple_type_is(type, "ID"))
        return sample_unique(arena, type, builder->ids++);
    if (simple_type_is(type, "IDREF IDREFS"))
        return sample_unique(arena, type, 0);
    return sample_plain(arena, type);
}

/* Whether `text` is a qualified name, whose prefix means something only where it came from. */
static bool is_qname(struct arena *arena, const struct declaration *declaration,
                     const struct simple_type *type, const xmlNode *given, const char *text,
                     struct qname *name)
{
    const xmlNode *scope = type->enumerated_in ? type->enumerated_in : declaration->self.node;
    if (given && value_as_qname(arena, given, name))
        return true;
    if (given)
        scope = given->type == XML_ATTRIBUTE_NODE ? given->parent : given;
    return simple_type_is(type, "QName") && str_has_any(str_of(text), ":") &&
           xml_resolve(arena, scope, text, name);
}

void leaf_write(struct builder *builder, xmlNode *element, const struct declaration *declaration,
                enum outcome_role role, const xmlNode *given)
{
    struct arena *arena = builder->schema.arena;
    struct simple_type type = simple_type_of(builder->schema, declaration);
    const char *text = declaration->fixed ? declaration->fixed
                       : given            ? xml_text(arena, given)
                                          : make_up(builder, declaration, &type, role);
    builder->taken += given != NULL;
    struct distinct *field = distinct_find(builder->distinct, declaration->name.name);
    if (field && !given && !declaration->fixed)
        text = distinct_value(arena, field, &type, text);
    if (field)
        distinct_note(arena, field, text);

    struct qname name;
    if (is_qname(arena, declaration, &type, declaration->fixed ? NULL : given, text, &name))
        text = xml_prefixed(arena, element, name);
    if (!simple_type_is(&type, "string normalizedString"))
        text = arena_text(arena, str_trim(str_of(text)));

    if (declaration->is_attribute)
        xml_set_attr(element, declaration->name, text);
    else
        xml_set_text(element, text);
}
