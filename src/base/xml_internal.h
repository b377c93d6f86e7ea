/* What the files behind xml.h share. */
#ifndef BASE_XML_INTERNAL_H
#define BASE_XML_INTERNAL_H

#include "base/xml.h"

#include <libxml/xmlerror.h>

#if LIBXML_VERSION >= 21200
typedef const xmlError reported_error;
#else
typedef xmlError reported_error;
#endif

/* How a document was encoded; kept in its _private. */
struct xml_encoding {
    const char *name; /* NULL for UTF-8 */
    struct str mark;
    struct str declaration;
    bool declared_in_ascii; /* and so it must stay, though UTF-7 has another spelling */
};

/* The text's XML declaration, or nothing. */
struct str xml_declaration(struct str text);
/* Gives the source in UTF-8, and notes how to write it back. */
bool xml_decode(struct arena *arena, const struct xml_source *source, struct xml_encoding *encoding,
                struct str *text, struct error *err);
/* Has the document freed with the arena. */
void xml_adopt(struct arena *arena, xmlDoc *doc);

#endif
