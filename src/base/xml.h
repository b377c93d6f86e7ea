/* libxml2 with safe settings and plain C strings. It never loads an entity or opens a connection.
 *
 * Call xml_init() once before starting threads. Documents and returned texts live in the arena
 * passed in. Several threads may read one document while none changes it. */
#ifndef BASE_XML_H
#define BASE_XML_H

#include "base/arena.h"
#include "base/error.h"

#include <libxml/tree.h>

#define XML_MAX_DEPTH 256
#define XML_MAX_NAME 2048
/* libxml2 takes time by the square of these. */
#define XML_MAX_ATTRIBUTES 2000 /* on an element, or namespaces in scope */
#define XML_MAX_NAMES 50000     /* that differ */

#define NS_XSD "http://www.w3.org/2001/XMLSchema"
#define NS_XSI "http://www.w3.org/2001/XMLSchema-instance"

/* The child elements of `parent`, which may be NULL. */
/* NOLINTBEGIN(bugprone-macro-parentheses): the first argument is declared */
#define XML_EACH(child, parent)                                                                    \
    for (xmlNode *child = xml_first(parent); child; child = xml_next(child))
/* NOLINTEND(bugprone-macro-parentheses) */

struct qname {
    const char *ns; /* "" for none */
    const char *name;
};

struct xml_source {
    struct str bytes;
    const char *charset; /* from HTTP, or NULL. Outranks the declaration, not a byte-order mark */
    const char *path;    /* of a local file, which may have a DOCTYPE; NULL for a message */
};

void xml_init(void);

/* NULL if the source is ill-formed. The error gives the line, after the path if there is one. */
xmlDoc *xml_parse(struct arena *arena, const struct xml_source *source, struct error *err);
/* Checks as much, but keeps only the elements of the first `depth` levels, and no text. A depth of
 * 0 keeps everything. */
xmlDoc *xml_outline(struct arena *arena, const struct xml_source *source, int depth,
                    struct error *err);
/* For a document from xml_parse(). */
bool xml_was_utf8(const xmlDoc *doc);
/* The line on which a parsed element's start tag ends. */
long xml_line(const xmlNode *element);
/* Writes a parsed document out again in the encoding that it came in; a new one, in UTF-8. */
struct str xml_rewrite(struct arena *arena, xmlDoc *doc);

/* A document with only a root, whose namespace has the given prefix. Returns the root. */
xmlNode *xml_new(struct arena *arena, const char *prefix, struct qname root);
/* In UTF-8, with a declaration. */
struct str xml_write(struct arena *arena, xmlDoc *doc);

enum xml_sniff {
    XML_SNIFF_FOUND,
    XML_SNIFF_MORE, /* the root may be yet to come */
    XML_SNIFF_NOT_XML,
};

/* Finds the root's name from the first bytes of a document. */
enum xml_sniff xml_sniff_root(struct arena *arena, struct str start, struct qname *root);

/* Reading. Every function takes a NULL node, and a NULL `ns` matches any namespace. */
xmlNode *xml_first(const xmlNode *parent);
xmlNode *xml_next(const xmlNode *node);
/* The element after `node` in document order, within `top`. */
xmlNode *xml_following(const xmlNode *node, const xmlNode *top);
xmlNode *xml_child(const xmlNode *parent, const char *ns, const char *name);
bool xml_is(const xmlNode *node, const char *ns, const char *name);
const char *xml_name(const xmlNode *node);
const char *xml_ns(const xmlNode *node);
const char *xml_text(struct arena *arena, const xmlNode *node);
/* NULL if absent. The first is for attributes in no namespace. */
const char *xml_attr(struct arena *arena, const xmlNode *node, const char *name);
const char *xml_attr_ns(struct arena *arena, const xmlNode *node, const char *ns, const char *name);
/* For one whose value is a namespace: that as xml_ns() would give it; NULL if it cannot be one. */
const char *xml_attr_namespace(struct arena *arena, const xmlNode *node, const char *name);
bool xml_attr_is(const xmlNode *node, const char *name, const char *value);
/* NULL if the prefix is not in scope. The empty prefix gives the default namespace. */
const char *xml_namespace_of(const xmlNode *node, struct str prefix);
/* Resolves "prefix:name" as written on `node`. False if the prefix is not declared. */
bool xml_resolve(struct arena *arena, const xmlNode *node, const char *text, struct qname *qname);
/* "{ns}name" */
const char *qname_text(struct arena *arena, struct qname qname);

/* Writing. Text is taken as text, never as markup. In a name that XML forbids, what is not a
 * letter or a digit becomes '_'. */
xmlNode *xml_add(xmlNode *parent, struct qname name, const char *text);
void xml_set_text(xmlNode *node, const char *text);
xmlAttr *xml_set_attr(xmlNode *node, struct qname name, const char *value);
/* "prefix:name" for use in a value on `node`; declares a prefix if none is in scope. */
const char *xml_prefixed(struct arena *arena, xmlNode *node, struct qname name);
void xml_remove(xmlNode *node);

#endif
