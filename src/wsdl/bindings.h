/* For wsdl.c: the readers of each version of WSDL, and what they share.
 * All that they add lives in the WSDL's arena. Only the loading thread calls them. */
#ifndef WSDL_BINDINGS_H
#define WSDL_BINDINGS_H

#include "wsdl/wsdl.h"

struct binding {
    struct arena *arena;
    struct wsdl *wsdl;
    struct definition self;      /* no node for an interface that nothing binds */
    struct definition interface; /* or portType */
    struct words endpoints;
};

/* These add the binding's operations, if it is a binding to SOAP. */
void wsdl11_read_binding(const struct binding *binding);
void wsdl20_read_binding(const struct binding *binding);

/* Valid until the next is added. */
struct wsdl_operation *binding_add_operation(const struct binding *binding, const xmlNode *abstract,
                                             const xmlNode *concrete);
void binding_add_fault(const struct binding *binding, struct wsdl_operation *operation,
                       struct wsdl_fault fault);

/* What the attribute of `from` names. If nothing, the flaw is recorded, also in `flaw` unless that
 * is NULL. */
struct definition binding_follow(const struct binding *binding, const char *kind,
                                 struct definition from, const char *attribute, const char **flaw);
/* Adds a part to the Body, and checks that its element or type is defined. */
void binding_add_part(const struct binding *binding, struct wsdl_message *message,
                      struct definition part);
/* The wsam:Action or wsaw:Action of an input or output, or NULL. */
const char *binding_addressing_action(const struct binding *binding, const xmlNode *direction);

#endif
