#include "wsdl/annotate.h"

#include "wsdl/merge.h"
#include "wsdl/outline.h"
#include "wsdl/propose.h"

static void add_path(struct arena *arena, struct edits *edits, const xmlNode *site,
                     const char *annotation, const xmlNode *place)
{
    if (!place)
        return;
    for (const xmlNode *step = place; outline_declaration(step->parent); step = step->parent)
        if (*xml_ns(step))
            edits_prefix(edits, site, xml_ns(step), "msg");
    edits_add_attribute(edits, site, (struct qname){NS_ANNOTATIONS, annotation},
                        outline_path_to(arena, place, site));
}

/* Never sd:identifier or sd:ignore: a key that leaves out too much gives wrong answers. */
static void add_proposal(struct arena *arena, struct edits *edits, const xmlNode *site,
                         const struct proposal *proposal)
{
    edits_add_attribute(edits, site, (struct qname){NS_ANNOTATIONS, "type"},
                        operation_type_name(proposal->type));
    if (proposal->entity)
        edits_add_attribute(edits, site, (struct qname){NS_ANNOTATIONS, "entity"},
                            proposal->entity);
    add_path(arena, edits, site, "record", proposal->record);
    add_path(arena, edits, site, "generated", proposal->generated);
    if (proposal->invalidates.count)
        edits_add_attribute(edits, site, (struct qname){NS_ANNOTATIONS, "invalidates"},
                            words_spaced(arena, proposal->invalidates));
    for (size_t i = 0; i < proposal->reasons.count; i++)
        edits_add_remark(edits, site, proposal->reasons.items[i]);
}

/* The first of the operations that are the same one in different bindings. */
static size_t first_like(const struct wsdl *wsdl, size_t index)
{
    size_t first = 0;
    while (wsdl->operations[first].abstract != wsdl->operations[index].abstract)
        first++;
    return first;
}

/* An operation that someone has annotated, in any binding, is theirs. */
static bool *find_kept(struct arena *arena, const struct wsdl *wsdl, const struct edits *edits)
{
    bool *kept = arena_alloc(arena, wsdl->count * sizeof *kept);
    for (size_t i = 0; i < wsdl->count; i++) {
        const struct wsdl_operation *operation = &wsdl->operations[i];
        kept[first_like(wsdl, i)] |=
            first_annotation(operation->abstract) || first_annotation(operation->concrete) ||
            edits_touch(edits, operation->abstract) || edits_touch(edits, operation->concrete);
    }
    return kept;
}

bool annotate(struct arena *arena, struct wsdl *wsdl, const struct wsdl *old, struct annotated *out,
              struct error *err)
{
    struct edits *edits = edits_new(arena, wsdl->root);
    if (old)
        merge_annotations(arena, edits, wsdl, old);
    const bool *kept = find_kept(arena, wsdl, edits);
    const struct proposal *proposals = propose(arena, wsdl);
    const xmlNode *elsewhere = NULL;
    bool any = false;
    *out = (struct annotated){0};
    for (size_t i = 0; i < wsdl->count; i++) {
        const struct wsdl_operation *operation = &wsdl->operations[i];
        const xmlNode *site = annotation_site(wsdl, operation->abstract, operation->concrete);
        size_t first = first_like(wsdl, i);
        if (!site) {
            elsewhere = operation->abstract;
            continue;
        }
        any = true;
        if (!kept[first] && !edits_touch(edits, site))
            add_proposal(arena, edits, site, &proposals[i]);
        if (first == i)
            ++*(kept[i] ? &out->kept : &out->proposed[proposals[i].type]);
    }
    if (elsewhere) {
        error_set(err, "%s: operations are defined in this imported file; annotate it %s",
                  document_place(arena, elsewhere->parent), any ? "too" : "instead");
        if (!any)
            return false;
        problems_add(&wsdl->problems, FLAW, "%s", err->text);
    }
    out->bytes = edits_apply(edits);
    return true;
}
