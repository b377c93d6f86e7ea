/* The INI file of --config; docs/configuration.md describes it. Call before starting threads. */
#ifndef CLI_CONFIG_H
#define CLI_CONFIG_H

#include "cli/options.h"

/* An error names the file and line. */
bool config_read(struct options *options, const char *path, struct error *err);

#endif
