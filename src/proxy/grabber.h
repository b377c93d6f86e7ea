/* Polls the feeds that are due, a few at a time. For one worker's thread, though it may be made
 * before that starts and is freed after it has ended. */
#ifndef PROXY_GRABBER_H
#define PROXY_GRABBER_H

struct grabber;
struct worker;

struct grabber *grabber_new(struct worker *worker);
/* It starts no more polls. These two take NULL. */
void grabber_stop(struct grabber *grabber);
void grabber_free(struct grabber *grabber);

#endif
