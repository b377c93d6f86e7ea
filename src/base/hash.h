/* SHA-256 for keys, where a collision would be a wrong answer, and xxHash for checksums and
 * labels, where it would not. Both are stored on disk, so neither may change. No shared state. */
#ifndef BASE_HASH_H
#define BASE_HASH_H

#include "base/arena.h"

#define DIGEST_SIZE 32

struct digest {
    uint8_t bytes[DIGEST_SIZE];
};

struct digest_text {
    char text[2 * DIGEST_SIZE + 1];
};

/* Digests a sequence of fields. Each carries its kind and length, so no two sequences run
 * together into the same bytes. Start with a zeroed hasher; hasher_finish() releases it. */
struct hasher {
    void *state;
    size_t pending_len;
    char pending[1024];
};

void hasher_add(struct hasher *hasher, char kind, struct str field);
void hasher_add_text(struct hasher *hasher, char kind, const char *field);
void hasher_add_digest(struct hasher *hasher, char kind, const struct digest *field);
struct digest hasher_finish(struct hasher *hasher);

struct digest digest_of(struct str bytes);
struct digest digest_random(void);
bool digest_equal(const struct digest *a, const struct digest *b);
struct digest_text digest_hex(const struct digest *digest);

/* To hash several pieces, pass each result as the next seed. */
uint64_t hash64(uint64_t seed, struct str bytes);

/* A list of 64-bit hashes that stand for names. Its memory belongs to an arena. */
struct hashes {
    uint64_t *items;
    size_t count;
};

void hashes_add(struct arena *arena, struct hashes *hashes, uint64_t hash);
bool hashes_overlap(struct hashes a, struct hashes b);

#endif
