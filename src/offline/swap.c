#include "offline/swap.h"

#include "offline/fields.h"
#include "soap/normalise.h"
#include "soap/security.h"
#include "wsdl/names.h"
#include "wsdl/values.h"

/* A shorter ID could be some other value by chance, so it counts only as its entity's key. */
#define UNMISTAKABLE_LEN 9

struct swapper {
    struct ids *ids;
    struct arena *arena;
    const char *origin;
    bool changed;
    struct words unknown;
};

static bool stands_as_id(struct arena *arena, const xmlNode *node, const struct issued_id *id)
{
    const char *name = xml_name(node);
    if (str_of(id->temporary).len >= UNMISTAKABLE_LEN)
        return true;
    if (!word_among(name, "id key"))
        return names_alike(name, id->field) || field_key_word(arena, name, id->entity);
    /* A bare id is that of whatever it is in: <booking>, or <cancelBooking>. */
    const char *outer = xml_name(node->parent);
    return text_equal(name_as_entity(arena, outer), id->entity) ||
           text_equal(words_joined(arena, name_meaning(arena, outer).nouns), id->entity);
}

static void swap_value(struct swapper *swapper, xmlNode *node)
{
    struct arena *arena = swapper->arena;
    struct issued_id id;
    if (!ids_find(swapper->ids, arena, swapper->origin, str_trim(str_of(xml_text(arena, node))),
                  &id) ||
        !stands_as_id(arena, node, &id))
        return;
    swapper->changed |= *id.real != '\0';
    if (!*id.real)
        words_add(arena, &swapper->unknown, id.temporary);
    else
        value_set_text(node, id.real);
}

struct words swap_ids(struct ids *ids, struct arena *arena, struct request *request)
{
    struct swapper swapper = {.ids = ids, .arena = arena, .origin = request->url.origin};
    struct envelope envelope;
    if (!ids_any(ids, swapper.origin) ||
        !envelope_open(arena, &request->headers, request->body, &envelope, NULL))
        return swapper.unknown;
    for (xmlNode *node = envelope.root; node; node = xml_following(node, envelope.root)) {
        for (xmlAttr *attribute = node->properties; attribute; attribute = attribute->next)
            swap_value(&swapper, (xmlNode *)attribute);
        if (value_is_leaf(node))
            swap_value(&swapper, node);
    }
    if (swapper.changed && !security_is_signed(&envelope))
        request_set_body(arena, request, envelope_rewrite(&envelope));
    return swapper.unknown;
}

const char *swap_find_real(struct arena *arena, const struct xpath *generated,
                           const struct response *reply)
{
    struct envelope envelope;
    if (!generated || !envelope_open(arena, &reply->headers, reply->body, &envelope, NULL))
        return NULL;
    envelope_normalise(&envelope);
    struct selection found = xpath_select(arena, generated, envelope.payload);
    struct str id = str_trim(str_of(found.count ? xml_text(arena, found.nodes[0]) : found.value));
    return id.len ? arena_text(arena, id) : NULL;
}

uint64_t swap_label(const char *temporary)
{
    return hash64('T', str_of(temporary));
}

uint64_t swap_creator(struct queue *queue, struct arena *arena, const char *temporary)
{
    uint64_t label = swap_label(temporary);
    struct hashes creators = queue_find_labelled(queue, arena, (struct hashes){&label, 1});
    return creators.count ? creators.items[0] : 0;
}
