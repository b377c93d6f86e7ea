/* How each kind of option's value is read. No shared state; what is kept lives in the arena. */
#ifndef CLI_VALUES_H
#define CLI_VALUES_H

#include "base/arena.h"
#include "base/error.h"

#define MOST_THREADS 256

/* A value on its way into a field of the options. */
struct value {
    struct arena *arena;
    const char *text;
    const char *dir; /* where a relative path starts, or NULL */
    void *field;
    const char *name; /* of the option */
};

typedef bool reader_fn(const struct value *value, struct error *err);

reader_fn read_flag, read_text, read_path, read_address, read_url, read_base_url, read_proxy,
    read_networks, read_user, read_hosts, read_client_cert, read_header, read_swap, read_rule,
    read_duration, read_size, read_count, read_limit, read_threads, read_unannotated,
    read_log_level, read_log_format, read_eviction, read_percent;

#endif
