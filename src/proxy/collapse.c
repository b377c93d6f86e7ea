/* The steps by which simultaneous misses for one read make one request to the origin.
 *
 * The first leads. The others wait until its reply is stored, and then look in the cache again; so
 * they get nothing that they could not have got from there. */
#include "proxy/flow.h"

/* With nothing to fall back on, a slow service is still best asked only once. */
#define PATIENCE_WITH_SERVICES 10

static bool may_share(const struct flow *flow)
{
    const struct profile *profile = &flow->profile;
    return profile->conduct.effect == EFFECT_READS && profile->conduct.cacheable &&
           !profile->conduct.queueable && !profile->goes_alone && !flow->situation.backlog &&
           !flow->pool;
}

enum step step_board(struct flow *flow)
{
    struct sharing *sharing = &flow->sharing;
    bool has_waited = sharing->seat.owner != NULL;
    if (!may_share(flow) || has_waited)
        return STEP_FORWARD;
    sharing->seat = (struct seat){.loop = flow->worker->loop, .owner = &flow->wake};
    enum boarding boarding =
        flights_board(flow->worker->workshop->flights, flow->request.url.origin, &flow->profile.key,
                      flow->chore ? NULL : &sharing->seat, &sharing->flight);
    if (boarding == BOARDING_WAITS && flow->chore)
        return flow->chore->purpose == CHORE_POLL ? STEP_FORWARD : STEP_FINISH;
    return boarding == BOARDING_WAITS ? STEP_RIDE : STEP_FORWARD;
}

enum step step_ride(struct flow *flow)
{
    struct seat *seat = &flow->sharing.seat;
    bool has_stand_in = flow_has_stand_in(flow);
    int64_t patience = flow->settings->patience *
                       (flow->profile.endpoint && !has_stand_in ? PATIENCE_WITH_SERVICES : 1);
    if (seat->landed)
        return STEP_LOOK_UP;
    if ((!flow_is_over(flow) && !flow_reached(flow, flow->started + patience)) ||
        !flights_leave(flow->worker->workshop->flights, seat))
        return STEP_WAIT;
    return has_stand_in ? flow_fall_back(flow, SLOW_TROUBLE) : STEP_LOOK_UP;
}

void flow_land(struct flow *flow)
{
    struct sharing *sharing = &flow->sharing;
    const struct transfer *transfer = flow->errand.transfer;
    /* Those who wait would not get the cookie that a service expects back. */
    bool begins_session =
        flow->profile.endpoint && headers_get(&flow->errand.reply.headers, "Set-Cookie");
    int64_t stored = sharing->unfit || begins_session ? 0 : flow->errand.stored;
    if (may_share(flow) && transfer && transfer->has_head && transfer->response.status < 500)
        flights_note(flow->worker->workshop->flights, &flow->profile.key, stored != 0);
    if (sharing->flight)
        flight_land(sharing->flight, stored);
    sharing->flight = NULL;
}
