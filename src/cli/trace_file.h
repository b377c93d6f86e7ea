/* Reads a trace; docs/eviction.md describes the format. For the main thread. */
#ifndef CLI_TRACE_FILE_H
#define CLI_TRACE_FILE_H

#include "evict/simulation.h"

/* The path "-" is standard input. The trace lives in `arena`, and has at least one read. */
bool trace_file_read(struct arena *arena, const char *path, struct trace *trace, struct error *err);

#endif
