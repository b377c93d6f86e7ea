#include "soap/node.h"

xmlNode *node_attribute(const xmlNode *element, const char *ns, const char *name)
{
    for (xmlAttr *each = element ? element->properties : NULL; each; each = each->next)
        if (xml_is((xmlNode *)each, ns, name))
            return (xmlNode *)each;
    return NULL;
}

const char *node_trimmed_text(struct arena *arena, const xmlNode *node)
{
    return arena_text(arena, str_trim(str_of(xml_text(arena, node))));
}

bool node_is_text(const xmlNode *node)
{
    return node && (node->type == XML_TEXT_NODE || node->type == XML_CDATA_SECTION_NODE);
}
