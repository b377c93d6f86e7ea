/* What a request does to the server, as far as the proxy can tell. */
#ifndef OFFLINE_EFFECT_H
#define OFFLINE_EFFECT_H

enum effect {
    EFFECT_NONE, /* on what is cached or queued: signing in, and traffic that is only relayed */
    EFFECT_READS,
    EFFECT_WRITES,
    EFFECT_UNKNOWN, /* so it keeps its place among the writes */
};

#endif
