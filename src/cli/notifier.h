/* Runs the command of --on-failure for writes that need a person: one at a time, on a thread of its
 * own. notifier_tell() is safe from any thread. */
#ifndef CLI_NOTIFIER_H
#define CLI_NOTIFIER_H

#include "queue/queue.h"

struct notifier;

/* `command` must outlive it. */
struct notifier *notifier_new(const char *command);
/* Blocks. Commands that have yet to end get `grace` between them. Takes NULL. */
void notifier_free(struct notifier *notifier, int64_t grace);

/* Returns at once. Does nothing unless the write needs a person. Takes a NULL notifier. */
void notifier_tell(struct notifier *notifier, const struct queue_item *item);

#endif
