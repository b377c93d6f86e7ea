#include "base/hash.h"

#include <gnutls/crypto.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

static void flush(struct hasher *hasher)
{
    if (!hasher->state) {
        gnutls_hash_hd_t state = NULL;
        if (gnutls_hash_init(&state, GNUTLS_DIG_SHA256) < 0)
            abort();
        hasher->state = state;
    }
    gnutls_hash(hasher->state, hasher->pending, hasher->pending_len);
    hasher->pending_len = 0;
}

/* Most fields are a few bytes long, and a library call for each would cost more than hashing. */
static void feed(struct hasher *hasher, struct str bytes)
{
    if (bytes.len > sizeof hasher->pending - hasher->pending_len) {
        flush(hasher);
        gnutls_hash(hasher->state, bytes.ptr, bytes.len);
    } else if (bytes.len) {
        memcpy(hasher->pending + hasher->pending_len, bytes.ptr, bytes.len);
        hasher->pending_len += bytes.len;
    }
}

void hasher_add(struct hasher *hasher, char kind, struct str field)
{
    char prefix[5] = {kind};
    for (int i = 0; i < 4; i++)
        prefix[1 + i] = (char)(field.len >> (8 * i));
    feed(hasher, (struct str){prefix, sizeof prefix});
    feed(hasher, field);
}

void hasher_add_text(struct hasher *hasher, char kind, const char *field)
{
    hasher_add(hasher, kind, str_of(field));
}

void hasher_add_digest(struct hasher *hasher, char kind, const struct digest *field)
{
    hasher_add(hasher, kind, (struct str){(const char *)field->bytes, DIGEST_SIZE});
}

struct digest hasher_finish(struct hasher *hasher)
{
    struct digest digest;
    if (!hasher->state) { /* which saves an allocation */
        if (gnutls_hash_fast(GNUTLS_DIG_SHA256, hasher->pending, hasher->pending_len,
                             digest.bytes) < 0)
            abort();
        hasher->pending_len = 0;
        return digest;
    }
    flush(hasher);
    gnutls_hash_deinit(hasher->state, digest.bytes);
    hasher->state = NULL;
    return digest;
}

struct digest digest_of(struct str bytes)
{
    struct hasher hasher = {0};
    feed(&hasher, bytes);
    return hasher_finish(&hasher);
}

struct digest digest_random(void)
{
    struct digest digest;
    if (gnutls_rnd(GNUTLS_RND_KEY, digest.bytes, DIGEST_SIZE) < 0)
        abort();
    return digest;
}

bool digest_equal(const struct digest *a, const struct digest *b)
{
    return memcmp(a->bytes, b->bytes, DIGEST_SIZE) == 0;
}

struct digest_text digest_hex(const struct digest *digest)
{
    static const char digits[] = "0123456789abcdef";
    struct digest_text out = {""};
    for (size_t i = 0; i < DIGEST_SIZE; i++) {
        out.text[2 * i] = digits[digest->bytes[i] >> 4];
        out.text[2 * i + 1] = digits[digest->bytes[i] & 15];
    }
    return out;
}

uint64_t hash64(uint64_t seed, struct str bytes)
{
    return XXH3_64bits_withSeed(bytes.ptr, bytes.len, seed);
}

void hashes_add(struct arena *arena, struct hashes *hashes, uint64_t hash)
{
    hashes->items = arena_extend(arena, hashes->items, hashes->count, sizeof hash);
    hashes->items[hashes->count++] = hash;
}

bool hashes_overlap(struct hashes a, struct hashes b)
{
    for (size_t i = 0; i < a.count; i++)
        for (size_t j = 0; j < b.count; j++)
            if (a.items[i] == b.items[j])
                return true;
    return false;
}
