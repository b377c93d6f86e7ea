#include "http/opening.h"

#include "tls/certificate.h"

#include <ctype.h>

#define TLS_HANDSHAKE 22
#define TLS_HELLO_OFFSET 9 /* past the headers of the record and of the message */
#define TLS_SERVER_NAME 0
#define TLS_NAME_OFFSET 5 /* past the length of the list, and the name's type and length */
#define TLS_ALPN 16

/* As a gRPC client does, by offering only HTTP/2. */
static bool rules_out_http(struct str protocols)
{
    return str_find(protocols, "http/1.") == protocols.len;
}

/* GnuTLS ends a handshake whose server name has an underscore, and cannot be told otherwise. */
static bool has_refused_name(struct str names)
{
    return str_has_any(str_from(names, str_upto(names, TLS_NAME_OFFSET).len), "_");
}

static int on_extension(void *needs_tunnel, unsigned id, const unsigned char *data, unsigned size)
{
    struct str value = {(const char *)data, size};
    if ((id == TLS_ALPN && rules_out_http(value)) ||
        (id == TLS_SERVER_NAME && has_refused_name(value)))
        *(bool *)needs_tunnel = true;
    return 0;
}

static bool hello_needs_tunnel(struct str start)
{
    bool needs_tunnel = false;
    gnutls_datum_t hello = datum_of(str_from(start, str_upto(start, TLS_HELLO_OFFSET).len));
    gnutls_ext_raw_parse(&needs_tunnel, on_extension, &hello, GNUTLS_EXT_RAW_FLAG_TLS_CLIENT_HELLO);
    return needs_tunnel;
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
        return hello_needs_tunnel(start) ? OPENING_OTHER : OPENING_TLS;
    return starts_like_request(start) && !asks_for_websocket(start) ? OPENING_HTTP : OPENING_OTHER;
}
