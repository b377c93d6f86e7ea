/* The annotated WSDLs in a directory, and which operation a request is.
 *
 * A library never changes and is counted by reference, so a reload need not wait for the requests
 * that use the old one. Safe from any thread. */
#ifndef WSDL_LIBRARY_H
#define WSDL_LIBRARY_H

#include "wsdl/wsdl.h"

struct library;

/* These two block, and return one reference, or NULL. */

/* Reads every WSDL in `dir` and its subdirectories. A NULL `dir` gives an empty library. */
struct library *library_load(const char *dir, struct error *err);
/* The WSDL that a server gave for `url`, with the policies of UNANNOTATED_INFER. Annotations in it
 * are ignored, and the source is asked for nothing but http and https URLs. */
struct library *library_infer(const char *url, const struct document_source *source,
                              struct error *err);

struct library *library_hold(struct library *library);
/* Takes NULL. */
void library_release(struct library *library);

size_t library_file_count(const struct library *library);

/* Every operation of every binding, in no particular order. The array lives in `arena`, and the
 * operations as long as the library. */
size_t library_operations(const struct library *library, struct arena *arena,
                          const struct wsdl_operation ***operations);

struct library_query {
    const char *endpoint; /* as from url_endpoint() */
    struct qname element;
    const char *action;
    enum soap_version version;
};

struct library_match {
    const struct wsdl_operation *operation; /* NULL if there is none, or it is ambiguous */
    bool ambiguous;                         /* different operations fit equally well */
};

struct library_match library_find(const struct library *library, const struct library_query *query);

/* Whether some address is at this origin, which is written as in struct url. */
bool library_has_origin(const struct library *library, const char *origin);
bool library_has_https(const struct library *library);

#endif
