#include "wsdl/shape.h"

#include "soap/node.h"
#include "wsdl/instance.h"
#include "wsdl/outcome.h"
#include "wsdl/regex.h"
#include "wsdl/words.h"

struct copying {
    struct arena *arena;
    const xmlNode *request;
};

/* A value that a client would parse in the same way as `text`. */
static const char *blank_like(const char *text)
{
    static const struct {
        const char *pattern, *blank;
    } kinds[] = {
        {"true|false", "false"},
        {"[+\\-]?[0-9]+(\\.[0-9]+)?([eE][+\\-]?[0-9]+)?", "0"},
        {"[0-9]{4}-[0-9]{2}-[0-9]{2}T.+", "1970-01-01T00:00:00Z"},
        {"[0-9]{4}-[0-9]{2}-[0-9]{2}(Z|[+\\-][0-9:]+)?", "1970-01-01"},
        {"[0-9]{2}:[0-9]{2}:[0-9]{2}[0-9.:+\\-Z]*", "00:00:00"},
        {"-?PT?[0-9][0-9.YMDTHS]*[YMDHS]", "PT0S"},
        {"[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}",
         "00000000-0000-0000-0000-000000000000"},
    };
    for (size_t i = 0; i < COUNT(kinds); i++)
        if (regex_allows(kinds[i].pattern, text))
            return kinds[i].blank;
    return "";
}

/* NULL unless the request has exactly one leaf of that name. */
static const char *echo_of(const struct copying *copying, const char *name)
{
    const xmlNode *found = NULL, *top = copying->request;
    for (const xmlNode *node = top; node; node = xml_following(node, top)) {
        if (!value_is_leaf(node) || !names_alike(xml_name(node), name))
            continue;
        if (found)
            return NULL;
        found = node;
    }
    return found && !name_is_secret(copying->arena, name) ? xml_text(copying->arena, found) : NULL;
}

static const char *value_for(const struct copying *copying, const xmlNode *leaf,
                             enum outcome_role role)
{
    struct arena *arena = copying->arena;
    const char *old = node_trimmed_text(arena, leaf);
    const char *blank = blank_like(old);
    if (role == ROLE_DATA) {
        const char *echo = echo_of(copying, xml_name(leaf));
        return echo && *echo ? echo : blank;
    }
    if (outcome_is_success_word(old))
        return role == ROLE_FAILURE && *blank ? blank : old;
    return role != ROLE_FAILURE && text_equal(blank, "false") ? "true" : blank;
}

static void copy_attributes(const struct copying *copying, xmlNode *to, const xmlNode *from)
{
    for (const xmlAttr *each = from->properties; each; each = each->next) {
        const xmlNode *attribute = (const xmlNode *)each;
        const char *name = xml_name(attribute);
        if (value_is_data(each))
            xml_set_attr(to, (struct qname){xml_ns(attribute), name},
                         value_for(copying, attribute, outcome_role(copying->arena, name)));
        else if (word_among(name, "type nil encodingStyle arrayType itemType arraySize"))
            value_copy_attribute(copying->arena, to, each);
    }
}

static bool is_array(const xmlNode *node)
{
    return xmlHasNsProp(node, BAD_CAST "arrayType", BAD_CAST NS_ENCODING11) ||
           xmlHasNsProp(node, BAD_CAST "itemType", BAD_CAST NS_ENCODING12);
}

/* Even the length of a list is data, so each keeps one item, and an encoded array none. */
static void copy_element(const struct copying *copying, xmlNode *parent, const xmlNode *from,
                         enum outcome_role role)
{
    struct arena *arena = copying->arena;
    if (xml_child(parent, xml_ns(from), xml_name(from)) ||
        (role == ROLE_FAILURE && !value_is_leaf(from)))
        return;
    xmlNode *to = xml_add(parent, (struct qname){xml_ns(from), xml_name(from)}, NULL);
    copy_attributes(copying, to, from);
    if (value_is_leaf(from) && !value_is_nil(arena, from) && !is_array(from))
        xml_set_text(to, xml_is(from, NS_RPC12, "result") ? xml_name(xml_next(from))
                                                          : value_for(copying, from, role));
    XML_EACH (child, is_array(from) ? NULL : from)
        copy_element(copying, to, child, outcome_role(arena, xml_name(child)));
    instance_count_items(arena, to);
}

void shape_copy(struct envelope *reply, const xmlNode *earlier, const xmlNode *request)
{
    struct copying copying = {reply->arena, request};
    copy_element(&copying, reply->body, earlier, ROLE_RESULT);
}
