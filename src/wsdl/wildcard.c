#include "wsdl/wildcard.h"

#include "wsdl/words.h"

#define NS_PLACEHOLDER "urn:soapdish:placeholder"

static bool admits(struct definition wildcard, const char *allowed, const char *ns)
{
    bool own = text_equal(ns, wildcard.ns);
    if (!allowed || word_among("##any", allowed))
        return true;
    if (word_among("##other", allowed))
        return *ns && !own;
    return word_among(*ns ? ns : "##local", allowed) ||
           (own && word_among("##targetNamespace", allowed));
}

/* A strict wildcard takes only elements that are declared. */
static bool find_declared(struct schema schema, struct definition wildcard, const char *allowed,
                          size_t *skip, struct declaration *candidate)
{
    struct definitions schemas = schema.documents->schemas;
    for (size_t i = 0; i < schemas.count; i++) {
        const char *ns = schemas.items[i].ns;
        XML_EACH (node, admits(wildcard, allowed, ns) ? schemas.items[i].node : NULL) {
            struct definition global = {node, ns};
            if (!xml_is(node, NULL, "element") || schema_is_abstract(global) || (*skip)-- > 0)
                continue;
            *candidate = schema_declare(schema, global);
            return true;
        }
    }
    return false;
}

static struct qname placeholder(struct arena *arena, struct definition wildcard,
                                const char *allowed)
{
    struct str rest = str_trim(str_of(allowed));
    const char *ns = arena_text(arena, str_cut(&rest, " "));
    if (admits(wildcard, allowed, NS_PLACEHOLDER))
        ns = NS_PLACEHOLDER;
    else if (*ns == '#')
        ns = text_equal(ns, "##local") ? "" : wildcard.ns;
    /* .NET's DataSet is a schema and a diffgram. */
    return (struct qname){ns, text_equal(ns, NS_XSD)                    ? "schema"
                              : str_has_any(str_of(ns), "xml-diffgram") ? "diffgram"
                                                                        : "placeholder"};
}

bool wildcard_candidate(struct schema schema, struct definition wildcard, size_t attempt,
                        struct declaration *candidate)
{
    const char *allowed = xml_attr_namespace(schema.arena, wildcard.node, "namespace");
    bool strict = !word_among(xml_attr(schema.arena, wildcard.node, "processContents"), "lax skip");
    if (strict && find_declared(schema, wildcard, allowed, &attempt, candidate))
        return true;
    *candidate = (struct declaration){.name = placeholder(schema.arena, wildcard, allowed),
                                      .type_name = {"", ""}};
    return attempt == 0;
}
