#include "feed/fragment.h"

#include <libxml/xmlsave.h>

static int append(void *out, const char *bytes, int len)
{
    buf_add(out, bytes, (size_t)len);
    return len;
}

struct str fragment_write(struct arena *arena, xmlNode *element)
{
    /* A copy takes along the declarations that it needs. */
    xmlNode *copy = must(xmlDocCopyNode(element, element->doc, 1));
    struct buf out = {0};
    xmlSaveCtxt *context = must(xmlSaveToIO(append, NULL, &out, "UTF-8", XML_SAVE_NO_XHTML));
    xmlSaveTree(context, copy);
    xmlSaveClose(context);
    xmlFreeNode(copy);
    return arena_adopt(arena, &out);
}

xmlNode *fragment_read(struct arena *arena, struct str text)
{
    xmlDoc *doc = xml_parse(arena, &(struct xml_source){.bytes = text}, NULL);
    return doc ? xmlDocGetRootElement(doc) : NULL;
}
