#include "wsdl/policy.h"

#include "base/text.h"
#include "soap/node.h"
#include "wsdl/reply_template.h"

static const char vocabulary[] = "type cacheable playback generateResponse identifier entity "
                                 "record invalidates lifetime ignore idempotent response template "
                                 "generated";

static enum response_kind usual_response(enum operation_type type)
{
    return type == TYPE_QUERY ? RESPONSE_RELATED : RESPONSE_REQUEST;
}

struct policy policy_unannotated(enum unannotated mode, enum operation_type type)
{
    struct policy policy = {.type = type, .lifetime = -1, .response = usual_response(type)};
    bool all = mode == UNANNOTATED_ALL;
    policy.cacheable = all || (mode != UNANNOTATED_TUNNEL && type == TYPE_QUERY);
    policy.playback = all || (mode == UNANNOTATED_INFER && operation_type_writes(type));
    policy.generate_response = policy.playback && type != TYPE_QUERY;
    return policy;
}

const xmlNode *first_annotation(const xmlNode *element)
{
    for (const xmlAttr *attribute = element ? element->properties : NULL; attribute;
         attribute = attribute->next)
        if (text_equal(xml_ns((const xmlNode *)attribute), NS_ANNOTATIONS))
            return (const xmlNode *)attribute;
    return NULL;
}

const xmlNode *policy_attribute(const xmlNode *abstract, const xmlNode *concrete, const char *name)
{
    const xmlNode *attribute = node_attribute(concrete, NS_ANNOTATIONS, name);
    return attribute ? attribute : node_attribute(abstract, NS_ANNOTATIONS, name);
}

/* Reading */

struct reader {
    const struct policy_context *context;
    struct arena *arena;
    const xmlNode *abstract, *concrete;
    const xmlNode *attribute; /* the one last read */
    struct error err;         /* what is wrong with it */
};

static const char *value_of(struct reader *reader, const char *name)
{
    reader->attribute = policy_attribute(reader->abstract, reader->concrete, name);
    return reader->attribute ? node_trimmed_text(reader->arena, reader->attribute) : NULL;
}

static void complain(const struct reader *reader)
{
    problems_add(reader->context->problems, MISTAKE, "%s: sd:%s: %s",
                 document_place(reader->arena, reader->attribute), xml_name(reader->attribute),
                 reader->err.text);
}

static bool read_flag(struct reader *reader, const char *name, bool otherwise)
{
    const char *text = value_of(reader, name);
    if (text && !text_to_bool(text, &otherwise, &reader->err))
        complain(reader);
    return otherwise;
}

/* -1 if it is not given. */
static int read_choice(struct reader *reader, const char *name, const char *choices)
{
    const char *text = value_of(reader, name);
    int index = -1;
    if (!text || text_to_choice(text, choices, &index, &reader->err))
        return index;
    complain(reader);
    return -1;
}

static const struct xpath *read_xpath(struct reader *reader, const char *name)
{
    const char *text = value_of(reader, name);
    if (!text)
        return NULL;
    const struct xpath *xpath =
        xpath_compile(reader->arena, text, reader->attribute->parent, &reader->err);
    if (!xpath)
        complain(reader);
    return xpath;
}

static bool has_operation(const struct documents *documents, const char *name)
{
    for (size_t i = 0; i < documents->wsdls.count; i++)
        XML_EACH (holder, documents->wsdls.items[i].node)
            XML_EACH (child, holder)
                if (is_wsdl_element(child, "operation") && xml_attr_is(child, "name", name))
                    return true;
    return false;
}

/* A misspelt name would leave outdated replies in the cache, with nothing to show for it. */
static struct words read_operation_names(struct reader *reader, const char *name)
{
    struct words names = {0};
    for (struct str rest = str_of(value_of(reader, name)); rest.len;) {
        const char *word = arena_text(reader->arena, str_cut(&rest, " ,\t\n"));
        if (!*word)
            continue;
        words_add(reader->arena, &names, word);
        if (!has_operation(reader->context->documents, word)) {
            error_set(&reader->err, "there is no operation '%s'", word);
            complain(reader);
        }
    }
    return names;
}

static void read_handling(struct reader *reader, struct policy *policy)
{
    static const enum operation_type types[] = {TYPE_QUERY,   TYPE_SET,    TYPE_SET,
                                                TYPE_REPLACE, TYPE_DELETE, TYPE_UNDEFINED};
    const char *name = str_of(xml_attr(reader->arena, reader->abstract, "name")).ptr;
    int given = read_choice(reader, "type", "query|set|insert|replace|delete|undefined");
    policy->type = given >= 0 ? types[given] : name_meaning(reader->arena, name).type;
    policy->playback =
        read_flag(reader, "playback", given >= 0 && operation_type_writes(policy->type));
    /* Whoever asks for playback knows better than the name does. */
    if (given < 0 && policy->playback && policy->type == TYPE_QUERY)
        policy->type = TYPE_UNDEFINED;
    policy->cacheable = read_flag(reader, "cacheable", policy->type == TYPE_QUERY);
    policy->generate_response = read_flag(reader, "generateResponse", policy->playback);
    policy->idempotent = read_flag(reader, "idempotent", false);
}

static void read_response(struct reader *reader, struct policy *policy)
{
    const char *file = value_of(reader, "template");
    if (file) {
        policy->reply_template = reply_template_load(reader->arena, reader->context->source, file,
                                                     reader->attribute->parent, &reader->err);
        if (!policy->reply_template)
            complain(reader);
    }
    int given = read_choice(reader, "response", "default|request|related|template");
    policy->response = given >= 0 ? (enum response_kind)given
                       : file     ? RESPONSE_TEMPLATE
                                  : usual_response(policy->type);
    if (policy->response != RESPONSE_TEMPLATE || policy->reply_template)
        return;
    policy->response = usual_response(policy->type);
    /* Read alone, one of an operation's two elements may lack what the other has. */
    if (!file && reader->abstract != reader->concrete) {
        error_set(&reader->err, "'template' needs an sd:template that names the file");
        complain(reader);
    }
}

struct policy policy_read(const struct policy_context *context, const xmlNode *abstract,
                          const xmlNode *concrete)
{
    struct reader reader = {context, context->documents->arena, abstract, concrete, NULL, {""}};
    struct policy policy = {.lifetime = -1};
    read_handling(&reader, &policy);
    read_response(&reader, &policy);
    const char *lifetime = value_of(&reader, "lifetime");
    if (lifetime && !text_to_duration(lifetime, &policy.lifetime, &reader.err))
        complain(&reader);
    policy.identifier = read_xpath(&reader, "identifier");
    policy.record = read_xpath(&reader, "record");
    policy.ignore = read_xpath(&reader, "ignore");
    policy.generated = read_xpath(&reader, "generated");
    policy.entity = value_of(&reader, "entity");
    policy.invalidates = read_operation_names(&reader, "invalidates");
    return policy;
}

/* Checking */

/* Also one whose namespace is mistyped or left out, which would otherwise do nothing. */
static bool is_meant_as_annotation(const xmlNode *attribute)
{
    if (attribute->ns)
        return str_starts_nocase(str_of(xml_ns(attribute)), "urn:soapdish");
    return is_wsdl_element(attribute->parent, "operation") &&
           text_has_token(vocabulary, " ", xml_name(attribute)) &&
           prefix_in_scope(attribute->parent, NS_ANNOTATIONS);
}

static bool check_attribute(const xmlNode *attribute, struct error *err)
{
    const char *name = xml_name(attribute), *ns = xml_ns(attribute);
    if (!*ns)
        return FAIL(err, "'%s' lacks its prefix: write sd:%s", name, name);
    if (!text_equal(ns, NS_ANNOTATIONS))
        return FAIL(err, "the namespace '%s' should be " NS_ANNOTATIONS, ns);
    if (!text_has_token(vocabulary, " ", name))
        return FAIL(err, "there is no annotation sd:%s; there are: %s", name, vocabulary);
    if (!is_wsdl_element(attribute->parent, "operation"))
        return FAIL(err, "sd:%s belongs on an operation of the portType or the binding", name);
    return true;
}

static void check_element(const struct policy_context *context, const xmlNode *element)
{
    bool annotated = false;
    for (const xmlAttr *each = element->properties; each; each = each->next) {
        const xmlNode *attribute = (const xmlNode *)each;
        struct error err;
        if (!is_meant_as_annotation(attribute))
            continue;
        if (check_attribute(attribute, &err))
            annotated = true;
        else
            problems_add(context->problems, MISTAKE, "%s: %s",
                         document_place(context->documents->arena, attribute), err.text);
    }
    if (annotated)
        policy_read(context, element, element);
}

void policy_check_documents(const struct policy_context *context)
{
    struct definitions roots = context->documents->wsdls;
    for (size_t i = 0; i < roots.count; i++)
        for (const xmlNode *node = roots.items[i].node; node;
             node = xml_following(node, roots.items[i].node))
            check_element(context, node);
}
