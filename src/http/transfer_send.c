/* Sees to it that a request goes only where it may, on a sound connection, and no more often than
 * its plan allows. */
#include "http/transfer_internal.h"

#include "http/socket.h"

#include <string.h>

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

void job_prepare_to_send(struct job *job)
{
    CURL *easy = job->handle.easy;
    curl_easy_setopt(easy, CURLOPT_SOCKOPTFUNCTION, on_socket);
    curl_easy_setopt(easy, CURLOPT_SOCKOPTDATA, job->client);
    curl_easy_setopt(easy, CURLOPT_PREREQFUNCTION, before_attempt);
    curl_easy_setopt(easy, CURLOPT_PREREQDATA, job);
    if (job->plan.upload) {
        job->plan.upload->reader = &job->resume;
        curl_easy_setopt(easy, CURLOPT_READFUNCTION, on_upload);
        curl_easy_setopt(easy, CURLOPT_READDATA, job);
    }
    set_guard(job);
}
