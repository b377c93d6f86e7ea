#include "cli/child.h"

#include "base/file.h"
#include "base/scratch_file.h"
#include "cli/spawn.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct trust_files {
    const char *pem, *java;
};

static void remove_path(void *path)
{
    remove(path);
}

static bool write_temporary(struct arena *arena, const char *path, struct str content,
                            struct error *err)
{
    arena_defer(arena, remove_path, (char *)path);
    return file_replace(AT_FDCWD, path, content, false, err);
}

static bool write_trust(struct arena *arena, struct trust trust, struct trust_files *files,
                        struct error *err)
{
    const char *parent = scratch_dir();
    char *dir = arena_printf(arena, "%s/soapdish-XXXXXX", parent);
    if (!mkdtemp(dir))
        return FAIL_ERRNO(err, "cannot create a directory in %s", parent);
    arena_defer(arena, remove_path, dir);
    files->pem = arena_printf(arena, "%s/ca.pem", dir);
    files->java = arena_printf(arena, "%s/ca.jks", dir);
    return write_temporary(arena, files->pem, trust_as_pem(arena, trust), err) &&
           write_temporary(arena, files->java, trust_as_java_store(arena, trust), err);
}

static const char *java_options(struct arena *arena, const char *address, const char *store)
{
    const char *colon = strrchr(address, ':'), *before = getenv("JAVA_TOOL_OPTIONS");
    struct buf out = {0};
    buf_printf(&out, "JAVA_TOOL_OPTIONS=%s%s-Dhttp.nonProxyHosts=", before ? before : "",
               before ? " " : "");
    for (int secure = 0; secure <= 1; secure++)
        buf_printf(&out, " -Dhttp%s.proxyHost=%.*s -Dhttp%s.proxyPort=%s", secure ? "s" : "",
                   (int)(colon - address), address, secure ? "s" : "", colon + 1);
    buf_printf(&out,
               " -Djavax.net.ssl.trustStore=\"%s\" -Djavax.net.ssl.trustStoreType=JKS"
               " -Djavax.net.ssl.trustStorePassword=" TRUST_STORE_PASSWORD,
               store);
    return arena_adopt(arena, &out).ptr;
}

static void set_all(struct arena *arena, struct words *variables, const char *names,
                    const char *value)
{
    for (struct str rest = str_of(names); rest.len;) {
        struct str name = str_cut(&rest, " ");
        words_add(arena, variables, arena_printf(arena, "%.*s=%s", STR_ARG(name), value));
    }
}

static struct words variables_for(struct arena *arena, const struct child_plan *plan,
                                  struct trust_files files)
{
    struct words variables = {0};
    set_all(arena, &variables, "http_proxy HTTP_PROXY https_proxy HTTPS_PROXY SOAPDISH_URL",
            arena_printf(arena, "http://%s%s", plan->userinfo, plan->address));
    set_all(arena, &variables,
            "SOAPDISH_CA SSL_CERT_FILE CURL_CA_BUNDLE REQUESTS_CA_BUNDLE NODE_EXTRA_CA_CERTS "
            "GIT_SSL_CAINFO AWS_CA_BUNDLE",
            files.pem);
    words_add(arena, &variables, java_options(arena, plan->address, files.java));
    words_add(arena, &variables, "NODE_USE_ENV_PROXY=1");
    return variables;
}

fd_set child_inheritance(void)
{
    fd_set open = {0};
    for (int fd = 0; fd < FD_SETSIZE; fd++)
        if (fcntl(fd, F_GETFD) >= 0)
            FD_SET(fd, &open);
    return open;
}

pid_t child_start(struct arena *arena, const struct child_plan *plan, struct error *err)
{
    struct trust_files files;
    if (!write_trust(arena, plan->trust, &files, err)) {
        errno = EIO; /* not ENOENT, which would say that there is no such command */
        return 0;
    }
    for (int fd = 0; fd < FD_SETSIZE; fd++)
        if (!FD_ISSET(fd, plan->inherited))
            fcntl(fd, F_SETFD, FD_CLOEXEC);
    /* A request that went round the proxy would reach the real service. */
    struct spawn_plan spawning = {.command = plan->command,
                                  .variables = variables_for(arena, plan, files),
                                  .withheld = "http_proxy https_proxy all_proxy no_proxy"};
    return spawn(arena, &spawning, err);
}
