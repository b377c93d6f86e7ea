/* Requests and responses. They own nothing: what they point to lives in some arena. */
#ifndef HTTP_MESSAGE_H
#define HTTP_MESSAGE_H

#include "http/headers.h"
#include "http/url.h"

/* Larger bodies are relayed but never held whole, compressed or not. */
#define BODY_LIMIT ((size_t)16 << 20)

struct request {
    const char *method;
    struct url url;
    struct headers headers;
    struct str body;
};

struct response {
    unsigned status;
    struct headers headers;
    struct str body;
};

bool request_is(const struct request *request, const char *method);
/* Whether HTTP itself promises that the request changes nothing. */
bool request_is_safe(const struct request *request);
/* Whether it carries NTLM or Negotiate, which authenticate the connection and not the request. */
bool request_authenticates_connection(const struct request *request);
/* The same for the value of an Authorization header, which may be NULL. */
bool credentials_bind_connection(const char *credentials);

/* Whether it is a 401 that offers one of those. */
bool response_asks_for_handshake(const struct response *response);

/* With its own copy of all but the body, which it lacks. */
struct request request_copy(struct arena *arena, const struct request *request);
/* Those for a GET that no client has made before. */
void request_add_own_headers(struct arena *arena, struct request *request);
/* Replaces the body, and sees to the headers that describe it. */
void request_set_body(struct arena *arena, struct request *request, struct str body);

/* A response of our own making, with a Date. `content_type` may be NULL. */
struct response response_make(struct arena *arena, unsigned status, const char *content_type,
                              struct str body);
/* The same for one line of plain text. */
struct response response_text(struct arena *arena, unsigned status, const char *text);
/* With its own copy of everything. */
struct response response_copy(struct arena *arena, const struct response *response);
bool response_is_redirect(const struct response *response);

/* Unpacked bodies point into the input. */
void pack_request(struct buf *out, const struct request *request);
struct request unpack_request(struct unpacker *in);
void pack_response(struct buf *out, const struct response *response);
struct response unpack_response(struct unpacker *in);

#endif
