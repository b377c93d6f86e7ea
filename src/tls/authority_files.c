#include "tls/authority_files.h"

#include "base/clock.h"
#include "base/descriptor.h"
#include "base/file.h"
#include "base/log.h"
#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define AUTHORITY_FILE "ca.pem"
#define KEY_FILE "ca-key.pem"
#define LOCK_FILE "ca.lock"
#define REMEDY "restore it, or delete " AUTHORITY_FILE " and " KEY_FILE " to have a new CA made"

static bool is_missing(int dir, const char *name)
{
    return faccessat(dir, name, F_OK, 0) != 0 && errno == ENOENT;
}

static bool save(int dir, const char *name, struct str content, struct error *err)
{
    return file_replace(dir, name, content, true, err) &&
           (descriptor_sync(dir) || FAIL_ERRNO(err, "cannot sync %s", name));
}

static bool read_pem(struct arena *arena, int dir, const char *name, gnutls_datum_t *pem,
                     struct error *err)
{
    struct str bytes;
    if (!file_read(arena, dir, name, &bytes, err))
        return false;
    *pem = datum_of(text_as_utf8(arena, bytes));
    return true;
}

static bool open_key(struct arena *arena, int dir, struct signer *signer, struct error *err)
{
    gnutls_datum_t pem;
    if (is_missing(dir, KEY_FILE) && !is_missing(dir, AUTHORITY_FILE))
        return FAIL(err, KEY_FILE " is missing; " REMEDY);
    if (is_missing(dir, KEY_FILE))
        return (signer->key = key_generate(arena, err)) &&
               save(dir, KEY_FILE, key_export(arena, signer->key), err);
    /* A copy from a backup may have another mode. */
    if (fchmodat(dir, KEY_FILE, 0600, 0) != 0 && errno != EROFS)
        log_line(LOG_WARN, "cannot make " KEY_FILE " private: %s", strerror(errno));
    signer->key = key_blank(arena);
    return read_pem(arena, dir, KEY_FILE, &pem, err) &&
           (gnutls_x509_privkey_import2(signer->key, &pem, GNUTLS_X509_FMT_PEM, NULL, 0) >= 0 ||
            FAIL(err, KEY_FILE " holds no unencrypted key in PEM; " REMEDY));
}

static bool check(struct signer signer, struct error *err)
{
    time_t expires = gnutls_x509_crt_get_expiration_time(signer.certificate);
    if (!key_fits(signer.key, signer.certificate))
        return FAIL(err, KEY_FILE " is not the key of " AUTHORITY_FILE "; " REMEDY);
    if (gnutls_x509_crt_get_ca_status(signer.certificate, NULL) != 1)
        return FAIL(err, AUTHORITY_FILE " is not the certificate of a CA; " REMEDY);
    if (expires < clock_wall() / 1000)
        return FAIL(err, AUTHORITY_FILE " expired at %s; delete it, and install the new one",
                    time_as_iso((int64_t)expires * 1000).text);
    return true;
}

static bool open_certificate(struct arena *arena, int dir, struct signer *signer, struct error *err)
{
    gnutls_datum_t pem;
    if (is_missing(dir, AUTHORITY_FILE))
        return (signer->certificate = certificate_of_authority(arena, signer->key, err)) &&
               save(dir, AUTHORITY_FILE,
                    certificate_export(arena, signer->certificate, GNUTLS_X509_FMT_PEM), err);
    signer->certificate = certificate_blank(arena);
    return read_pem(arena, dir, AUTHORITY_FILE, &pem, err) &&
           (gnutls_x509_crt_import(signer->certificate, &pem, GNUTLS_X509_FMT_PEM) >= 0 ||
            FAIL(err, AUTHORITY_FILE " holds no certificate in PEM; " REMEDY)) &&
           check(*signer, err);
}

static bool open_files(struct arena *arena, int dir, struct signer *signer, struct error *err)
{
    return open_key(arena, dir, signer, err) && open_certificate(arena, dir, signer, err);
}

/* Several processes may share the directory, and must end up with one CA. The lock is not on the
 * directory itself, which they may hold for other ends. Where none can be made, nor can the CA. */
static bool make_files(struct arena *arena, int dir, const char *path, struct signer *signer,
                       struct error *err)
{
    int lock = openat(dir, LOCK_FILE, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (lock < 0)
        return FAIL_ERRNO(err, "cannot create " LOCK_FILE);
    flock(lock, LOCK_EX);
    bool is_new = is_missing(dir, AUTHORITY_FILE), ok = open_files(arena, dir, signer, err);
    if (ok) /* whoever waits for it, or comes later, finds both files */
        unlinkat(dir, LOCK_FILE, 0);
    close(lock);
    if (ok && is_new)
        log_line(LOG_INFO, "made the CA %s/" AUTHORITY_FILE ", which HTTPS clients must trust",
                 path);
    return ok;
}

bool authority_files_open(struct arena *arena, const char *dir, struct signer *signer,
                          struct error *err)
{
    if (!dir_create(dir, err))
        return false;
    int fd = open(dir, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd < 0)
        return FAIL_ERRNO(err, "cannot open %s", dir);
    bool ok = is_missing(fd, AUTHORITY_FILE) ? make_files(arena, fd, dir, signer, err)
                                             : open_files(arena, fd, signer, err);
    close(fd);
    return ok || FAIL_WITHIN(err, "the CA in %s", dir);
}
