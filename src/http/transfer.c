/* One request through libcurl, from its connection to its end. */
#include "http/client_internal.h"

#include "base/clock.h"
#include "http/socket.h"

#include <ctype.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct job {
    struct transfer transfer;
    struct handle handle;
    struct client *client;
    struct transfer_plan plan;
    struct arena arena;
    struct task resume;
    int paused; /* CURLPAUSE_ bits */
    bool sent;
    bool reusable;               /* its handle is, if all goes well */
    bool guarded;                /* it must keep away from local addresses */
    bool kept_away, let_through; /* for some address of the origin */
    int socket;
    struct headers received;
    size_t head_size;
    const char *veto; /* why one of our callbacks stopped the transfer */
    char detail[CURL_ERROR_SIZE];
};

/* Connecting */

static bool is_barred(const struct job *job, const struct address *address)
{
    return (job->guarded && address_is_local(address)) ||
           (job->plan.fence && fence_bars(job->plan.fence, address));
}

/* libcurl calls this for each address of the origin that it tries. */
static curl_socket_t open_guarded(void *arg, curlsocktype purpose, struct curl_sockaddr *raw)
{
    (void)purpose;
    struct job *job = arg;
    struct address address = {.len = raw->addrlen};
    memcpy(&address.storage, &raw->addr, raw->addrlen);
    bool barred = is_barred(job, &address);
    job->kept_away |= barred;
    job->let_through |= !barred;
    return barred ? CURL_SOCKET_BAD : socket_open(raw->family, raw->protocol);
}

/* A kept-alive connection may have been opened for a client that could go anywhere. */
static bool may_use_connection(struct job *job, const char *remote_ip)
{
    struct transfer *transfer = &job->transfer;
    if (job->client->settings->parent_proxy)
        return true;
    address_from_host(remote_ip, &transfer->address);
    transfer->local |= address_is_local(&transfer->address);
    transfer->barred = is_barred(job, &transfer->address);
    return !transfer->barred;
}

static bool has_new_connection(const struct job *job)
{
    long opened = 0;
    curl_easy_getinfo(job->handle.easy, CURLINFO_NUM_CONNECTS, &opened);
    return opened > 0;
}

/* libcurl 7.88 takes what has come on an idle connection, such as a parting 408 or a surplus reply,
 * for the answer to the next request, which may be another user's. Once the connection is cut, it
 * fails to send a byte, and tries again. */
static bool leaves_tainted_connection(struct job *job, const struct ends *ends)
{
    if (!dialled_cut_if_unread(&job->client->dialled, ends))
        return false;
    curl_easy_setopt(job->handle.easy, CURLOPT_FRESH_CONNECT, 1L); /* the others may be no better */
    job->reusable = false;
    return true;
}

/* Sending */

/* libcurl calls this before each attempt. A second call means that a kept-alive connection closed
 * without a reply, and that it is about to send the request again. */
/* NOLINTNEXTLINE(readability-non-const-parameter): libcurl sets the signature */
static int before_attempt(void *arg, char *remote_ip, char *local_ip, int remote_port,
                          int local_port)
{
    (void)local_ip;
    struct job *job = arg;
    const struct transfer_plan *plan = &job->plan;
    struct ends ends = {remote_ip, remote_port, local_port};
    if (!may_use_connection(job, remote_ip))
        return CURL_PREREQFUNC_ABORT;
    if (plan->sending == SEND_NOTHING)
        return CURL_PREREQFUNC_OK;
    if (job->sent && (plan->sending != SEND_REPEATABLE || plan->upload)) {
        job->veto = "the connection closed without a reply";
        return CURL_PREREQFUNC_ABORT;
    }
    if (has_new_connection(job)) /* it may last have waited on the loser of a race */
        job->handle.fd = dialled_find(&job->client->dialled, &ends);
    else if (leaves_tainted_connection(job, &ends))
        return CURL_PREREQFUNC_OK;
    if (plan->before_sending && !plan->before_sending(plan->owner->arg)) {
        job->veto = "sending was called off";
        return CURL_PREREQFUNC_ABORT;
    }
    job->reusable &= !job->sent; /* libcurl counts the retries of a handle, not of a transfer */
    job->sent = true;
    return CURL_PREREQFUNC_OK;
}

static int on_socket(void *arg, curl_socket_t fd, curlsocktype purpose)
{
    (void)purpose;
    struct client *client = arg;
    dialled_add(&client->dialled, fd);
    socket_tune(fd);
    return CURL_SOCKOPT_OK;
}

static size_t on_upload(char *out, size_t size, size_t count, void *arg)
{
    struct job *job = arg;
    struct stream *upload = job->plan.upload;
    if (upload->state == STREAM_BROKEN) {
        job->veto = "the client broke off its request";
        return CURL_READFUNC_ABORT;
    }
    size_t len = stream_read(upload, out, size * count);
    if (len > 0 || upload->state == STREAM_COMPLETE)
        return len;
    job->paused |= CURLPAUSE_SEND;
    return CURL_READFUNC_PAUSE;
}

/* Receiving */

static bool end_head(struct job *job)
{
    struct transfer *transfer = &job->transfer;
    long status = 0;
    curl_easy_getinfo(job->handle.easy, CURLINFO_RESPONSE_CODE, &status);
    if (status / 100 == 1) {
        job->received = (struct headers){0};
        job->veto = status == 101 ? "the origin switched protocols unasked" : NULL;
        return !job->veto;
    }
    struct str coding = str_of(headers_get(&job->received, "Transfer-Encoding"));
    if (str_is_nocase(coding, "chunked"))
        headers_remove(&job->received, "Content-Length");
    if (coding.len && !str_among(coding, "chunked identity")) {
        job->veto = "the reply has a Transfer-Encoding other than chunked";
        return false;
    }
    transfer->body.length = headers_content_length(&job->received);
    if (transfer->body.length == LENGTH_INVALID || status < 200) {
        job->veto = "the reply has an invalid status or Content-Length";
        return false;
    }
    transfer->ends_by_closing = transfer->body.length < 0 && !str_is_nocase(coding, "chunked");
    transfer->response.status = (unsigned)status;
    transfer->response.headers = headers_end_to_end(&job->arena, &job->received);
    transfer->has_head = job->handle.answered = true;
    task_defer(job->client->loop, job->plan.owner);
    return true;
}

static void add_field(struct job *job, struct str line)
{
    struct header field;
    if (isblank((unsigned char)line.ptr[0]) && job->received.count > 0) {
        struct header *last = &job->received.items[job->received.count - 1];
        last->value = arena_printf(&job->arena, "%s %.*s", last->value, STR_ARG(str_trim(line)));
    } else if (header_parse(&job->arena, line, &field)) { /* which the status line is not */
        headers_add(&job->arena, &job->received, field.name, field.value);
    }
}

/* NOLINTNEXTLINE(readability-non-const-parameter): libcurl sets the signature */
static size_t on_head_line(char *bytes, size_t size, size_t count, void *arg)
{
    struct job *job = arg;
    struct str line = {bytes, size * count};
    if (job->transfer.has_head) /* a trailer */
        return line.len;
    job->head_size += line.len;
    if (job->head_size > HEADERS_LIMIT) {
        job->veto = "the reply's headers are over the limit of 64 KiB";
        return 0;
    }
    if (str_starts(line, "\r") || str_starts(line, "\n"))
        return end_head(job) ? line.len : 0;
    add_field(job, line);
    return line.len;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): libcurl sets the signature */
static size_t on_body(char *bytes, size_t size, size_t count, void *arg)
{
    struct job *job = arg;
    if (stream_full(&job->transfer.body)) {
        job->paused |= CURLPAUSE_RECV;
        return CURL_WRITEFUNC_PAUSE;
    }
    stream_write(&job->transfer.body, (struct str){bytes, size * count});
    return size * count;
}

/* Ending */

/* With TLS 1.3, a server objects to that only after the request has gone out. */
static bool may_want_certificate(const struct job *job, CURLcode code)
{
    return job->plan.request->url.secure && !job->transfer.has_head &&
           (code == CURLE_SSL_CONNECT_ERROR || code == CURLE_RECV_ERROR) &&
           str_has_any(str_of(job->detail), "alert handshake");
}

static const char *explain(struct job *job, CURLcode code)
{
    const struct client_settings *settings = job->client->settings;
    long os_error = 0;
    curl_easy_getinfo(job->handle.easy, CURLINFO_OS_ERRNO, &os_error);
    if (job->client->aborted)
        return "the proxy is shutting down";
    if (job->transfer.barred && job->plan.fence)
        return settings->parent_proxy ? FENCE_BLIND : FENCE_BARRED;
    if (job->transfer.barred)
        return LOCAL_BARRED;
    if (job->veto)
        return job->veto;
    if (code == CURLE_COULDNT_CONNECT && os_error)
        return arena_printf(&job->arena, "cannot connect%s: %s",
                            settings->parent_proxy ? " to the parent proxy" : "",
                            strerror((int)os_error));
    if (code == CURLE_GOT_NOTHING || (code == CURLE_COULDNT_CONNECT && job->sent))
        return "the connection closed without a reply";
    if (code == CURLE_PEER_FAILED_VERIFICATION && !settings->ca_file && settings->ca_option)
        return arena_printf(&job->arena, "%s; if its CA is private, name that with %s", job->detail,
                            settings->ca_option);
    if (may_want_certificate(job, code))
        return arena_printf(&job->arena,
                            "%s; it may want a client certificate, as from --client-cert",
                            job->detail);
    return job->detail[0] ? job->detail : curl_easy_strerror(code);
}

static CURLcode keep_socket(struct job *job)
{
    curl_socket_t fd = CURL_SOCKET_BAD;
    curl_easy_getinfo(job->handle.easy, CURLINFO_ACTIVESOCKET, &fd);
    job->socket = fcntl(fd, F_DUPFD_CLOEXEC, 0);
    return job->socket >= 0 ? CURLE_OK : CURLE_COULDNT_CONNECT;
}

static void let_go(struct job *job)
{
    client_detach(job->client, &job->handle);
    task_cancel(&job->resume);
    job->transfer.body.writer = NULL;
    if (job->plan.upload)
        stream_abandon(job->plan.upload);
    job->plan.upload = NULL;
}

static void finish(struct handle *handle, CURLcode code)
{
    struct job *job = CONTAINER(handle, struct job, handle);
    struct transfer *transfer = &job->transfer;
    if (transfer->result == TRANSFER_DONE) /* it had connected, and the client is stopping */
        return;
    if (code == CURLE_OK && job->plan.sending == SEND_NOTHING)
        code = keep_socket(job);
    else if (code == CURLE_OK && !transfer->has_head)
        code = CURLE_GOT_NOTHING; /* libcurl takes a head that breaks off for a whole one */

    if (code == CURLE_OK) {
        transfer->result = TRANSFER_DONE;
    } else {
        transfer->result = job->sent ? TRANSFER_BROKEN : TRANSFER_UNSENT;
        transfer->timed_out = code == CURLE_OPERATION_TIMEDOUT;
        transfer->barred |= job->kept_away && !job->let_through && !job->sent;
        transfer->failure = explain(job, code);
    }
    /* libcurl keeps a TLS connection for us only while its handle is attached. */
    if (job->socket < 0 || code != CURLE_OK)
        let_go(job);
    stream_end(&transfer->body, code == CURLE_OK ? STREAM_COMPLETE : STREAM_BROKEN);
    task_defer(job->client->loop, job->plan.owner);
}

static void resume(void *arg)
{
    struct job *job = arg;
    if (!job->paused)
        return;
    /* Either callback pauses again if it must. */
    job->paused = 0;
    CURLcode code = curl_easy_pause(job->handle.easy, CURLPAUSE_CONT);
    if (code != CURLE_OK)
        finish(&job->handle, code);
}

/* Starting */

/* A parent proxy looks names up by itself, so then only what the URL shows can be judged. */
static void set_guard(struct job *job)
{
    const struct client_settings *settings = job->client->settings;
    const struct url *url = &job->plan.request->url;
    job->transfer.local = host_is_local(url_bare_host(&job->arena, url));
    const struct fence *fence = job->plan.fence;
    if (job->plan.for_remote) {
        struct rules rules =
            rules_for(&job->arena, &settings->rules, url_for_rules(&job->arena, url));
        job->guarded = !rules_allow_local(&rules);
    }
    job->transfer.barred = (job->guarded && job->transfer.local) ||
                           (fence && settings->parent_proxy && !text_equal(url->host, fence->host));
    bool checks_addresses = (job->guarded || fence) && !settings->parent_proxy;
    curl_easy_setopt(job->handle.easy, CURLOPT_OPENSOCKETFUNCTION,
                     checks_addresses ? open_guarded : NULL);
    curl_easy_setopt(job->handle.easy, CURLOPT_OPENSOCKETDATA, job);
}

static void set_callbacks(struct job *job)
{
    CURL *easy = job->handle.easy;
    curl_easy_setopt(easy, CURLOPT_SOCKOPTFUNCTION, on_socket);
    curl_easy_setopt(easy, CURLOPT_SOCKOPTDATA, job->client);
    curl_easy_setopt(easy, CURLOPT_PREREQFUNCTION, before_attempt);
    curl_easy_setopt(easy, CURLOPT_PREREQDATA, job);
    curl_easy_setopt(easy, CURLOPT_HEADERFUNCTION, on_head_line);
    curl_easy_setopt(easy, CURLOPT_HEADERDATA, job);
    curl_easy_setopt(easy, CURLOPT_WRITEFUNCTION, on_body);
    curl_easy_setopt(easy, CURLOPT_WRITEDATA, job);
    curl_easy_setopt(easy, CURLOPT_ERRORBUFFER, job->detail);
    if (job->plan.upload) {
        job->plan.upload->reader = &job->resume;
        curl_easy_setopt(easy, CURLOPT_READFUNCTION, on_upload);
        curl_easy_setopt(easy, CURLOPT_READDATA, job);
    }
}

struct transfer *transfer_start(struct client *client, const struct transfer_plan *plan)
{
    struct job *job = xalloc(sizeof *job);
    job->client = client;
    job->plan = *plan;
    job->socket = -1;
    job->reusable = transfer_is_ordinary(plan);
    CURL *spare = job->reusable ? client_take_spare(client) : NULL;
    job->handle = (struct handle){
        .easy = spare ? spare : transfer_new_easy(client->settings), .fd = -1, .finished = finish};
    job->resume = (struct task){.run = resume, .arg = job};
    job->transfer.started = clock_steady();
    stream_init(&job->transfer.body, client->loop);
    job->transfer.body.reader = plan->owner;
    job->transfer.body.writer = &job->resume;

    transfer_set_options(&job->arena, job->handle.easy, client->settings, plan);
    set_callbacks(job);
    set_guard(job);
    if (job->transfer.barred)
        finish(&job->handle, CURLE_COULDNT_CONNECT);
    else
        client_attach(client, &job->handle);
    return &job->transfer;
}

bool transfer_is_stuck(const struct transfer *transfer)
{
    const struct job *job = CONTAINER(transfer, struct job, transfer);
    return transfer->result == TRANSFER_RUNNING && job->sent && socket_is_stuck(job->handle.fd);
}

void transfer_abort(struct transfer *transfer, const char *reason)
{
    struct job *job = CONTAINER(transfer, struct job, transfer);
    job->veto = arena_text(&job->arena, str_of(reason));
    socket_discard_unsent(job->handle.fd);
    finish(&job->handle, CURLE_ABORTED_BY_CALLBACK);
}

CURL *transfer_easy(const struct transfer *transfer)
{
    return CONTAINER(transfer, struct job, transfer)->handle.easy;
}

struct channel transfer_into_channel(struct transfer *transfer)
{
    struct job *job = CONTAINER(transfer, struct job, transfer);
    int fd = job->socket;
    job->socket = -1;
    job->plan.owner = transfer->body.reader = NULL;
    if (job->plan.request->url.secure)
        return channel_through(transfer, fd);
    transfer_free(transfer);
    return channel_of_socket(fd);
}

static void release_handle(const struct job *job)
{
    CURL *easy = job->handle.easy;
    curl_easy_setopt(easy, CURLOPT_ERRORBUFFER, NULL); /* which ends with the job */
    if (job->reusable && job->transfer.result == TRANSFER_DONE)
        client_keep_spare(job->client, easy);
    else
        curl_easy_cleanup(easy);
}

void transfer_free(struct transfer *transfer)
{
    if (!transfer)
        return;
    struct job *job = CONTAINER(transfer, struct job, transfer);
    let_go(job);
    release_handle(job);
    if (job->socket >= 0)
        close(job->socket);
    stream_free(&transfer->body);
    arena_free(&job->arena);
    free(job);
}
