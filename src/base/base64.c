#include "base/base64.h"

#include <gnutls/gnutls.h>

static bool convert(int (*function)(const gnutls_datum_t *, gnutls_datum_t *), struct arena *arena,
                    struct str input, struct str *output)
{
    gnutls_datum_t in = {(unsigned char *)input.ptr, (unsigned)input.len}, out = {0};
    bool ok = !input.len || function(&in, &out) == 0;
    struct str result =
        ok && out.size ? (struct str){(const char *)out.data, out.size} : str_of("");
    *output = arena_copy(arena, result);
    if (ok)
        gnutls_free(out.data);
    return ok;
}

struct str base64_encode(struct arena *arena, struct str bytes)
{
    struct str text;
    convert(gnutls_base64_encode2, arena, bytes, &text);
    return text;
}

bool base64_decode(struct arena *arena, struct str text, struct str *bytes)
{
    return convert(gnutls_base64_decode2, arena, str_trim(text), bytes);
}
