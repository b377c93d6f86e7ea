#include "admin/addresses.h"

#include <ifaddrs.h>
#include <net/if.h>
#include <string.h>

static struct address address_of(const void *raw, socklen_t len)
{
    struct address address = {.len = len};
    memcpy(&address.storage, raw, len);
    return address;
}

struct address address_for_clients(const struct address *address)
{
    struct address plain = *address;
    address_unmap(&plain);
    if (plain.storage.ss_family == AF_INET6)
        ((struct sockaddr_in6 *)&plain.storage)->sin6_scope_id = 0;
    return plain;
}

/* False if the interface has no address of that family which another device could use. */
static bool read_interface(const struct ifaddrs *interface, int family, unsigned port,
                           struct address *address)
{
    if (!interface->ifa_addr || interface->ifa_addr->sa_family != family ||
        !(interface->ifa_flags & IFF_RUNNING) || interface->ifa_flags & IFF_LOOPBACK)
        return false;
    if (family == AF_INET) {
        struct sockaddr_in v4 = *(const struct sockaddr_in *)(const void *)interface->ifa_addr;
        v4.sin_port = htons((uint16_t)port);
        *address = address_of(&v4, sizeof v4);
        return true;
    }
    struct sockaddr_in6 v6 = *(const struct sockaddr_in6 *)(const void *)interface->ifa_addr;
    v6.sin6_port = htons((uint16_t)port);
    *address = address_of(&v6, sizeof v6);
    return !IN6_IS_ADDR_LINKLOCAL(&v6.sin6_addr);
}

static size_t list_interfaces(struct arena *arena, const struct address *listen,
                              struct address **addresses)
{
    static const int families[] = {AF_INET, AF_INET6}; /* a listener on [::] takes both */
    size_t count = 0, family_count = listen->storage.ss_family == AF_INET6 ? 2 : 1;
    struct ifaddrs *interfaces;
    if (getifaddrs(&interfaces) != 0)
        return 0;
    for (size_t i = 0; i < family_count; i++) {
        for (const struct ifaddrs *each = interfaces; each; each = each->ifa_next) {
            struct address address;
            if (!read_interface(each, families[i], address_port(listen), &address))
                continue;
            *addresses = arena_extend(arena, *addresses, count, sizeof address);
            (*addresses)[count++] = address;
        }
    }
    freeifaddrs(interfaces);
    return count;
}

size_t addresses_for_devices(struct arena *arena, const struct address *listen,
                             const struct address *reached, struct address **addresses)
{
    *addresses = NULL;
    if (address_is_loopback(listen))
        return 0;
    if (address_is_loopback(reached)) /* so it listens on a wildcard */
        return list_interfaces(arena, listen, addresses);
    *addresses = ARENA_NEW(arena, struct address);
    **addresses = address_for_clients(reached);
    return 1;
}
