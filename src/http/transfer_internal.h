/* What the files of a transfer share. */
#ifndef HTTP_TRANSFER_INTERNAL_H
#define HTTP_TRANSFER_INTERNAL_H

#include "http/client_internal.h"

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

/* A handle with the options that never change. */
CURL *transfer_new_easy(const struct client_settings *settings);
/* Whether the plan has only options that every other such plan sets too, so that they can take
 * turns with a handle. A write never does. */
bool transfer_is_ordinary(const struct transfer_plan *plan);
/* Sets the rest, but for the callbacks. The arena must outlive the transfer. */
void transfer_set_options(struct arena *arena, CURL *easy, const struct client_settings *settings,
                          const struct transfer_plan *plan);

/* transfer_send.c and transfer_receive.c: these set libcurl's callbacks. The first may find the
 * transfer barred. */
void job_prepare_to_send(struct job *job);
void job_prepare_to_receive(struct job *job);

CURL *transfer_easy(const struct transfer *transfer);
/* Takes over the transfer, which has connected, and `fd`, which is a duplicate of its socket. */
struct channel channel_through(struct transfer *transfer, int fd);

#endif
