/* The file of one temporary ID. Results live in the arena passed in. No shared state. */
#ifndef OFFLINE_ID_FILE_H
#define OFFLINE_ID_FILE_H

#include "base/seal.h"
#include "offline/ids.h"

struct str id_file_encode(struct arena *arena, const struct issued_id *id);
/* Leaves the number alone, since that is the file's name. */
enum seal_status id_file_decode(struct arena *arena, struct str bytes, struct issued_id *id);

#endif
