#include "http/fence.h"

#include <stdio.h>

struct fence fence_around(const char *host, const struct address *address)
{
    struct fence fence = {.address = *address};
    snprintf(fence.host, sizeof fence.host, "%s", host);
    return fence;
}

bool fence_bars(const struct fence *fence, const struct address *address)
{
    return address_is_private(address) &&
           !(fence->address.len && address_same_host(address, &fence->address));
}
