#include "wsdl/schema.h"

#include "wsdl/values.h"

#include <string.h>

/* Only a faulty schema, whose groups or types contain themselves, reaches these. */
#define DEEPEST_NESTING 64
#define MOST_STEPS 20000
#define MOST_HEIRS 2000

static const char *attr(struct schema schema, struct definition of, const char *name)
{
    return xml_attr(schema.arena, of.node, name);
}

static bool is_true(const xmlNode *node, const char *attribute)
{
    return xml_attr_is(node, attribute, "true") || xml_attr_is(node, attribute, "1");
}

static struct definition follow(struct schema schema, const char *kind, struct definition from,
                                const char *attribute)
{
    return documents_follow(schema.documents, schema.arena, kind, from, attribute);
}

static const xmlNode *schema_around(const xmlNode *node)
{
    while (node && !xml_is(node, NULL, "schema"))
        node = node->parent;
    return node;
}

/* `how` is extension, restriction or substitution. */
static bool blocks(struct schema schema, struct definition of, const char *how)
{
    const char *blocked = attr(schema, of, "block");
    if (!blocked)
        blocked = xml_attr(schema.arena, schema_around(of.node), "blockDefault");
    return str_has_any(str_of(blocked), "#all") || str_has_any(str_of(blocked), how);
}

/* Declarations */

void declarations_add(struct arena *arena, struct declarations *list, struct declaration added)
{
    list->items = arena_extend(arena, list->items, list->count, sizeof added);
    list->items[list->count++] = added;
}

size_t declarations_index(struct declarations list, const xmlNode *node)
{
    size_t index = 0;
    while (index < list.count && !xml_is(node, NULL, list.items[index].name.name))
        index++;
    return index;
}

static struct qname declared_name(struct schema schema, struct definition self)
{
    const xmlNode *root = schema_around(self.node);
    bool global = root == self.node->parent;
    const char *form = attr(schema, self, "form");
    if (!form)
        form = xml_attr(schema.arena, root,
                        xml_is(self.node, NULL, "attribute") ? "attributeFormDefault"
                                                             : "elementFormDefault");
    return (struct qname){global || text_equal(form, "qualified") ? self.ns : "",
                          str_of(attr(schema, self, "name")).ptr};
}

static void set_type(struct schema schema, struct declaration *out, struct definition from,
                     const char *text)
{
    out->type_name = definition_resolve(schema.arena, from, text);
    out->type = documents_lookup(schema.documents, schema.arena, "type", from, text);
    if (out->type.node)
        out->type_name.ns = out->type.ns;
}

/* An element with no type has that of the one that it substitutes for. */
static void find_type(struct schema schema, struct declaration *out)
{
    struct definition at = out->self;
    for (int steps = 0; at.node && steps < DEEPEST_NESTING; steps++) {
        const xmlNode *own = xml_child(at.node, NULL, "complexType");
        out->type = (struct definition){own ? own : xml_child(at.node, NULL, "simpleType"), at.ns};
        if (out->type.node)
            return;
        const char *named = attr(schema, at, "type");
        if (named) {
            set_type(schema, out, at, named);
            return;
        }
        at = follow(schema, "element", at, "substitutionGroup");
    }
}

struct declaration schema_declare(struct schema schema, struct definition use)
{
    struct declaration out = {.self = use, .type_name = {"", ""}};
    out.is_attribute = xml_is(use.node, NULL, "attribute");
    const char *target = attr(schema, use, "ref");
    target = target ? target : attr(schema, use, "element");
    if (target)
        out.self = documents_lookup(schema.documents, schema.arena,
                                    out.is_attribute ? "attribute" : "element", use, target);
    out.name = out.self.node ? declared_name(schema, out.self)
                             : definition_resolve(schema.arena, use, target);
    /* The SOAP encoding declares an element for each of its types. */
    if (!out.self.node && namespace_is_encoding(out.name.ns))
        out.type_name = out.name;
    find_type(schema, &out);
    out.nillable = is_true(out.self.node, "nillable");
    out.fixed = attr(schema, attr(schema, use, "fixed") ? use : out.self, "fixed");
    out.usual = attr(schema, attr(schema, use, "default") ? use : out.self, "default");
    return out;
}

/* Content */

struct reader {
    struct schema schema;
    struct content content;
    int depth, steps;
};

/* Where particles are being added, and what the groups around it imply. */
struct group {
    struct particle *particle;
    bool optional, repeats;
};

static void read_item(struct reader *reader, struct group into, struct definition item);

static size_t occurrences(struct schema schema, const xmlNode *node, const char *attribute)
{
    struct str text = str_trim(str_of(xml_attr(schema.arena, node, attribute)));
    uint64_t count = 1;
    text = str_from(text, str_starts(text, "+"));
    return !text.len || str_to_u64(text, &count) ? (size_t)count : UNBOUNDED;
}

static struct group add_particle(struct reader *reader, struct group into, enum particle_kind kind,
                                 size_t least, size_t most)
{
    struct particle *parent = into.particle;
    struct particle *particle = ARENA_NEW(reader->schema.arena, struct particle);
    *particle = (struct particle){.kind = kind, .least = least, .most = most};
    *(parent->last ? &parent->last->next : &parent->first) = particle;
    parent->last = particle;
    return (struct group){particle, into.optional || least == 0, into.repeats || most > 1};
}

static struct group add_written(struct reader *reader, struct group into, enum particle_kind kind,
                                const xmlNode *node)
{
    size_t least = occurrences(reader->schema, node, "minOccurs");
    size_t most = occurrences(reader->schema, node, "maxOccurs");
    return add_particle(reader, into, kind, least, most < least ? least : most);
}

static void declare_child(struct reader *reader, struct group place, struct declaration child)
{
    child.optional = place.optional;
    child.repeats = place.repeats;
    place.particle->child = reader->content.children.count;
    declarations_add(reader->schema.arena, &reader->content.children, child);
}

/* The head of a substitution group is a choice among its members. */
static void read_element(struct reader *reader, struct group into, struct definition use)
{
    struct schema schema = reader->schema;
    struct declaration head = schema_declare(schema, use);
    struct definitions members = {0};
    if (head.self.node != use.node && !blocks(schema, head.self, "substitution"))
        members = schema_heirs(schema, head.self);
    if (!*head.name.name)
        return;
    if (!members.count) {
        declare_child(reader, add_written(reader, into, PARTICLE_ELEMENT, use.node), head);
        return;
    }
    struct group choice = add_written(reader, into, PARTICLE_CHOICE, use.node);
    choice.optional = true;
    for (size_t i = 0; i <= members.count; i++) {
        struct declaration member = i ? schema_declare(schema, members.items[i - 1]) : head;
        if (!schema_is_abstract(member.self) && !schema_blocks(schema, &head, member.type))
            declare_child(reader, add_particle(reader, choice, PARTICLE_ELEMENT, 1, 1), member);
    }
}

/* A restriction may declare an inherited attribute again, or prohibit it. */
static void read_attribute(struct reader *reader, struct definition use)
{
    struct declarations *list = &reader->content.attributes;
    struct declaration attribute = schema_declare(reader->schema, use);
    attribute.optional = !xml_attr_is(use.node, "use", "required");
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++)
        if (!text_equal(list->items[i].name.name, attribute.name.name) ||
            !text_equal(list->items[i].name.ns, attribute.name.ns))
            list->items[kept++] = list->items[i];
    list->count = kept;
    if (*attribute.name.name && !xml_attr_is(use.node, "use", "prohibited") &&
        !namespace_is_encoding(attribute.name.ns))
        declarations_add(reader->schema.arena, list, attribute);
}

static void read_items(struct reader *reader, struct group into, struct definition parent)
{
    XML_EACH (child, parent.node)
        read_item(reader, into, (struct definition){child, parent.ns});
}

static void clear_elements(struct content *content)
{
    content->model->first = content->model->last = NULL;
    content->children = (struct declarations){0};
}

/* The item's type is given by wsdl:arrayType or its SOAP 1.2 form, by an element, or not at all. */
static void read_array(struct reader *reader, struct definition derivation)
{
    struct schema schema = reader->schema;
    struct content *content = &reader->content;
    struct declaration item = {.name = {"", "item"}, .type_name = {NS_XSD, "anyType"}};
    if (content->children.count)
        item = content->children.items[0];
    content->kind = CONTENT_ARRAY;
    content->rank = "[]";
    XML_EACH (child, derivation.node) {
        const char *text = xml_attr_ns(schema.arena, child, NS_WSDL, "arrayType");
        struct str type =
            str_of(text ? text : xml_attr_ns(schema.arena, child, NS_WSDL, "itemType"));
        size_t bracket = str_find(type, "[");
        if (bracket < type.len)
            content->rank = type.ptr + bracket;
        if (type.len)
            set_type(schema, &item, (struct definition){child, derivation.ns},
                     arena_text(schema.arena, str_upto(type, bracket)));
    }
    clear_elements(content);
    struct group top = {.particle = content->model};
    declare_child(reader, add_particle(reader, top, PARTICLE_ELEMENT, 0, UNBOUNDED), item);
}

static bool names_array(struct qname type)
{
    return namespace_is_encoding(type.ns) && strcmp(type.name, "Array") == 0;
}

/* An extension adds to its base's elements; a restriction states them afresh. */
static void read_derivation(struct reader *reader, struct group into, struct definition derivation)
{
    struct schema schema = reader->schema;
    struct qname base =
        definition_resolve(schema.arena, derivation, attr(schema, derivation, "base"));
    read_item(reader, into, follow(schema, "type", derivation, "base"));
    bool restricts = xml_is(derivation.node, NULL, "restriction");
    bool inherits_array = reader->content.kind == CONTENT_ARRAY;
    if (restricts && !inherits_array)
        clear_elements(&reader->content);
    read_items(reader, into, derivation);
    if (names_array(base) || (inherits_array && restricts))
        read_array(reader, derivation);
}

static void read_group(struct reader *reader, struct group into, struct definition group)
{
    bool is_choice = xml_is(group.node, NULL, "choice");
    struct group inner =
        add_written(reader, into, is_choice ? PARTICLE_CHOICE : PARTICLE_SEQUENCE, group.node);
    inner.optional |= is_choice && xml_next(xml_first(group.node));
    read_items(reader, inner,
               xml_is(group.node, NULL, "group") ? follow(reader->schema, "group", group, "ref")
                                                 : group);
}

static void read_item(struct reader *reader, struct group into, struct definition item)
{
    struct content *content = &reader->content;
    struct str kind = str_of(xml_name(item.node));
    if (reader->depth >= DEEPEST_NESTING || reader->steps++ > MOST_STEPS ||
        occurrences(reader->schema, item.node, "maxOccurs") == 0)
        return;
    reader->depth++;
    content->mixed |= is_true(item.node, "mixed");
    content->open |= str_is(kind, "any");
    content->open_to_attributes |= str_is(kind, "anyAttribute");
    if (str_is(kind, "simpleContent"))
        content->kind = CONTENT_TEXT;
    if (str_is(kind, "element"))
        read_element(reader, into, item);
    else if (str_is(kind, "any"))
        add_written(reader, into, PARTICLE_ANY, item.node).particle->wildcard = item;
    else if (str_is(kind, "attribute"))
        read_attribute(reader, item);
    else if (str_among(kind, "sequence all choice group"))
        read_group(reader, into, item);
    else if (str_among(kind, "extension restriction"))
        read_derivation(reader, into, item);
    else if (str_is(kind, "attributeGroup"))
        read_items(reader, into, follow(reader->schema, "attributeGroup", item, "ref"));
    else if (str_among(kind, "complexType complexContent simpleContent"))
        read_items(reader, into, item);
    reader->depth--;
}

struct content schema_content(struct schema schema, const struct declaration *element)
{
    struct particle *model = ARENA_NEW(schema.arena, struct particle);
    *model = (struct particle){.kind = PARTICLE_SEQUENCE, .least = 1, .most = 1};
    struct reader reader = {schema, {.kind = CONTENT_ELEMENTS, .model = model}, 0, 0};
    struct group top = {.particle = model};
    struct qname type = element->type_name;
    if (element->parts) {
        for (size_t i = 0; i < element->parts->count; i++)
            declare_child(&reader, add_particle(&reader, top, PARTICLE_ELEMENT, 1, 1),
                          schema_declare(schema, element->parts->items[i]));
    } else if (xml_is(element->type.node, NULL, "complexType")) {
        read_item(&reader, top, element->type);
    } else if (names_array(type)) {
        read_array(&reader, (struct definition){0});
    } else {
        bool simple =
            element->type.node || (namespace_is_built_in(type.ns) &&
                                   !str_among(str_of(type.name), "anyType Struct ur-type"));
        reader.content.kind = simple ? CONTENT_TEXT : CONTENT_ANYTHING;
    }
    return reader.content;
}

/* Heirs */

bool schema_is_abstract(struct definition definition)
{
    return is_true(definition.node, "abstract");
}

struct definitions schema_heirs(struct schema schema, struct definition parent)
{
    struct definitions heirs = {0};
    for (size_t done = 0; done <= heirs.count && heirs.count < MOST_HEIRS; done++) {
        struct definitions direct =
            documents_heirs(schema.documents, schema.arena, done ? heirs.items[done - 1] : parent);
        for (size_t i = 0; i < direct.count; i++)
            if (direct.items[i].node != parent.node)
                definitions_add(schema.arena, &heirs, direct.items[i]);
    }
    return heirs;
}

bool schema_blocks(struct schema schema, const struct declaration *element, struct definition type)
{
    for (int steps = 0; type.node && type.node != element->type.node && steps < DEEPEST_NESTING;
         steps++) {
        const xmlNode *content = xml_child(type.node, NULL, "complexContent");
        content = content ? content : xml_child(type.node, NULL, "simpleContent");
        const xmlNode *step = xml_child(content, NULL, "extension");
        step = step ? step : xml_child(content ? content : type.node, NULL, "restriction");
        if (step && (blocks(schema, element->self, xml_name(step)) ||
                     blocks(schema, element->type, xml_name(step))))
            return true;
        type = follow(schema, "type", (struct definition){step, type.ns}, "base");
    }
    return false;
}

struct declaration schema_retype(struct schema schema, struct declaration element,
                                 struct definition type)
{
    element.type = type;
    element.type_name = (struct qname){type.ns, attr(schema, type, "name")};
    return element;
}

struct declaration schema_retype_as(struct schema schema, struct declaration element,
                                    const xmlNode *node)
{
    struct qname stated;
    if (!value_stated_type(schema.arena, node, &stated))
        return element;
    struct definition type = documents_find(schema.documents, schema.arena, "type", stated);
    struct definitions heirs = schema_heirs(schema, element.type);
    for (size_t i = 0; i < heirs.count; i++)
        if (heirs.items[i].node == type.node && !schema_is_abstract(type))
            return schema_retype(schema, element, type);
    return element;
}
