#include "proxy/decide.h"

static enum action decide_read(struct conduct conduct, struct situation situation)
{
    if (situation.backlog && (situation.offline || (situation.held && situation.unsendable)))
        return ACTION_OVERLAY;
    if (situation.backlog)
        return situation.held ? ACTION_FORWARD : ACTION_HOLD;
    if (situation.stored >= STORED_TOLERATED)
        return ACTION_SERVE_STORED;
    if (conduct.stays_home)
        return ACTION_REFUSE_UNSTORED;
    if (!situation.offline)
        return ACTION_FORWARD;
    if (conduct.queueable)
        return ACTION_ENQUEUE;
    if (situation.stored != STORED_NONE)
        return ACTION_SERVE_STORED;
    return conduct.fabricates ? ACTION_FABRICATE : ACTION_REFUSE_OFFLINE;
}

static enum action decide_other(struct conduct conduct, struct situation situation)
{
    bool must_wait = situation.backlog && (conduct.effect != EFFECT_NONE || situation.unsendable);
    if (conduct.queueable && (situation.offline || must_wait))
        return ACTION_ENQUEUE;
    /* To acknowledge a write without queueing it would be to lose it. */
    if (situation.offline)
        return conduct.fabricates && conduct.effect != EFFECT_WRITES ? ACTION_FABRICATE
                                                                     : ACTION_REFUSE_OFFLINE;
    if (must_wait)
        return situation.held ? ACTION_REFUSE_BACKLOG : ACTION_HOLD;
    return ACTION_FORWARD;
}

enum action decide(struct conduct conduct, struct situation situation)
{
    return conduct.effect == EFFECT_READS ? decide_read(conduct, situation)
                                          : decide_other(conduct, situation);
}
