#include "http/address.h"

#include "base/str.h"

#include <arpa/inet.h>
#include <netdb.h>
#include <stdio.h>
#include <string.h>

#define V4_OFFSET 12 /* of an IPv4 address within an IPv6 one */

static bool resolve(const char *host, const char *port, struct address *address, struct error *err)
{
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV}, *found;
    int code = getaddrinfo(host, port, &hints, &found);
    if (code != 0)
        return FAIL(err, "cannot resolve '%s': %s", host, gai_strerror(code));
    /* Every client tries 127.0.0.1 for "localhost"; not all try ::1. */
    const struct addrinfo *chosen = found;
    while (chosen->ai_family != AF_INET && chosen->ai_next)
        chosen = chosen->ai_next;
    memcpy(&address->storage, chosen->ai_addr, chosen->ai_addrlen);
    address->len = chosen->ai_addrlen;
    freeaddrinfo(found);
    return true;
}

bool address_parse(const char *text, struct address *address, struct error *err)
{
    const char *colon = strrchr(text, ':');
    uint64_t port;
    if (!colon || colon == text || !str_to_u64(str_of(colon + 1), &port) || port > 65535)
        return FAIL(err, "'%s' is not HOST:PORT, such as 127.0.0.1:8470 or [::1]:8470", text);
    int brackets = text[0] == '[' && colon[-1] == ']';
    char host[256];
    snprintf(host, sizeof host, "%.*s", (int)(colon - text) - 2 * brackets, text + brackets);
    return resolve(host, colon + 1, address, err);
}

static const struct sockaddr_in *as_v4(const struct address *address)
{
    return address->storage.ss_family == AF_INET ? (const void *)&address->storage : NULL;
}

static const struct sockaddr_in6 *as_v6(const struct address *address)
{
    return (const void *)&address->storage;
}

bool address_from_host(const char *text, struct address *address)
{
    struct sockaddr_in *v4 = (void *)&address->storage;
    struct sockaddr_in6 *v6 = (void *)&address->storage;
    *address = (struct address){.storage.ss_family = AF_INET, .len = sizeof *v4};
    if (inet_pton(AF_INET, text, &v4->sin_addr) == 1)
        return true;
    *address = (struct address){.storage.ss_family = AF_INET6, .len = sizeof *v6};
    return inet_pton(AF_INET6, text, &v6->sin6_addr) == 1;
}

struct in6_addr address_bits(const struct address *address)
{
    struct in6_addr bits = {.s6_addr = {[10] = 0xff, [11] = 0xff}};
    if (!as_v4(address))
        return as_v6(address)->sin6_addr;
    memcpy(&bits.s6_addr[V4_OFFSET], &as_v4(address)->sin_addr, sizeof(struct in_addr));
    return bits;
}

bool address_same_host(const struct address *a, const struct address *b)
{
    struct in6_addr first = address_bits(a), second = address_bits(b);
    return memcmp(first.s6_addr, second.s6_addr, sizeof first.s6_addr) == 0;
}

bool address_is_loopback(const struct address *address)
{
    struct in6_addr bits = address_bits(address);
    return IN6_IS_ADDR_LOOPBACK(&bits) ||
           (IN6_IS_ADDR_V4MAPPED(&bits) && bits.s6_addr[V4_OFFSET] == IN_LOOPBACKNET);
}

bool address_is_any(const struct address *address)
{
    const struct sockaddr_in *v4 = as_v4(address);
    return v4 ? v4->sin_addr.s_addr == INADDR_ANY
              : IN6_IS_ADDR_UNSPECIFIED(&as_v6(address)->sin6_addr);
}

/* The IPv4 address that it stands for, or NULL. */
static const uint8_t *embedded_v4(const struct in6_addr *bits)
{
    static const uint8_t unprefixed[V4_OFFSET] = {0}, nat64[V4_OFFSET] = {0, 0x64, 0xff, 0x9b};
    bool holds_v4 = IN6_IS_ADDR_V4MAPPED(bits) || memcmp(bits->s6_addr, nat64, V4_OFFSET) == 0 ||
                    memcmp(bits->s6_addr, unprefixed, V4_OFFSET) == 0;
    return holds_v4 ? &bits->s6_addr[V4_OFFSET] : NULL;
}

bool address_is_local(const struct address *address)
{
    struct in6_addr bits = address_bits(address);
    const uint8_t *v4 = embedded_v4(&bits);
    /* Connecting to 0.0.0.0 or :: reaches loopback. That test takes in ::1 too. */
    return v4 ? v4[0] == 0 || v4[0] == IN_LOOPBACKNET || (v4[0] == 169 && v4[1] == 254)
              : IN6_IS_ADDR_LINKLOCAL(&bits);
}

static bool is_private_v4(const uint8_t *v4)
{
    return v4[0] == 10 || (v4[0] == 100 && v4[1] >> 6 == 1) || (v4[0] == 172 && v4[1] >> 4 == 1) ||
           (v4[0] == 192 && (v4[1] == 168 || (v4[1] == 0 && v4[2] == 0))) ||
           (v4[0] == 198 && v4[1] >> 1 == 9) || v4[0] >= 224;
}

bool address_is_private(const struct address *address)
{
    struct in6_addr bits = address_bits(address);
    const uint8_t *v4 = embedded_v4(&bits);
    bool is_global_v6 = bits.s6_addr[0] >> 5 == 1; /* 2000::/3 */
    return address_is_local(address) || (v4 ? is_private_v4(v4) : !is_global_v6);
}

bool host_is_local(const char *host)
{
    struct address address;
    struct str name = str_of(host);
    name.len -= str_ends_nocase(name, ".");
    return address_from_host(host, &address)
               ? address_is_local(&address)
               : str_is_nocase(name, "localhost") || str_ends_nocase(name, ".localhost");
}

struct address address_for_self(const struct address *address)
{
    struct address own = *address;
    if (address_is_any(address) && as_v4(address))
        ((struct sockaddr_in *)&own.storage)->sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    else if (address_is_any(address))
        ((struct sockaddr_in6 *)&own.storage)->sin6_addr = in6addr_loopback;
    return own;
}

void address_unmap(struct address *address)
{
    if (address->storage.ss_family != AF_INET6 || !IN6_IS_ADDR_V4MAPPED(&as_v6(address)->sin6_addr))
        return;
    struct sockaddr_in v4 = {.sin_family = AF_INET, .sin_port = as_v6(address)->sin6_port};
    memcpy(&v4.sin_addr, &as_v6(address)->sin6_addr.s6_addr[V4_OFFSET], sizeof v4.sin_addr);
    memcpy(&address->storage, &v4, sizeof v4);
    address->len = sizeof v4;
}

unsigned address_port(const struct address *address)
{
    const struct sockaddr_in *v4 = as_v4(address);
    return ntohs(v4 ? v4->sin_port : as_v6(address)->sin6_port);
}

struct address_text address_host(const struct address *address)
{
    struct address_text out = {""};
    getnameinfo((const struct sockaddr *)&address->storage, address->len, out.text,
                INET6_ADDRSTRLEN, NULL, 0, NI_NUMERICHOST);
    return out;
}

struct address_text address_host_port(const struct address *address)
{
    struct address_text out;
    snprintf(out.text, sizeof out.text, as_v4(address) ? "%.45s:%hu" : "[%.45s]:%hu",
             address_host(address).text, (unsigned short)address_port(address));
    return out;
}
