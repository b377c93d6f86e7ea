#include "wsdl/reply_template.h"

#include "soap/node.h"
#include "wsdl/document.h"
#include "wsdl/instance.h"
#include "wsdl/values.h"

static bool is_envelope(const xmlNode *root)
{
    return xml_is(root, NS_SOAP11, "Envelope") || xml_is(root, NS_SOAP12, "Envelope");
}

/* The prefixes are the template's own, or else the WSDL's. */
static bool add_slot(struct arena *arena, struct reply_template *form, const xmlNode *attribute,
                     const xmlNode *operation, struct error *err)
{
    if (!xml_is(attribute, NS_ANNOTATIONS, "select"))
        return FAIL(err, "a template may have sd:select, but not sd:%s", xml_name(attribute));
    const char *text = xml_text(arena, attribute);
    const struct xpath *select = xpath_compile(arena, text, attribute->parent, err);
    if (!select && !(select = xpath_compile(arena, text, operation, NULL)))
        return false;
    form->slots = arena_extend(arena, form->slots, form->slot_count, sizeof(struct slot));
    form->slots[form->slot_count++] = (struct slot){attribute, select};
    return true;
}

static bool find_slots(struct arena *arena, struct reply_template *form, const xmlNode *operation,
                       struct error *err)
{
    for (const xmlNode *node = form->root; node; node = xml_following(node, form->root)) {
        for (const xmlAttr *each = node->properties; each; each = each->next) {
            const xmlNode *attribute = (const xmlNode *)each;
            if (text_equal(xml_ns(attribute), NS_ANNOTATIONS) &&
                !add_slot(arena, form, attribute, operation, err))
                return FAIL_WITHIN(err, "%s", document_place(arena, attribute));
        }
    }
    return true;
}

const struct reply_template *reply_template_load(struct arena *arena,
                                                 const struct document_source *source,
                                                 const char *file, const xmlNode *operation,
                                                 struct error *err)
{
    const char *location = location_resolve(arena, document_path(operation), file);
    struct reply_template *form = ARENA_NEW(arena, struct reply_template);
    struct str bytes;
    if (!location || !*file) {
        error_set(err, "'%s' is not the name of a file", file);
        return NULL;
    }
    if (!source->read(source->arg, arena, location, &bytes, err) ||
        !(form->root = document_parse(arena, location, bytes, err)))
        return NULL;
    form->payload =
        is_envelope(form->root) ? xml_first(xml_child(form->root, NULL, "Body")) : form->root;
    return find_slots(arena, form, operation, err) ? form : NULL;
}

struct filling {
    struct arena *arena;
    const struct reply_template *form;
    xmlNode *request;
};

static xmlNode *add_like(const struct filling *filling, xmlNode *parent, const xmlNode *from)
{
    xmlNode *copy = xml_add(parent, (struct qname){xml_ns(from), xml_name(from)}, NULL);
    for (const xmlAttr *attribute = from->properties; attribute; attribute = attribute->next)
        if (!text_equal(xml_ns((const xmlNode *)attribute), NS_ANNOTATIONS))
            value_copy_attribute(filling->arena, copy, attribute);
    return copy;
}

static struct selection select_for(const struct filling *filling, const xmlNode *element)
{
    for (size_t i = 0; i < filling->form->slot_count; i++)
        if (filling->form->slots[i].attribute->parent == element)
            return xpath_select(filling->arena, filling->form->slots[i].select, filling->request);
    return (struct selection){0};
}

static void fill_from(struct arena *arena, xmlNode *element, const xmlNode *value)
{
    value_clear_nil(element);
    if (value_is_nil(arena, value))
        value_set_nil(element);
    else if (value->type == XML_ELEMENT_NODE)
        value_copy_children(arena, element, value);
    else
        xml_set_text(element, xml_text(arena, value));
}

/* An element is repeated for each node that it selects, and stays as written if there is none. */
static void add_filled(const struct filling *filling, xmlNode *parent, const xmlNode *from)
{
    struct selection selection = select_for(filling, from);
    for (size_t i = 0; i < selection.count; i++)
        fill_from(filling->arena, add_like(filling, parent, from), selection.nodes[i]);
    if (selection.count)
        return;
    xmlNode *copy = add_like(filling, parent, from);
    if (selection.value) {
        value_clear_nil(copy);
        xml_set_text(copy, selection.value);
        return;
    }
    for (const xmlNode *child = from->children; child; child = child->next) {
        if (child->type == XML_ELEMENT_NODE)
            add_filled(filling, copy, child);
        else if (node_is_text(child))
            xmlAddChild(copy, must(xmlNewDocText(copy->doc, child->content)));
    }
    instance_count_items(filling->arena, copy);
}

/* Its text may use them, as a QName does. */
static void declare_prefixes(xmlNode *root, const xmlNode *form)
{
    for (const xmlNode *node = form; node; node = xml_following(node, form))
        for (const xmlNs *ns = node->nsDef; ns; ns = ns->next)
            if (ns->prefix && !text_equal((const char *)ns->href, NS_ANNOTATIONS) &&
                !xml_namespace_of(root, str_of((const char *)ns->prefix)))
                xmlNewNs(root, ns->href, ns->prefix);
}

void reply_template_apply(const struct reply_template *form, xmlNode *request,
                          struct envelope *reply)
{
    struct filling filling = {reply->arena, form, request};
    declare_prefixes(reply->root, form->root);
    XML_EACH (block, is_envelope(form->root) ? xml_child(form->root, NULL, "Header") : NULL)
        add_filled(&filling, envelope_ensure_header(reply), block);
    for (const xmlNode *node = form->payload; node; node = xml_next(node))
        add_filled(&filling, reply->body, node);
}
