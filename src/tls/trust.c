#include "tls/trust.h"

#include "base/file.h"
#include "tls/certificate.h"

#include <gnutls/crypto.h>
#include <gnutls/pkcs7.h>

#define JKS_MAGIC 0xfeedfeed
#define JKS_VERSION 2
#define JKS_TRUSTED_CERTIFICATE 2
#define JKS_SALT "Mighty Aphrodite"

void trust_add(struct arena *arena, struct trust *trust, struct str der)
{
    trust->certificates = arena_extend(arena, trust->certificates, trust->count, sizeof der);
    trust->certificates[trust->count++] = der;
}

static void add_list(struct arena *arena, struct trust *trust, gnutls_x509_trust_list_t list)
{
    gnutls_x509_trust_list_iter_t place = NULL;
    for (gnutls_x509_crt_t each; gnutls_x509_trust_list_iter_get_ca(list, &place, &each) == 0;) {
        trust_add(arena, trust, certificate_export(arena, each, GNUTLS_X509_FMT_DER));
        gnutls_x509_crt_deinit(each);
    }
    gnutls_x509_trust_list_iter_deinit(place);
}

/* As in the .p7b files in which Windows exports a chain. */
static void add_pkcs7(struct arena *arena, struct trust *trust, const gnutls_datum_t *bytes,
                      gnutls_x509_crt_fmt_t format)
{
    gnutls_pkcs7_t bundle = NULL;
    gnutls_datum_t der;
    gnutls_pkcs7_init(&bundle);
    bool opened = gnutls_pkcs7_import(must(bundle), bytes, format) >= 0;
    for (unsigned i = 0; opened && gnutls_pkcs7_get_crt_raw2(bundle, i, &der) >= 0; i++) {
        trust_add(arena, trust, arena_copy(arena, (struct str){(char *)der.data, der.size}));
        gnutls_free(der.data);
    }
    gnutls_pkcs7_deinit(bundle);
}

bool trust_add_file(struct arena *arena, struct trust *trust, const char *path, struct error *err)
{
    gnutls_datum_t bytes;
    gnutls_x509_crt_fmt_t format;
    if (path && !x509_file_read(arena, path, &bytes, &format, err))
        return false;
    size_t before = trust->count;
    gnutls_x509_trust_list_t list = NULL;
    gnutls_x509_trust_list_init(&list, 0);
    if (!path)
        gnutls_x509_trust_list_add_system_trust(must(list), 0, 0);
    else if (gnutls_x509_trust_list_add_trust_mem(must(list), &bytes, NULL, format, 0, 0) <= 0)
        add_pkcs7(arena, trust, &bytes, format);
    add_list(arena, trust, list);
    gnutls_x509_trust_list_deinit(list, 1);
    return !path || trust->count > before ||
           FAIL(err, "%s holds no certificate in PEM, DER or PKCS #7, or a damaged one", path);
}

const char *trust_file_as_pem(struct arena *arena, const char *path, struct error *err)
{
    struct arena scratch = {0};
    struct trust trust = {0};
    const char *copy = trust_add_file(&scratch, &trust, path, err)
                           ? file_in_memory(arena, trust_as_pem(&scratch, trust), err)
                           : NULL;
    arena_free(&scratch);
    return copy;
}

struct str trust_as_pem(struct arena *arena, struct trust trust)
{
    struct buf out = {0};
    for (size_t i = 0; i < trust.count; i++) {
        gnutls_datum_t der = datum_of(trust.certificates[i]), pem = {0};
        gnutls_pem_base64_encode2("CERTIFICATE", &der, &pem);
        buf_add(&out, must(pem.data), pem.size);
        gnutls_free(pem.data);
    }
    return arena_adopt(arena, &out);
}

/* Most significant byte first. */
static void add_number(struct buf *out, uint64_t value, int size)
{
    while (size-- > 0)
        buf_add(out, &(uint8_t){(uint8_t)(value >> 8 * size)}, 1);
}

static void add_counted(struct buf *out, struct str bytes, int size_of_count)
{
    add_number(out, bytes.len, size_of_count);
    buf_add_str(out, bytes);
}

static void add_checksum(struct buf *out)
{
    struct buf input = {0};
    uint8_t sum[20];
    for (const char *c = TRUST_STORE_PASSWORD; *c; c++)
        add_number(&input, (uint8_t)*c, 2);
    buf_add_text(&input, JKS_SALT);
    buf_add_str(&input, buf_str(out));
    gnutls_hash_fast(GNUTLS_DIG_SHA1, input.data, input.len, sum);
    buf_add(out, sum, sizeof sum);
    buf_free(&input);
}

struct str trust_as_java_store(struct arena *arena, struct trust trust)
{
    struct buf out = {0};
    add_number(&out, JKS_MAGIC, 4);
    add_number(&out, JKS_VERSION, 4);
    add_number(&out, trust.count, 4);
    for (size_t i = 0; i < trust.count; i++) {
        add_number(&out, JKS_TRUSTED_CERTIFICATE, 4);
        add_counted(&out, str_of(arena_printf(arena, "ca-%zu", i)), 2);
        add_number(&out, 0, 8); /* when it was added */
        add_counted(&out, str_of("X.509"), 2);
        add_counted(&out, trust.certificates[i], 4);
    }
    add_checksum(&out);
    return arena_adopt(arena, &out);
}
