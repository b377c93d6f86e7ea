#include "http/opening.h"

#include "tls/certificate.h"

#include <ctype.h>

#define TLS_HANDSHAKE 22
#define TLS_HELLO_OFFSET 9 /* past the headers of the record and of the message */
#define TLS_ALPN 16

static int on_extension(void *rules_out_http, unsigned id, const unsigned char *data, unsigned size)
{
    struct str protocols = {(const char *)data, size};
    if (id == TLS_ALPN)
        *(bool *)rules_out_http = str_find(protocols, "http/1.") == protocols.len;
    return 0;
}

/* As a gRPC client does, by offering only HTTP/2. */
static bool hello_rules_out_http(struct str start)
{
    bool rules_out_http = false;
    gnutls_datum_t hello = datum_of(str_from(start, str_upto(start, TLS_HELLO_OFFSET).len));
    gnutls_ext_raw_parse(&rules_out_http, on_extension, &hello,
                         GNUTLS_EXT_RAW_FLAG_TLS_CLIENT_HELLO);
    return rules_out_http;
}

static bool starts_like_request(struct str start)
{
    size_t len = 0;
    while (len < start.len && (isupper((unsigned char)start.ptr[len]) || start.ptr[len] == '-'))
        len++;
    struct str rest = str_from(start, len), line = str_cut(&start, "\r\n");
    if (start.len || line.len < len + rest.len) /* the whole line is here */
        return len && (str_ends_nocase(line, " HTTP/1.1") || str_ends_nocase(line, " HTTP/1.0"));
    return len && (!rest.len || rest.ptr[0] == ' ');
}

static bool asks_for_websocket(struct str head)
{
    head = str_upto(head, str_find(head, "\r\n\r\n"));
    while (head.len) {
        struct str line = str_cut(&head, "\n");
        if (str_starts_nocase(line, "Upgrade:") && str_has_any(line, "websocket"))
            return true;
    }
    return false;
}

enum opening opening_of(struct str start)
{
    if (start.len && start.ptr[0] == TLS_HANDSHAKE)
        return hello_rules_out_http(start) ? OPENING_OTHER : OPENING_TLS;
    return starts_like_request(start) && !asks_for_websocket(start) ? OPENING_HTTP : OPENING_OTHER;
}
