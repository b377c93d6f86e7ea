/* libcurl reads only some formats, which depend on its TLS library, and only from a path. So each
 * certificate is converted here, into a file that exists only in memory. */
#include "tls/client_certs.h"

#include "base/clock.h"
#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "tls/certificate.h"

#include <gnutls/pkcs12.h>
#include <stdio.h>
#include <string.h>

struct bundle {
    gnutls_x509_crt_t *certificates;
    unsigned count;
    gnutls_x509_privkey_t key;
};

struct client_cert *client_certs_entry(struct arena *arena, struct client_certs *certs,
                                       struct str host)
{
    for (struct client_cert *each = certs->first; each; each = each->next)
        if (str_is_nocase(host, each->host))
            return each;
    struct client_cert *cert = ARENA_NEW(arena, struct client_cert);
    *cert = (struct client_cert){.next = certs->first, .host = text_lower(arena, host)};
    return certs->first = cert;
}

static void free_bundle(struct bundle *bundle)
{
    for (unsigned i = 0; i < bundle->count; i++)
        gnutls_x509_crt_deinit(bundle->certificates[i]);
    gnutls_free(bundle->certificates);
    gnutls_x509_privkey_deinit(bundle->key);
}

/* False if it is not PKCS #12. One that cannot be opened leaves the bundle empty. */
static bool read_pkcs12(struct bundle *bundle, const gnutls_datum_t *bytes, const char *password)
{
    gnutls_pkcs12_t archive = NULL;
    gnutls_pkcs12_init(&archive);
    bool found = gnutls_pkcs12_import(must(archive), bytes, GNUTLS_X509_FMT_DER, 0) >= 0;
    if (found && gnutls_pkcs12_simple_parse(archive, password ? password : "", &bundle->key,
                                            &bundle->certificates, &bundle->count, NULL, NULL, NULL,
                                            GNUTLS_PKCS12_SP_INCLUDE_SELF_SIGNED) < 0)
        *bundle = (struct bundle){0};
    gnutls_pkcs12_deinit(archive);
    return found;
}

static bool read_key(struct arena *arena, const struct client_cert *cert, struct bundle *bundle,
                     struct error *err)
{
    const char *path = cert->key_file ? cert->key_file : cert->file;
    gnutls_datum_t bytes;
    gnutls_x509_crt_fmt_t format;
    if (!x509_file_read(arena, path, &bytes, &format, err))
        return false;
    gnutls_x509_privkey_init(&bundle->key);
    int code = gnutls_x509_privkey_import2(must(bundle->key), &bytes, format, cert->password, 0);
    return code >= 0 ||
           FAIL(err, "%s holds no key that can be read; see --client-key and --client-password",
                path);
}

static bool read_bundle(struct arena *arena, const struct client_cert *cert, struct bundle *bundle,
                        struct error *err)
{
    gnutls_datum_t bytes;
    gnutls_x509_crt_fmt_t format;
    if (!cert->file)
        return FAIL(err, "there is a key or a password, but no --client-cert");
    if (!x509_file_read(arena, cert->file, &bytes, &format, err))
        return false;
    if (read_pkcs12(bundle, &bytes, cert->password))
        return (bundle->key && bundle->count) ||
               FAIL(err, "cannot open %s; is --client-password right?", cert->file);
    if (gnutls_x509_crt_list_import2(&bundle->certificates, &bundle->count, &bytes, format, 0) <
        0) {
        *bundle = (struct bundle){0};
        return FAIL(err, "%s holds no certificate in PEM, DER or PKCS #12", cert->file);
    }
    return read_key(arena, cert, bundle, err);
}

/* The key's own certificate first, wherever the file had it. */
static bool as_pem(struct arena *arena, const struct client_cert *cert, const struct bundle *bundle,
                   struct str *pem, struct error *err)
{
    unsigned own = 0;
    while (own < bundle->count && !key_fits(bundle->key, bundle->certificates[own]))
        own++;
    if (own == bundle->count)
        return FAIL(err, "the key is not that of any certificate in %s", cert->file);
    if (gnutls_x509_crt_get_expiration_time(bundle->certificates[own]) < clock_wall() / 1000)
        log_line(LOG_WARN, "the client certificate in %s has expired", cert->file);
    *pem = certificate_export(arena, bundle->certificates[own], GNUTLS_X509_FMT_PEM);
    for (unsigned i = 0; i < bundle->count; i++)
        if (i != own)
            *pem = text_concat(
                arena, *pem,
                certificate_export(arena, bundle->certificates[i], GNUTLS_X509_FMT_PEM));
    *pem = text_concat(arena, *pem, key_export(arena, bundle->key));
    return true;
}

/* A pattern would match no origin, and the certificate would go unused without a word. */
static bool check_host(const char *host, struct error *err)
{
    return !strpbrk(host, "*^$\\") ||
           FAIL(err, "that is a pattern; give each host by its exact name");
}

bool client_certs_load(struct arena *arena, const struct client_certs *certs, struct error *err)
{
    for (struct client_cert *cert = certs->first; cert; cert = cert->next) {
        struct arena scratch = {0};
        struct bundle bundle = {0};
        struct str pem;
        bool ok = check_host(cert->host, err) && read_bundle(&scratch, cert, &bundle, err) &&
                  as_pem(&scratch, cert, &bundle, &pem, err) &&
                  (cert->pem_path = file_in_memory(arena, pem, err));
        free_bundle(&bundle);
        arena_free(&scratch);
        if (!ok)
            return FAIL_WITHIN(err, "the client certificate for %s", cert->host);
    }
    return true;
}

const char *client_certs_find(const struct client_certs *certs, const char *host, unsigned port)
{
    const char *found = NULL;
    char with_port[300];
    snprintf(with_port, sizeof with_port, "%s:%u", host, port);
    for (const struct client_cert *each = certs->first; each; each = each->next) {
        if (text_equal(each->host, with_port))
            return each->pem_path;
        if (text_equal(each->host, host))
            found = each->pem_path;
    }
    return found;
}
