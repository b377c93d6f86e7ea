#include "cache/get_key.h"

#include "http/identity.h"

struct get_keys get_keys_of(struct arena *arena, const struct request *request,
                            const struct rules *rules, const char *client)
{
    struct identity identity;
    identity_begin(&identity, arena, &request->headers, rules);
    struct digest digest = identity_finish(&identity, client);
    return (struct get_keys){request, rules, client, digest, identity.sources, identity.unproven};
}

struct digest get_key(const struct get_keys *keys, enum audience audience)
{
    bool is_own = audience == AUDIENCE_IDENTITY || !*keys->sources;
    struct digest identity = is_own ? keys->identity : hasher_finish(&(struct hasher){0});
    struct hasher hasher = {0};
    hasher_add_text(&hasher, 'D', "document");
    hash_resource(&hasher, keys->request, keys->rules);
    hasher_add_digest(&hasher, 'I', &identity);
    if (audience == AUDIENCE_CLIENT)
        hasher_add_text(&hasher, 'C', keys->client);
    return hasher_finish(&hasher);
}

uint64_t get_tag(const struct request *request, const struct rules *rules)
{
    struct hasher hasher = {0};
    hash_resource(&hasher, request, rules);
    struct digest digest = hasher_finish(&hasher);
    return hash64(0, (struct str){(const char *)digest.bytes, DIGEST_SIZE});
}
