#include "cli/child.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static const char *java_options(struct arena *arena, const char *address)
{
    const char *colon = strrchr(address, ':'), *before = getenv("JAVA_TOOL_OPTIONS");
    struct buf out = {0};
    buf_printf(&out, "JAVA_TOOL_OPTIONS=%s%s-Dhttp.nonProxyHosts=", before ? before : "",
               before ? " " : "");
    for (int secure = 0; secure <= 1; secure++)
        buf_printf(&out, " -Dhttp%s.proxyHost=%.*s -Dhttp%s.proxyPort=%s", secure ? "s" : "",
                   (int)(colon - address), address, secure ? "s" : "", colon + 1);
    return arena_adopt(arena, &out).ptr;
}

/* Without no_proxy, since a request that went round the proxy would reach the real service. */
static struct words environment_for(struct arena *arena, const char *address)
{
    static const char *const proxy_names[] = {"http_proxy", "HTTP_PROXY", "https_proxy",
                                              "HTTPS_PROXY", "SOAPDISH_URL"};
    struct words variables = {0};
    for (char **variable = environ; *variable; variable++) {
        struct str rest = str_of(*variable);
        if (!str_among(str_cut(&rest, "="),
                       "http_proxy https_proxy all_proxy no_proxy SOAPDISH_URL "
                       "JAVA_TOOL_OPTIONS NODE_USE_ENV_PROXY"))
            words_add(arena, &variables, *variable);
    }
    for (size_t i = 0; i < COUNT(proxy_names); i++)
        words_add(arena, &variables, arena_printf(arena, "%s=http://%s", proxy_names[i], address));
    words_add(arena, &variables, java_options(arena, address));
    words_add(arena, &variables, "NODE_USE_ENV_PROXY=1");
    words_add(arena, &variables, NULL);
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

pid_t child_start(struct arena *arena, struct words command, const char *address,
                  const fd_set *inherited, struct error *err)
{
    for (int fd = 0; fd < FD_SETSIZE; fd++)
        if (!FD_ISSET(fd, inherited))
            fcntl(fd, F_SETFD, FD_CLOEXEC);
    char **arguments = arena_alloc(arena, (command.count + 1) * sizeof *arguments);
    memcpy(arguments, command.items, command.count * sizeof *arguments);

    /* It must not inherit what the proxy blocks and ignores. */
    posix_spawnattr_t attributes;
    sigset_t signals;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
    sigemptyset(&signals);
    posix_spawnattr_setsigmask(&attributes, &signals);
    sigaddset(&signals, SIGPIPE);
    sigaddset(&signals, SIGXFSZ);
    posix_spawnattr_setsigdefault(&attributes, &signals);

    pid_t child;
    int code = posix_spawnp(&child, arguments[0], NULL, &attributes, arguments,
                            (char **)environment_for(arena, address).items);
    posix_spawnattr_destroy(&attributes);
    errno = code;
    if (code)
        error_set_errno(err, "cannot run %s", arguments[0]);
    return code ? 0 : child;
}

bool child_has_ended(pid_t child, int *status)
{
    int how;
    if (waitpid(child, &how, WNOHANG) != child)
        return false;
    *status = WIFEXITED(how) ? WEXITSTATUS(how) : 128 + WTERMSIG(how);
    return true;
}
