#include "wsdl/check.h"

#include "wsdl/outline.h"
#include "wsdl/paths.h"
#include "wsdl/reply_template.h"
#include "wsdl/sample.h"
#include "wsdl/values.h"

#define MOST_HINTS 8

struct checker {
    struct arena scratch;
    struct problems *problems;
    const struct wsdl_operation *operation;
};

static const xmlNode *annotation(const struct checker *checker, const char *name)
{
    return policy_attribute(checker->operation->abstract, checker->operation->concrete, name);
}

/* Does nothing if the attribute is NULL. */
static void report(struct checker *checker, enum severity severity, const xmlNode *attribute,
                   const char *text)
{
    if (attribute)
        problems_add(checker->problems, severity, "%s: sd:%s: %s",
                     document_place(&checker->scratch, attribute), xml_name(attribute), text);
}

/* The usual slips are a missing prefix and a path that starts one level too high. */
static const char *hint_at_children(struct arena *arena, const xmlNode *payload,
                                    const xmlNode *scope)
{
    struct buf hint = {0};
    size_t count = 0;
    if (payload)
        buf_printf(&hint, "; paths start inside <%s>", xml_name(payload));
    XML_EACH (child, payload)
        if (count++ < MOST_HINTS)
            buf_printf(&hint, "%s%s", count == 1 ? ", which has " : ", ",
                       outline_path_to(arena, child, scope));
    buf_add_text(&hint, count > MOST_HINTS ? " and more" : "");
    return arena_adopt(arena, &hint).ptr;
}

/* Each path is tried alone: in a union that makes a key, one that is misspelt narrows the key. */
static bool check_paths(struct checker *checker, const xmlNode *attribute,
                        const struct wsdl_message *message)
{
    struct arena *arena = &checker->scratch;
    const struct wsdl_operation *operation = checker->operation;
    const xmlNode *scope = attribute->parent;
    struct words paths = paths_in_xpath(arena, xml_text(arena, attribute));
    for (size_t i = 0; i < paths.count; i++) {
        const char *path = paths.items[i];
        const struct xpath *xpath = xpath_compile(arena, path, scope, NULL);
        if (!xpath) /* a template may use the WSDL's prefixes */
            xpath = xpath_compile(arena, path, operation->abstract, NULL);
        struct outline outline = outline_for_path(arena, operation, message, path);
        if (!xpath || outline.partial || xpath_select(arena, xpath, outline.payload).count)
            continue;
        report(checker, MISTAKE, attribute,
               arena_printf(arena, "'%s' can match nothing in the %s of %s%s", path,
                            message == &operation->input ? "request" : "reply", operation->name,
                            hint_at_children(arena, outline.payload, scope)));
        return false;
    }
    return true;
}

static void check_generated(struct checker *checker)
{
    struct arena *arena = &checker->scratch;
    const struct wsdl_operation *operation = checker->operation;
    const xmlNode *attribute = annotation(checker, "generated");
    const xmlNode *place = outline_find_generated(arena, operation);
    if (!check_paths(checker, attribute, &operation->output))
        return;
    if (!place) {
        if (!operation->policy.reply_template)
            report(checker, MISTAKE, attribute,
                   "it selects no place that the reply's schema declares; write a plain path, or "
                   "give an sd:template");
        return;
    }
    struct simple_type type =
        simple_type_of((struct schema){arena, operation->documents}, outline_declaration(place));
    if (!value_is_leaf(place))
        report(checker, MISTAKE, attribute, "it selects an element that holds others, not an ID");
    else if (!sample_has_room(arena, &type))
        report(checker, MISTAKE, attribute,
               "the type has too few values for a temporary ID to be told from real data");
}

static void check_template(struct checker *checker, const struct reply_template *form)
{
    struct arena *arena = &checker->scratch;
    struct qname expected = checker->operation->output.element;
    struct qname found = {xml_ns(form->payload), xml_name(form->payload)};
    const xmlNode *attribute = annotation(checker, "template");
    if (*expected.name && !xml_is(form->payload, expected.ns, expected.name))
        report(checker, MISTAKE, attribute,
               arena_printf(arena, "the reply must be %s, but the template has %s",
                            qname_text(arena, expected), qname_text(arena, found)));
    if (checker->operation->policy.response != RESPONSE_TEMPLATE)
        report(checker, FLAW, attribute, "it has no effect, as sd:response is not 'template'");
    for (size_t i = 0; i < form->slot_count; i++)
        check_paths(checker, form->slots[i].attribute, &checker->operation->input);
}

static void check_effects(struct checker *checker)
{
    const struct wsdl_operation *operation = checker->operation;
    const struct policy *policy = &operation->policy;
    if (policy->lifetime > 0 && !policy->cacheable)
        report(checker, FLAW, annotation(checker, "lifetime"),
               "it has no effect, as the operation is not cacheable");
    if (policy->cacheable && operation_type_writes(policy->type) && policy->lifetime > 0)
        report(checker, FLAW, annotation(checker, "lifetime"),
               "a repeated write will be answered from the cache, and not sent");
    const xmlNode *playback = annotation(checker, "playback");
    if (operation->playback_denied)
        report(checker, MISTAKE, playback ? playback : annotation(checker, "type"),
               "the write will not be queued, as its reply is not described; mend the WSDL, or "
               "give an sd:template");
}

static void check_operation(struct checker *checker)
{
    const struct policy *policy = &checker->operation->policy;
    const struct wsdl_message *input = &checker->operation->input;
    if (policy->identifier)
        check_paths(checker, annotation(checker, "identifier"), input);
    if (policy->record)
        check_paths(checker, annotation(checker, "record"), input);
    if (policy->ignore)
        check_paths(checker, annotation(checker, "ignore"), input);
    if (policy->generated)
        check_generated(checker);
    if (policy->reply_template)
        check_template(checker, policy->reply_template);
    check_effects(checker);
}

static bool is_used(const struct wsdl *wsdl, const xmlNode *element)
{
    for (size_t i = 0; i < wsdl->count; i++)
        if (wsdl->operations[i].abstract == element || wsdl->operations[i].concrete == element)
            return true;
    return false;
}

/* ASP.NET describes each operation again for plain HTTP, where annotations do nothing. */
static void check_unused(struct checker *checker, const struct wsdl *wsdl)
{
    XML_EACH (holder, wsdl->root) {
        XML_EACH (element, holder) {
            const xmlNode *attribute = first_annotation(element);
            if (attribute && is_wsdl_element(element, "operation") && !is_used(wsdl, element))
                report(checker, FLAW, attribute,
                       "it has no effect, as no SOAP binding uses this operation");
        }
    }
}

void wsdl_check(struct wsdl *wsdl)
{
    struct checker checker = {.problems = &wsdl->problems};
    check_unused(&checker, wsdl);
    for (size_t i = 0; i < wsdl->count; i++) {
        checker.operation = &wsdl->operations[i];
        check_operation(&checker);
        arena_free(&checker.scratch);
    }
    arena_free(&checker.scratch);
}
