#include "base/seal.h"

#include <string.h>

#define WORD ((size_t)8)

void seal_begin(struct buf *out, const char *magic, uint64_t version)
{
    buf_add_text(out, magic);
    pack_u64(out, version);
}

struct str seal_end(struct arena *arena, struct buf *out)
{
    pack_u64(out, hash64(0, buf_str(out)));
    return arena_adopt(arena, out);
}

enum seal_status seal_open(struct str bytes, const char *magic, uint64_t version,
                           struct unpacker *in)
{
    if (!str_starts(bytes, magic) || bytes.len < strlen(magic) + 2 * WORD)
        return SEAL_DAMAGED;
    struct str content = str_upto(bytes, bytes.len - WORD);
    if (unpack_u64(&(struct unpacker){.rest = str_from(bytes, content.len)}) != hash64(0, content))
        return SEAL_DAMAGED;
    in->rest = str_from(content, strlen(magic));
    uint64_t found = unpack_u64(in);
    return found == version ? SEAL_OK : found > version ? SEAL_NEWER : SEAL_DAMAGED;
}
