/* Changing a record in a reply, field by field, to the same-named values of a request.
 *
 * The reply must not have been normalised, nor have multi-ref values. It gets copies of the
 * values, and the sources are only read. One thread at a time. */
#ifndef WSDL_PATCH_H
#define WSDL_PATCH_H

#include "wsdl/values.h"
#include "wsdl/wsdl.h"

struct patch {
    const struct wsdl_operation *operation; /* the reply's; without one, no field can be added */
    struct nodes sources;                   /* later ones prevail */
    struct words settled;                   /* the record's fields that are to stay as they are */

    /* These start as zero. */
    size_t changed; /* fields that were given a value */
    bool unfit;     /* some value does not suit the schema, so the reply is now of no use */
};

void patch_apply(struct patch *patch, struct envelope *reply, xmlNode *record);

#endif
