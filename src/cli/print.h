/* Output for people. Control characters are escaped, so that no peer's text can drive the terminal.
 * For the main thread. */
#ifndef CLI_PRINT_H
#define CLI_PRINT_H

#include "base/json.h"
#include "cli/options.h"

/* One line on standard error. */
void print_error(const char *format, ...) PRINTF_LIKE(1, 2);
/* One line on standard output. */
void print_line(const char *format, ...) PRINTF_LIKE(1, 2);
/* A document, as it is: to the file, or to standard output if `path` is NULL or "-". */
bool print_or_save(const char *path, struct str bytes, struct error *err);

/* Shows a value to a person. */
typedef void show_fn(struct arena *arena, const json_t *value);
/* Prints `value` as JSON if that was asked for, and else with `show`. False if it is NULL. */
bool print_report(const struct options *options, const json_t *value, show_fn *show);

/* For printf("%lld"). 0 if the object has no such member. */
long long member_number(const json_t *object, const char *name);

/* An array of objects, with a column for each of the space-separated `members`. */
void print_table(struct arena *arena, const json_t *rows, const char *members);
/* "name: value" for each of those members that is not empty. */
void print_members(struct arena *arena, const json_t *object, const char *members);
/* A request or reply as the API describes it. Takes NULL. */
void print_message(const char *title, const json_t *message);

#endif
