/* Reading and making SOAP Faults. Results live in the envelope's arena. No shared state. */
#ifndef SOAP_FAULT_H
#define SOAP_FAULT_H

#include "soap/envelope.h"

struct fault {
    const char *code;    /* the most specific, without its prefix */
    const char *message; /* the server's words, which may quote the request */
    bool about_security; /* it is one of WS-Security's */
};

/* False if the envelope holds no Fault. `fault` may be NULL. */
bool fault_read(const struct envelope *envelope, struct fault *fault);

enum blame {
    BLAME_RECEIVER,
    BLAME_SENDER,
};

/* SOAP 1.2 pairs a Sender Fault with 400, but many clients look for a Fault only in a 500. */
#define FAULT_STATUS 500

/* Fills the Body of a new envelope. */
void fault_write(struct envelope *envelope, enum blame blame, const char *message);

/* A whole response with such a Fault, in the version of `request` and addressed as that was. */
struct response fault_response(const struct envelope *request, enum blame blame,
                               const char *message);

#endif
