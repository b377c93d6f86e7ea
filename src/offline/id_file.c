#include "offline/id_file.h"

#define MAGIC ""
#define FORMAT_VERSION 1

struct str id_file_encode(struct arena *arena, const struct issued_id *id)
{
    struct buf out = {0};
    seal_begin(&out, MAGIC, FORMAT_VERSION);
    pack_text(&out, id->origin);
    pack_text(&out, id->entity);
    pack_text(&out, id->temporary);
    pack_text(&out, id->field);
    pack_text(&out, id->real);
    return seal_end(arena, &out);
}

enum seal_status id_file_decode(struct arena *arena, struct str bytes, struct issued_id *id)
{
    struct unpacker in = {.arena = arena};
    enum seal_status status = seal_open(bytes, MAGIC, FORMAT_VERSION, &in);
    if (status != SEAL_OK)
        return status;
    id->origin = unpack_text(&in);
    id->entity = unpack_text(&in);
    id->temporary = unpack_text(&in);
    id->field = unpack_text(&in);
    id->real = unpack_text(&in);
    return in.failed ? SEAL_DAMAGED : SEAL_OK;
}
