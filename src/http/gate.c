#include "http/gate.h"

#include "base/base64.h"
#include "http/url.h"

#include <string.h>

#define IPV4_PREFIX_BITS 96 /* before an IPv4 address that is written as IPv6 */

struct gate_network {
    struct gate_network *next;
    struct in6_addr start;
    unsigned bits;
    bool is_everything;
};

struct gate_user {
    struct gate_user *next;
    const char *name;
    struct str password;
    struct digest proof;
};

static bool add_network(struct arena *arena, struct gate *gate, struct str text, struct error *err)
{
    struct str length = text, host = str_cut(&length, "/");
    struct address address;
    if (!address_from_host(arena_text(arena, host), &address))
        return FAIL(err, "'%.*s' is not an address or a range, such as 192.168.1.0/24",
                    STR_ARG(text));
    bool is_v4 = str_find(host, ":") == host.len;
    unsigned most = is_v4 ? 32 : 128;
    uint64_t bits = most;
    if (host.len < text.len && (!str_to_u64(length, &bits) || bits > most))
        return FAIL(err, "the length in '%.*s' must be from 0 to %u", STR_ARG(text), most);
    struct gate_network *network = ARENA_NEW(arena, struct gate_network);
    *network = (struct gate_network){gate->networks, address_bits(&address),
                                     (unsigned)bits + (is_v4 ? IPV4_PREFIX_BITS : 0), bits == 0};
    gate->networks = network;
    return true;
}

bool gate_add_networks(struct arena *arena, struct gate *gate, const char *text, struct error *err)
{
    const struct gate_network *before = gate->networks;
    for (struct str rest = str_of(text); rest.len;) {
        struct str word = str_cut(&rest, ", \t");
        if (word.len && !add_network(arena, gate, word, err))
            return false;
    }
    return gate->networks != before || FAIL(err, "it is empty");
}

static bool contains(const struct gate_network *network, struct in6_addr address)
{
    size_t whole = network->bits / 8;
    unsigned spare = network->bits % 8;
    const uint8_t *start = network->start.s6_addr;
    return memcmp(start, address.s6_addr, whole) == 0 &&
           (!spare || (start[whole] ^ address.s6_addr[whole]) >> (8 - spare) == 0);
}

bool gate_admits(const struct gate *gate, const struct address *client)
{
    for (const struct gate_network *each = gate->networks; each; each = each->next)
        if (contains(each, address_bits(client)))
            return true;
    return !gate->networks;
}

bool gate_is_wide_open(const struct gate *gate)
{
    for (const struct gate_network *each = gate->networks; each; each = each->next)
        if (each->is_everything)
            return !gate->users;
    return false;
}

bool gate_add_user(struct arena *arena, struct gate *gate, const char *text, struct error *err)
{
    struct str password = str_of(text), name = str_cut(&password, ":");
    if (!name.len || !password.len)
        return FAIL(err, "it must have the form USER:PASSWORD, and neither may be empty");
    struct gate_user *user = ARENA_NEW(arena, struct gate_user);
    *user =
        (struct gate_user){gate->users, arena_text(arena, name), password, digest_of(str_of(text))};
    gate->users = user;
    return true;
}

/* Compares digests, so that the time taken says nothing of the password. */
const char *gate_user(struct arena *arena, const struct gate *gate, const char *credentials)
{
    struct str rest = str_of(credentials), pair;
    if (!str_is_nocase(str_cut(&rest, " "), "Basic") || !base64_decode(arena, rest, &pair))
        return NULL;
    struct digest proof = digest_of(pair);
    for (const struct gate_user *user = gate->users; user; user = user->next)
        if (digest_equal(&proof, &user->proof))
            return user->name;
    return NULL;
}

const char *gate_userinfo(struct arena *arena, const struct gate *gate)
{
    const struct gate_user *user = gate->users;
    return user ? arena_printf(arena, "%s:%s@", url_encode(arena, str_of(user->name)).ptr,
                               url_encode(arena, user->password).ptr)
                : "";
}
