#include "tls/certificate.h"

#include "base/clock.h"
#include "base/file.h"
#include "base/hash.h"
#include "base/text.h"

#include <arpa/inet.h>
#include <fcntl.h>
#include <string.h>
#include <sys/socket.h>

#define AUTHORITY_DAYS 3650
#define HOST_DAYS 90
#define BACKDATING DAY_SECONDS /* for devices whose clocks are slow, or in the wrong zone */
#define SERIAL_SIZE 16
#define LONGEST_COMMON_NAME 64

struct key_id {
    uint8_t bytes[64];
    size_t len;
};

gnutls_datum_t datum_of(struct str bytes)
{
    return (gnutls_datum_t){(unsigned char *)bytes.ptr, (unsigned)bytes.len};
}

static void free_certificate(void *certificate)
{
    gnutls_x509_crt_deinit(certificate);
}

static void free_key(void *key)
{
    gnutls_x509_privkey_deinit(key);
}

gnutls_x509_crt_t certificate_blank(struct arena *arena)
{
    gnutls_x509_crt_t certificate = NULL;
    gnutls_x509_crt_init(&certificate);
    arena_defer(arena, free_certificate, must(certificate));
    return certificate;
}

gnutls_x509_privkey_t key_blank(struct arena *arena)
{
    gnutls_x509_privkey_t key = NULL;
    gnutls_x509_privkey_init(&key);
    arena_defer(arena, free_key, must(key));
    return key;
}

/* P-256 is quick enough to make and use on an event loop. */
gnutls_x509_privkey_t key_generate(struct arena *arena, struct error *err)
{
    gnutls_x509_privkey_t key = key_blank(arena);
    int code = gnutls_x509_privkey_generate(key, GNUTLS_PK_ECDSA,
                                            GNUTLS_CURVE_TO_BITS(GNUTLS_ECC_CURVE_SECP256R1), 0);
    return code >= 0 || FAIL(err, "cannot make a key: %s", gnutls_strerror(code)) ? key : NULL;
}

static struct key_id id_of_key(gnutls_x509_privkey_t key)
{
    struct key_id id = {.len = sizeof id.bytes};
    if (gnutls_x509_privkey_get_key_id(key, 0, id.bytes, &id.len) < 0)
        id.len = 0;
    return id;
}

bool key_fits(gnutls_x509_privkey_t key, gnutls_x509_crt_t certificate)
{
    struct key_id wanted = {.len = sizeof wanted.bytes}, id = id_of_key(key);
    return gnutls_x509_crt_get_key_id(certificate, 0, wanted.bytes, &wanted.len) >= 0 &&
           wanted.len == id.len && memcmp(wanted.bytes, id.bytes, id.len) == 0;
}

/* A certificate being filled in. It remembers its first error, so that one check suffices. */
struct draft {
    gnutls_x509_crt_t certificate;
    int code;
};

static void note(struct draft *draft, int code)
{
    if (draft->code >= 0)
        draft->code = code;
}

static void add_name(struct draft *draft, const char *oid, const char *value)
{
    note(draft,
         gnutls_x509_crt_set_dn_by_oid(draft->certificate, oid, 0, value, (unsigned)strlen(value)));
}

static struct draft begin(struct arena *arena, gnutls_x509_privkey_t key, time_t days)
{
    struct draft draft = {certificate_blank(arena), 0};
    struct key_id id = id_of_key(key);
    struct digest serial = digest_random();
    time_t now = clock_wall() / 1000;
    serial.bytes[0] = (serial.bytes[0] & 0x3f) | 0x40; /* positive, and with no leading zero */
    note(&draft, gnutls_x509_crt_set_version(draft.certificate, 3));
    note(&draft, gnutls_x509_crt_set_key(draft.certificate, key));
    note(&draft, gnutls_x509_crt_set_serial(draft.certificate, serial.bytes, SERIAL_SIZE));
    note(&draft, gnutls_x509_crt_set_activation_time(draft.certificate, now - BACKDATING));
    note(&draft, gnutls_x509_crt_set_expiration_time(draft.certificate, now + days * DAY_SECONDS));
    note(&draft, gnutls_x509_crt_set_subject_key_id(draft.certificate, id.bytes, id.len));
    add_name(&draft, GNUTLS_OID_X520_ORGANIZATION_NAME, "soapdish");
    return draft;
}

static gnutls_x509_crt_t sign(struct draft *draft, struct signer issuer, struct error *err)
{
    note(draft, gnutls_x509_crt_sign2(draft->certificate, issuer.certificate, issuer.key,
                                      GNUTLS_DIG_SHA256, 0));
    if (draft->code < 0)
        error_set(err, "cannot make a certificate: %s", gnutls_strerror(draft->code));
    return draft->code < 0 ? NULL : draft->certificate;
}

gnutls_x509_crt_t certificate_of_authority(struct arena *arena, gnutls_x509_privkey_t key,
                                           struct error *err)
{
    struct draft draft = begin(arena, key, AUTHORITY_DAYS);
    const struct key_id id = id_of_key(key);
    add_name(&draft, GNUTLS_OID_X520_COMMON_NAME,
             arena_printf(arena, "soapdish CA %02X%02X%02X%02X", id.bytes[0], id.bytes[1],
                          id.bytes[2], id.bytes[3]));
    note(&draft, gnutls_x509_crt_set_basic_constraints(draft.certificate, 1, 0));
    note(&draft, gnutls_x509_crt_set_key_usage(draft.certificate,
                                               GNUTLS_KEY_KEY_CERT_SIGN | GNUTLS_KEY_CRL_SIGN));
    return sign(&draft, (struct signer){draft.certificate, key}, err);
}

static void add_host(struct draft *draft, struct str host)
{
    uint8_t address[16];
    unsigned size = inet_pton(AF_INET, host.ptr, address) == 1    ? 4
                    : inet_pton(AF_INET6, host.ptr, address) == 1 ? 16
                                                                  : 0;
    host.len -= str_ends_nocase(host, ".");
    note(draft, size ? gnutls_x509_crt_set_subject_alt_name(
                           draft->certificate, GNUTLS_SAN_IPADDRESS, address, size, GNUTLS_FSAN_SET)
                     : gnutls_x509_crt_set_subject_alt_name(draft->certificate, GNUTLS_SAN_DNSNAME,
                                                            host.ptr, (unsigned)host.len,
                                                            GNUTLS_FSAN_SET));
}

gnutls_x509_crt_t certificate_of_host(struct arena *arena, const char *host,
                                      gnutls_x509_privkey_t key, struct signer issuer,
                                      struct error *err)
{
    struct draft draft = begin(arena, key, HOST_DAYS);
    gnutls_x509_crt_t certificate = draft.certificate;
    struct key_id id = {.len = sizeof id.bytes};
    if (gnutls_x509_crt_get_subject_key_id(issuer.certificate, id.bytes, &id.len, NULL) < 0)
        id = id_of_key(issuer.key);
    if (strlen(host) <= LONGEST_COMMON_NAME)
        add_name(&draft, GNUTLS_OID_X520_COMMON_NAME, host);
    add_host(&draft, str_of(host));
    note(&draft, gnutls_x509_crt_set_authority_key_id(certificate, id.bytes, id.len));
    note(&draft, gnutls_x509_crt_set_basic_constraints(certificate, 0, -1));
    note(&draft, gnutls_x509_crt_set_key_usage(certificate, GNUTLS_KEY_DIGITAL_SIGNATURE));
    note(&draft, gnutls_x509_crt_set_key_purpose_oid(certificate, GNUTLS_KP_TLS_WWW_SERVER, 0));
    return sign(&draft, issuer, err);
}

static struct str adopt(struct arena *arena, gnutls_datum_t datum)
{
    struct str bytes = arena_copy(arena, (struct str){must(datum.data), datum.size});
    gnutls_free(datum.data);
    return bytes;
}

struct str certificate_export(struct arena *arena, gnutls_x509_crt_t certificate,
                              gnutls_x509_crt_fmt_t format)
{
    gnutls_datum_t datum = {0};
    gnutls_x509_crt_export2(certificate, format, &datum);
    return adopt(arena, datum);
}

struct str key_export(struct arena *arena, gnutls_x509_privkey_t key)
{
    gnutls_datum_t datum = {0};
    gnutls_x509_privkey_export2_pkcs8(key, GNUTLS_X509_FMT_PEM, NULL, GNUTLS_PKCS_PLAIN, &datum);
    return adopt(arena, datum);
}

bool x509_file_read(struct arena *arena, const char *path, gnutls_datum_t *bytes,
                    gnutls_x509_crt_fmt_t *format, struct error *err)
{
    struct str raw;
    if (!file_read(arena, AT_FDCWD, path, &raw, err))
        return false;
    struct str text = text_as_utf8(arena, raw);
    bool is_pem = str_find(text, "-----BEGIN") < text.len;
    *format = is_pem ? GNUTLS_X509_FMT_PEM : GNUTLS_X509_FMT_DER;
    *bytes = datum_of(is_pem ? text : raw);
    return true;
}
