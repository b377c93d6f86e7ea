/* One request through libcurl: its start, and its end. */
#include "http/transfer_internal.h"

#include "base/clock.h"
#include "http/socket.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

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
    curl_easy_setopt(job->handle.easy, CURLOPT_ERRORBUFFER, job->detail);
    job_prepare_to_send(job);
    job_prepare_to_receive(job);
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
