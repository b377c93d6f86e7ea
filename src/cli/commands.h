/* The commands, one file for each. They run on the main thread, and return false, with `err`
 * filled in, if they fail. */
#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include "cli/options.h"

typedef bool command_fn(const struct options *options, struct error *err);

command_fn command_serve;
command_fn command_record, command_replay, command_har_import, command_har_export;
command_fn command_status, command_offline, command_online, command_dashboard;
command_fn command_queue_list, command_queue_show, command_queue_flush, command_queue_retry,
    command_queue_drop;
command_fn command_cache_list, command_cache_show, command_cache_purge, command_cache_rules;
command_fn command_simulate;
command_fn command_feed_list, command_feed_add, command_feed_remove, command_feed_refresh,
    command_feed_import, command_feed_export;
command_fn command_explain;
command_fn command_annotate, command_check, command_fabricate;

#endif
