#include "tls/authority.h"

#include "base/clock.h"
#include "base/hash.h"
#include "base/map.h"
#include "tls/authority_files.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#define MOST_LEAVES 1000
#define LEAF_REUSE_MS ((int64_t)DAY_SECONDS * 1000)

struct leaf {
    atomic_uint references;
    gnutls_certificate_credentials_t credentials;
    int64_t made; /* wall clock */
};

struct authority {
    char *dir;
    pthread_mutex_t lock;
    struct arena arena;
    struct signer signer;
    gnutls_x509_privkey_t leaf_key; /* one for all hosts; NULL until the rest is ready */
    struct authority_facts facts;
    struct map leaves; /* by host */
};

struct authority *authority_new(const char *dir)
{
    struct authority *authority = xalloc(sizeof *authority);
    authority->dir = dir ? xstrdup(dir) : NULL;
    pthread_mutex_init(&authority->lock, NULL);
    return authority;
}

static void forget_leaf(void *leaf)
{
    leaf_release(leaf);
}

void authority_free(struct authority *authority)
{
    if (!authority)
        return;
    map_clear(&authority->leaves, forget_leaf);
    arena_free(&authority->arena);
    pthread_mutex_destroy(&authority->lock);
    free(authority->dir);
    free(authority);
}

static const char *fingerprint_of(struct arena *arena, struct str der)
{
    struct digest digest = digest_of(der);
    struct buf text = {0};
    for (size_t i = 0; i < DIGEST_SIZE; i++)
        buf_printf(&text, "%s%02X", i ? ":" : "", digest.bytes[i]);
    return arena_adopt(arena, &text).ptr;
}

static struct authority_facts facts_of(struct arena *arena, gnutls_x509_crt_t certificate)
{
    char name[256] = "";
    size_t size = sizeof name;
    gnutls_x509_crt_get_dn_by_oid(certificate, GNUTLS_OID_X520_COMMON_NAME, 0, 0, name, &size);
    struct str der = certificate_export(arena, certificate, GNUTLS_X509_FMT_DER);
    return (struct authority_facts){
        .pem = certificate_export(arena, certificate, GNUTLS_X509_FMT_PEM),
        .der = der,
        .name = arena_text(arena, str_of(name)),
        .fingerprint = fingerprint_of(arena, der),
        .expires = (int64_t)gnutls_x509_crt_get_expiration_time(certificate) * 1000,
    };
}

static bool make_unsaved(struct arena *arena, struct signer *signer, struct error *err)
{
    return (signer->key = key_generate(arena, err)) &&
           (signer->certificate = certificate_of_authority(arena, signer->key, err));
}

/* With the lock held. */
static bool prepare(struct authority *authority, struct error *err)
{
    struct arena *arena = &authority->arena;
    struct signer *signer = &authority->signer;
    if (authority->leaf_key)
        return true;
    if (authority->dir ? authority_files_open(arena, authority->dir, signer, err)
                       : make_unsaved(arena, signer, err)) {
        authority->facts = facts_of(arena, signer->certificate);
        authority->leaf_key = key_generate(arena, err);
    }
    if (!authority->leaf_key)
        arena_free(arena);
    return authority->leaf_key != NULL;
}

const struct authority_facts *authority_facts(struct authority *authority, struct error *err)
{
    pthread_mutex_lock(&authority->lock);
    bool ready = prepare(authority, err);
    pthread_mutex_unlock(&authority->lock);
    return ready ? &authority->facts : NULL;
}

static struct leaf *blank_leaf(void)
{
    struct leaf *leaf = xalloc(sizeof *leaf);
    atomic_init(&leaf->references, 1);
    leaf->made = clock_wall();
    gnutls_certificate_allocate_credentials(&leaf->credentials);
    return leaf;
}

struct leaf *leaf_read(const char *chain_path, const char *key_path, struct error *err)
{
    struct leaf *leaf = blank_leaf();
    int code = gnutls_certificate_set_x509_key_file(must(leaf->credentials), chain_path, key_path,
                                                    GNUTLS_X509_FMT_PEM);
    if (code >= 0)
        return leaf;
    error_set(err, "cannot use the certificate %s with the key %s: %s", chain_path, key_path,
              gnutls_strerror(code));
    leaf_release(leaf);
    return NULL;
}

static struct leaf *make_leaf(struct authority *authority, const char *host, struct error *err)
{
    struct arena arena = {0};
    struct leaf *leaf = blank_leaf();
    gnutls_x509_crt_t chain[] = {
        certificate_of_host(&arena, host, authority->leaf_key, authority->signer, err),
        authority->signer.certificate,
    };
    int code = chain[0] ? gnutls_certificate_set_x509_key(must(leaf->credentials), chain,
                                                          COUNT(chain), authority->leaf_key)
                        : 0;
    arena_free(&arena);
    if (chain[0] &&
        (code >= 0 || FAIL(err, "cannot use its certificate: %s", gnutls_strerror(code))))
        return leaf;
    leaf_release(leaf);
    return NULL;
}

/* With the lock held. One from before the clock was set back might not be valid yet. */
static struct leaf *current_leaf(struct authority *authority, const char *host, struct error *err)
{
    struct leaf *leaf = map_get(&authority->leaves, str_of(host));
    if (leaf && llabs(clock_wall() - leaf->made) < LEAF_REUSE_MS)
        return leaf;
    leaf_release(map_remove(&authority->leaves, str_of(host)));
    if (authority->leaves.count >= MOST_LEAVES)
        map_clear(&authority->leaves, forget_leaf);
    leaf = make_leaf(authority, host, err);
    if (leaf)
        map_put(&authority->leaves, str_of(host), leaf);
    return leaf;
}

struct leaf *authority_leaf(struct authority *authority, const char *host, struct error *err)
{
    pthread_mutex_lock(&authority->lock);
    struct leaf *leaf = prepare(authority, err) ? current_leaf(authority, host, err) : NULL;
    if (leaf)
        leaf_hold(leaf);
    pthread_mutex_unlock(&authority->lock);
    return leaf;
}

gnutls_certificate_credentials_t leaf_credentials(const struct leaf *leaf)
{
    return leaf->credentials;
}

struct leaf *leaf_hold(struct leaf *leaf)
{
    atomic_fetch_add(&leaf->references, 1);
    return leaf;
}

void leaf_release(struct leaf *leaf)
{
    if (!leaf || atomic_fetch_sub(&leaf->references, 1) > 1)
        return;
    gnutls_certificate_free_credentials(leaf->credentials);
    free(leaf);
}
