#include "base/xpath.h"

#include <ctype.h>
#include <libxml/xpath.h>
#include <libxml/xpathInternals.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

struct binding {
    const char *prefix, *uri;
};

/* Kept as text: libxml2 writes to a compiled expression while evaluating it. */
struct xpath {
    const char *source;
    struct binding *bindings; /* innermost first */
    size_t binding_count;
};

static void stay_quiet(void *arg, const char *format, ...)
{
    (void)arg, (void)format;
}

static const char *describe(int code)
{
    switch (code) {
    case XML_XPATH_UNDEF_PREFIX_ERROR:
        return "it uses a prefix that the file does not declare";
    case XML_XPATH_UNKNOWN_FUNC_ERROR:
        return "it calls a function that XPath 1.0 lacks";
    case XML_XPATH_INVALID_ARITY:
        return "a function has the wrong number of arguments";
    default:
        return "it is not valid XPath 1.0";
    }
}

/* Making a context costs more than most evaluations, so each thread keeps a spare. */
static pthread_key_t spare;

static void free_context(void *context)
{
    xmlXPathFreeContext(context);
}

static void make_key(void)
{
    if (pthread_key_create(&spare, free_context) != 0)
        abort();
}

static xmlXPathContext *take_context(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_key);
    xmlXPathContext *context = pthread_getspecific(spare);
    pthread_setspecific(spare, NULL);
    return context ? context : must(xmlXPathNewContext(NULL));
}

/* A failure can leave it in the middle of a step. */
static void release_context(xmlXPathContext *context, bool failed)
{
    xmlXPathRegisteredNsCleanup(context);
    if (failed || pthread_setspecific(spare, context) != 0)
        free_context(context);
}

static xmlXPathObject *evaluate(const struct xpath *xpath, xmlNode *start, struct error *err)
{
    xmlSetGenericErrorFunc(NULL, stay_quiet); /* a setting of each thread */
    xmlXPathContext *context = take_context();
    context->doc = start->doc;
    context->node = start;
    context->contextSize = context->proximityPosition = -1; /* as in a new one */
    context->flags = XML_XPATH_CHECKNS | XML_XPATH_NOVAR;
    for (size_t i = xpath->binding_count; i-- > 0;)
        xmlXPathRegisterNs(context, BAD_CAST xpath->bindings[i].prefix,
                           BAD_CAST xpath->bindings[i].uri);
    xmlXPathObject *result = xmlXPathEval(BAD_CAST xpath->source, context);
    if (!result)
        error_set(err, "bad XPath '%s': %s", xpath->source, describe(context->lastError.code));
    release_context(context, !result);
    return result;
}

static void add_binding(struct arena *arena, struct xpath *xpath, struct binding binding)
{
    xpath->bindings = arena_extend(arena, xpath->bindings, xpath->binding_count, sizeof binding);
    xpath->bindings[xpath->binding_count++] = binding;
}

struct xpath *xpath_compile(struct arena *arena, const char *source, const xmlNode *scope,
                            struct error *err)
{
    struct xpath *xpath = ARENA_NEW(arena, struct xpath);
    xpath->source = arena_text(arena, str_of(source));
    for (; scope && scope->type == XML_ELEMENT_NODE; scope = scope->parent) {
        for (const xmlNs *ns = scope->nsDef; ns; ns = ns->next) {
            struct binding binding = {arena_text(arena, str_of((const char *)ns->prefix)),
                                      arena_text(arena, str_of((const char *)ns->href))};
            if (ns->prefix)
                add_binding(arena, xpath, binding);
        }
    }
    /* Some faults, such as an unknown function, show only in a run. */
    struct arena scratch = {0};
    xmlXPathObject *trial = evaluate(xpath, xml_new(&scratch, "t", (struct qname){"t", "t"}), err);
    bool sound = trial != NULL;
    xmlXPathFreeObject(trial);
    arena_free(&scratch);
    return sound ? xpath : NULL;
}

const char *xpath_source(const struct xpath *xpath)
{
    return xpath->source;
}

static void collect(struct arena *arena, const xmlNodeSet *set, struct selection *selection)
{
    selection->nodes = arena_alloc(arena, (size_t)set->nodeNr * sizeof(xmlNode *));
    for (int i = 0; i < set->nodeNr; i++) {
        xmlNode *node = set->nodeTab[i];
        if (node->type == XML_DOCUMENT_NODE)
            node = xmlDocGetRootElement((xmlDoc *)node);
        if (node->type != XML_NAMESPACE_DECL) /* those are freed with the set */
            selection->nodes[selection->count++] = node;
    }
}

struct selection xpath_select(struct arena *arena, const struct xpath *xpath, xmlNode *start)
{
    struct selection selection = {0};
    xmlXPathObject *result = xpath && start ? evaluate(xpath, start, NULL) : NULL;
    if (!result)
        return selection;
    if (result->type == XPATH_NODESET) {
        if (result->nodesetval)
            collect(arena, result->nodesetval, &selection);
    } else if (result->type != XPATH_NUMBER || !xmlXPathIsNaN(result->floatval)) {
        xmlChar *value = must(xmlXPathCastToString(result));
        selection.value = *value ? arena_text(arena, str_of((const char *)value)) : NULL;
        xmlFree(value);
    }
    xmlXPathFreeObject(result);
    return selection;
}

/* A node's namespace, while it is taken away. */
struct loan {
    xmlNs **place, *ns;
    struct loan *next;
};

static struct loan *borrow(struct arena *arena, xmlNs **place, struct loan *loans)
{
    struct loan *loan = ARENA_NEW(arena, struct loan);
    *loan = (struct loan){place, *place, loans};
    *place = NULL;
    return loan;
}

struct selection xpath_select_locally(struct arena *arena, const struct xpath *xpath,
                                      xmlNode *start)
{
    xmlNode *root = xpath && start ? xmlDocGetRootElement(start->doc) : NULL;
    struct loan *loans = NULL;
    for (xmlNode *node = root; node; node = xml_following(node, root)) {
        loans = borrow(arena, &node->ns, loans);
        for (xmlAttr *attribute = node->properties; attribute; attribute = attribute->next)
            loans = borrow(arena, &attribute->ns, loans);
    }
    struct selection selection = xpath_select(arena, xpath, start);
    for (; loans; loans = loans->next)
        *loans->place = loans->ns;
    return selection;
}

void pack_xpath(struct buf *out, const struct xpath *xpath)
{
    size_t count = xpath ? xpath->binding_count : 0;
    pack_text(out, xpath ? xpath->source : "");
    pack_u64(out, count);
    for (size_t i = 0; i < count; i++) {
        pack_text(out, xpath->bindings[i].prefix);
        pack_text(out, xpath->bindings[i].uri);
    }
}

const struct xpath *unpack_xpath(struct unpacker *in)
{
    struct xpath *xpath = ARENA_NEW(in->arena, struct xpath);
    xpath->source = unpack_text(in);
    for (uint64_t left = unpack_u64(in); left && !in->failed; left--) {
        const char *prefix = unpack_text(in);
        add_binding(in->arena, xpath, (struct binding){prefix, unpack_text(in)});
    }
    return *xpath->source ? xpath : NULL;
}

bool xpath_only_descends(const struct xpath *xpath)
{
    const char *source = xpath ? xpath->source : "";
    /* Only a slash that follows a step is not the root. */
    for (const char *at = source; (at = strchr(at, '/')); at += strspn(at, "/"))
        if (at == source || !(isalpha((unsigned char)at[-1]) || strchr(".])", at[-1])))
            return false;
    bool has_operators = strpbrk(source, "[( \t\r\n");
    return !str_has_any(str_of(source), ".. ::") &&
           !(has_operators && str_has_any(str_of(source), "or/ and/ div/ mod/"));
}
