/* Turns what libcurl receives into a transfer's head and body. */
#include "http/transfer_internal.h"

#include <ctype.h>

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

void job_prepare_to_receive(struct job *job)
{
    CURL *easy = job->handle.easy;
    curl_easy_setopt(easy, CURLOPT_HEADERFUNCTION, on_head_line);
    curl_easy_setopt(easy, CURLOPT_HEADERDATA, job);
    curl_easy_setopt(easy, CURLOPT_WRITEFUNCTION, on_body);
    curl_easy_setopt(easy, CURLOPT_WRITEDATA, job);
}
