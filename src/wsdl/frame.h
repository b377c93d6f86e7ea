/* What instance.c knows of an open element and its children. Private to it.
 * Results live in the builder's arena. One thread at a time for each builder. */
#ifndef WSDL_FRAME_H
#define WSDL_FRAME_H

#include "wsdl/instance.h"
#include "wsdl/outcome.h"

/* An element that is being built. */
struct frame {
    const struct frame *outer;
    struct declaration declaration;
    enum outcome_role role;
    const xmlNode *value; /* what was supplied for it, or NULL */
    struct supply supply;
    size_t depth, trials;
    bool wanted;     /* it is on the builder's wanted path */
    bool is_message; /* it is the top element, so a lone child is the operation's result */

    /* Set once it is open. */
    xmlNode *node;
    struct content content;
    struct given *given; /* for each of the content's children */
};

/* What speaks for a particle. */
struct merit {
    size_t rounds;  /* how many occurrences of it the supplied values would fill */
    size_t recency; /* of the latest of those */
    bool expected;
    int affinity; /* how well its name suits a good reply to this operation */
};

bool frame_wants(const struct builder *builder, const struct frame *parent, const char *name);
enum outcome_role frame_role_of(const struct builder *builder, const struct frame *parent,
                                const struct declaration *child);
/* Whether an optional child belongs in the reply even though nothing is supplied for it. */
bool frame_expects(const struct builder *builder, const struct frame *parent,
                   const struct declaration *child);
struct given frame_given_for(const struct builder *builder, const struct frame *parent,
                             const struct declaration *child);
struct merit frame_merit_of(const struct builder *builder, const struct frame *frame,
                            const struct particle *particle);

#endif
