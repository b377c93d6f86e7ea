/* What a hit and an eviction cost each policy, in nanoseconds, without the store.
 *
 * usage: make -C build tests/bench/order_cost && build/tests/bench/order_cost */
#include "evict/order.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define STEPS 2000000

static double cpu_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec * 1e9 + (double)now.tv_nsec;
}

static struct digest key_for(uint64_t number)
{
    struct digest key = {{0}};
    memcpy(key.bytes, &number, sizeof number);
    return key;
}

static void measure(enum eviction policy, size_t count)
{
    struct order order;
    struct place *places = xalloc(count * sizeof *places);
    order_init(&order, policy, 0);
    for (size_t i = 0; i < count; i++) {
        places[i].key = key_for(i);
        order_add(&order, &places[i], false);
    }
    double start = cpu_ns();
    for (uint64_t step = 0, random = 1; step < STEPS; step++) {
        random = random * 6364136223846793005U + 1;
        struct digest key = key_for((random >> 33) % count);
        order_use(&order, must(table_find(&order.places, &key)));
    }
    double middle = cpu_ns();
    for (uint64_t step = 0; step < STEPS; step++) {
        struct place *victim = order_victim(&order, NULL);
        order_remove(&order, victim);
        victim->key = key_for(count + step);
        order_add(&order, victim, false);
    }
    printf("%-10.*s %8zu entries: hit %4.0f ns, eviction %4.0f ns\n",
           STR_ARG(eviction_name(policy)), count, (middle - start) / STEPS,
           (cpu_ns() - middle) / STEPS);
    order_clear(&order, NULL);
    free(places);
}

int main(void)
{
    for (size_t count = 10000; count <= 1000000; count *= 100) {
        measure(EVICTION_LRU, count);
        measure(EVICTION_PREDICTIVE, count);
    }
    return 0;
}
