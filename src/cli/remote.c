#include "cli/remote.h"

#include "admin/page.h"
#include "cli/state.h"
#include "http/client.h"

#include <ctype.h>
#include <errno.h>
#include <unistd.h>

#define CONNECT_TIMEOUT_MS 5000

struct inquiry {
    struct loop *loop;
    struct transfer *transfer;
};

static void on_progress(void *arg)
{
    struct inquiry *inquiry = arg;
    if (inquiry->transfer->result != TRANSFER_RUNNING)
        loop_stop(inquiry->loop);
}

static json_t *read_reply(struct arena *arena, const struct transfer *transfer, struct error *err)
{
    if (transfer->result != TRANSFER_DONE) {
        error_set(err, "the proxy did not answer: %s", transfer->failure);
        return NULL;
    }
    json_t *value = json_from_text(arena, stream_peek(&transfer->body), err);
    if (value && transfer->response.status != 200)
        error_set(err, "%s", json_get_text(value, "error"));
    return transfer->response.status == 200 ? value : NULL;
}

static json_t *send_request(struct arena *arena, const struct request *request, struct error *err)
{
    static const struct client_settings settings = {.via = "",
                                                    .connect_timeout = CONNECT_TIMEOUT_MS};
    struct inquiry inquiry = {.loop = loop_new(err)};
    if (!inquiry.loop)
        return NULL;
    struct task owner = {.run = on_progress, .arg = &inquiry};
    struct client *client = client_new(inquiry.loop, &settings);
    inquiry.transfer = transfer_start(
        client, &(struct transfer_plan){.request = request, .sending = SEND_ONCE, .owner = &owner});
    stream_set_window(&inquiry.transfer->body, BUF_DEFAULT_LIMIT);
    loop_run(inquiry.loop);
    json_t *value = read_reply(arena, inquiry.transfer, err);
    transfer_free(inquiry.transfer);
    task_cancel(&owner);
    client_free(client);
    loop_free(inquiry.loop);
    return value;
}

/* The lock shows that the address is still the proxy's, and so that the token may go there. */
bool remote_find(const struct options *options, const char **address, const char **token,
                 struct error *err)
{
    struct state state;
    if (!state_locate(options, &state, err))
        return false;
    bool is_claimed = state_is_claimed(&state);
    if (!is_claimed && access(state.dir, W_OK) != 0 && (errno == EROFS || errno == EACCES))
        return FAIL_ERRNO(err, "no proxy can be reached through %s, which is not writable",
                          state.dir);
    if (!is_claimed)
        return FAIL(err, "no proxy is running on %s; start one with `soapdish serve`", state.dir);
    if (!state_read(&state, "lock", address, NULL) || !**address)
        return FAIL(err, "the proxy on %s is starting or stopping; try again", state.dir);
    return state_read(&state, "token", token, err);
}

json_t *remote_ask(const struct options *options, struct remote_call call, struct error *err)
{
    struct arena *arena = options->arena;
    struct request request = {.method = call.method};
    const char *address, *token;
    json_adopt(arena, call.body);
    if (!remote_find(options, &address, &token, err) ||
        !url_parse(arena,
                   arena_printf(arena, "http://%s" PAGES_PREFIX "api/%s", address, call.path),
                   &request.url, err))
        return NULL;
    headers_add(arena, &request.headers, "Authorization", arena_printf(arena, "Bearer %s", token));
    if (call.body) {
        headers_add(arena, &request.headers, "Content-Type", "application/json");
        request.body = json_to_text(arena, call.body, JSON_COMPACT);
    }
    return send_request(arena, &request, err);
}

bool remote_show(const struct options *options, struct remote_call call, show_fn *show,
                 struct error *err)
{
    return print_report(options, remote_ask(options, call, err), show);
}

const char *remote_path(const struct options *options, const char *prefix)
{
    struct buf path = {0};
    const char *name = options->operands.items[0];
    buf_printf(&path, "%s/%s", prefix, *name ? "" : "%20");
    for (const unsigned char *c = (const unsigned char *)name; *c; c++)
        buf_printf(&path, isalnum(*c) || *c == '-' ? "%c" : "%%%02X", *c);
    return arena_adopt(options->arena, &path).ptr;
}
