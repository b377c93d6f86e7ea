#include "wsdl/policy.h"

#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "wsdl/documents.h"

#include <fcntl.h>
#include <string.h>

static const char vocabulary[] = "type cacheable playback generateResponse identifier entity "
                                 "record invalidates lifetime ignore idempotent response template "
                                 "generated";

struct policy policy_unannotated(enum unannotated mode, enum operation_type type)
{
    struct policy policy = {.type = type, .lifetime = -1, .echoes_request = true};
    bool all = mode == UNANNOTATED_ALL;
    policy.cacheable = all || (mode == UNANNOTATED_READS && type == TYPE_QUERY);
    policy.playback = all;
    policy.generate_response = all && type != TYPE_QUERY;
    return policy;
}

/* The parser knows only where a start tag ends, and annotated ones often span lines. */
const char *policy_locate(struct arena *arena, const xmlNode *element, const char *name)
{
    const char *path = document_path(element);
    long found = xml_line(element);
    struct str rest = {0};
    file_read(arena, AT_FDCWD, path, &rest, NULL);
    const char *tight = arena_printf(arena, ":%s=", name),
               *loose = arena_printf(arena, ":%s =", name);
    for (long number = 1; rest.len && number <= xml_line(element); number++) {
        struct str line = str_cut(&rest, "\n");
        if (str_find(line, tight) < line.len || str_find(line, loose) < line.len)
            found = number;
    }
    return arena_printf(arena, "%s:%ld", path, found);
}

/* Reads annotations in turn, and remembers the first that is faulty. */
struct reader {
    struct arena *arena;
    const xmlNode *elements[2]; /* in order of precedence */
    const xmlNode *found_on;
    const char *name;
    bool failed;
    struct error *err;
};

static const char *value_of(struct reader *reader, const char *name)
{
    reader->name = name;
    for (size_t i = 0; i < COUNT(reader->elements) && !reader->failed; i++) {
        reader->found_on = reader->elements[i];
        const char *value = xml_attr_ns(reader->arena, reader->found_on, NS_ANNOTATIONS, name);
        if (value)
            return arena_text(reader->arena, str_trim(str_of(value)));
    }
    return NULL;
}

/* For the annotation last read. */
static void require(struct reader *reader, bool valid)
{
    if (valid)
        return;
    reader->failed = true;
    error_prefix(reader->err, "%s: sd:%s",
                 policy_locate(reader->arena, reader->found_on, reader->name), reader->name);
}

static bool read_flag(struct reader *reader, const char *name, bool otherwise)
{
    const char *text = value_of(reader, name);
    if (text)
        require(reader, text_to_bool(text, &otherwise, reader->err));
    return otherwise;
}

/* -1 if it is not given. */
static int read_choice(struct reader *reader, const char *name, const char *choices)
{
    const char *text = value_of(reader, name);
    int index = -1;
    if (text)
        require(reader, text_to_choice(text, choices, &index, reader->err));
    return reader->failed ? -1 : index;
}

static const struct xpath *read_xpath(struct reader *reader, const char *name)
{
    const char *text = value_of(reader, name);
    if (!text)
        return NULL;
    const struct xpath *xpath = xpath_compile(reader->arena, text, reader->found_on, reader->err);
    require(reader, xpath != NULL);
    return xpath;
}

static struct words read_names(struct reader *reader, const char *name)
{
    struct words words = {0};
    for (struct str rest = str_of(value_of(reader, name)); rest.len;) {
        struct str word = str_cut(&rest, " ,\t\n");
        if (word.len)
            words_add(reader->arena, &words, arena_text(reader->arena, word));
    }
    return words;
}

static void read_handling(struct reader *reader, const char *operation, struct policy *policy)
{
    static const enum operation_type types[] = {TYPE_QUERY,   TYPE_SET,    TYPE_SET,
                                                TYPE_REPLACE, TYPE_DELETE, TYPE_UNDEFINED};
    int given = read_choice(reader, "type", "query|set|insert|replace|delete|undefined");
    policy->type = given >= 0 ? types[given] : name_meaning(reader->arena, operation).type;
    policy->playback =
        read_flag(reader, "playback", given >= 0 && operation_type_writes(policy->type));
    /* Whoever asks for playback knows better than the name does. */
    if (given < 0 && policy->playback && policy->type == TYPE_QUERY)
        policy->type = TYPE_UNDEFINED;
    policy->cacheable = read_flag(reader, "cacheable", policy->type == TYPE_QUERY);
    policy->generate_response = read_flag(reader, "generateResponse", policy->playback);
    policy->idempotent = read_flag(reader, "idempotent", false);
    policy->echoes_request =
        read_choice(reader, "response", "default|request|related|template") != 0;
}

bool policy_read(struct arena *arena, const xmlNode *in_port_type, const xmlNode *in_binding,
                 struct policy *policy, struct error *err)
{
    struct reader reader = {.arena = arena, .elements = {in_binding, in_port_type}, .err = err};
    const char *operation = xml_attr(arena, in_binding ? in_binding : in_port_type, "name");
    *policy = (struct policy){.lifetime = -1};
    read_handling(&reader, str_of(operation).ptr, policy);
    const char *lifetime = value_of(&reader, "lifetime");
    if (lifetime)
        require(&reader, text_to_duration(lifetime, &policy->lifetime, err));
    policy->identifier = read_xpath(&reader, "identifier");
    policy->record = read_xpath(&reader, "record");
    policy->ignore = read_xpath(&reader, "ignore");
    read_xpath(&reader, "generated");
    policy->entity = value_of(&reader, "entity");
    policy->invalidates = read_names(&reader, "invalidates");
    return !reader.failed;
}

static bool is_known(const char *name)
{
    for (struct str rest = str_of(vocabulary); rest.len;)
        if (str_is(str_cut(&rest, " "), name))
            return true;
    return false;
}

static bool check_attribute(struct arena *arena, const xmlNode *attribute, struct error *err)
{
    const xmlNode *element = attribute->parent;
    const char *name = xml_name(attribute), *ns = xml_ns(attribute);
    if (strcmp(ns, NS_ANNOTATIONS) != 0)
        error_set(err, "the namespace '%s' should be " NS_ANNOTATIONS, ns);
    else if (!xml_is(element, NS_WSDL, "operation"))
        error_set(err, "sd:%s belongs on an operation of the portType or the binding", name);
    else if (!is_known(name))
        error_set(err, "there is no annotation sd:%s; there are: %s", name, vocabulary);
    else
        return true;
    return FAIL_WITHIN(err, "%s", policy_locate(arena, element, name));
}

static void warn_if_unsupported(struct arena *arena, const xmlNode *attribute)
{
    const char *name = xml_name(attribute);
    if (str_among(str_of(name), "template generated") ||
        (str_is(str_of(name), "response") &&
         str_among(str_of(xml_text(arena, attribute)), "related template")))
        log_line(LOG_WARN, "%s: this version does not act on sd:%s=\"%s\"",
                 policy_locate(arena, attribute->parent, name), name, xml_text(arena, attribute));
}

bool policy_check_document(struct arena *arena, xmlDoc *doc, struct error *err)
{
    xmlNode *root = xmlDocGetRootElement(doc);
    for (xmlNode *node = root; node; node = xml_following(node, root)) {
        bool annotated = false;
        for (xmlAttr *attribute = node->properties; attribute; attribute = attribute->next) {
            const xmlNode *as_node = (const xmlNode *)attribute;
            if (!str_starts_nocase(str_of(xml_ns(as_node)), "urn:soapdish:annot"))
                continue;
            if (!check_attribute(arena, as_node, err))
                return false;
            warn_if_unsupported(arena, as_node);
            annotated = true;
        }
        struct policy policy;
        if (annotated && !policy_read(arena, node, NULL, &policy, err))
            return false;
    }
    return true;
}
