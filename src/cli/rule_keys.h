/* The keys of a rule, which the INI file and the command line share. For the main thread. */
#ifndef CLI_RULE_KEYS_H
#define CLI_RULE_KEYS_H

#include "http/rules.h"

/* Adds an empty rule, and returns it. It lives in `arena`, and may move when the next is added. */
struct rule *rule_add(struct arena *arena, struct rules *rules, const char *name);
bool rule_set(struct arena *arena, struct rule *rule, const char *key, const char *value,
              struct error *err);

#endif
