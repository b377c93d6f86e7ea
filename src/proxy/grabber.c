#include "proxy/grabber.h"

#include "feed/feeds.h"
#include "proxy/flow.h"

#include <stdlib.h>

#define MOST_POLLS 4

struct poll {
    struct grabber *grabber; /* NULL while it is free */
    struct digest key;
};

struct grabber {
    struct worker *worker;
    struct feeds *feeds;
    struct timer timer;
    struct poll polls[MOST_POLLS];
    bool stopped;
};

static void look_soon(void *arg)
{
    struct grabber *grabber = arg;
    if (!grabber->stopped)
        timer_start(grabber->worker->loop, &grabber->timer, 0);
}

/* From any thread. */
static void wake(void *arg)
{
    struct grabber *grabber = arg;
    loop_post(grabber->worker->loop, look_soon, grabber);
}

static void on_polled(void *arg, struct flow *flow)
{
    struct poll *poll = arg;
    struct grabber *grabber = poll->grabber;
    /* Else the handler has taken note. Rules may have changed since the feed was subscribed to. */
    if (flow->handler != &feed_handler || !digest_equal(&flow->profile.key, &poll->key))
        feeds_note_check(
            grabber->feeds, &poll->key,
            &(struct check){CHECK_FAILED,
                            .trouble = "the proxy's settings keep it from being cached as a feed"});
    feeds_release(grabber->feeds, &poll->key);
    poll->grabber = NULL;
    look_soon(grabber);
}

static bool start_poll(struct grabber *grabber, struct poll *poll)
{
    struct arena arena = {0};
    struct claim claim;
    int64_t wait;
    if (!feeds_claim(grabber->feeds, &arena, &claim, &wait)) {
        timer_start(grabber->worker->loop, &grabber->timer, wait);
        return false;
    }
    *poll = (struct poll){grabber, claim.subscription.key};
    chore_start(grabber->worker, &(struct chore){
                                     .purpose = CHORE_POLL,
                                     .expects = ENTRY_FEED,
                                     .request = &claim.subscription.request,
                                     .client = claim.subscription.client,
                                     .remote = claim.subscription.remote,
                                     .fence = claim.fence,
                                     .done = on_polled,
                                     .arg = poll,
                                 });
    arena_free(&arena);
    return true;
}

static void look(void *arg)
{
    struct grabber *grabber = arg;
    for (size_t i = 0; i < MOST_POLLS; i++)
        if (!grabber->polls[i].grabber && !start_poll(grabber, &grabber->polls[i]))
            return;
}

struct grabber *grabber_new(struct worker *worker)
{
    struct grabber *grabber = xalloc(sizeof *grabber);
    grabber->worker = worker;
    grabber->feeds = worker->workshop->services->feeds;
    grabber->timer = (struct timer){.run = look, .arg = grabber};
    feeds_set_poller(grabber->feeds, wake, grabber);
    wake(grabber);
    return grabber;
}

void grabber_stop(struct grabber *grabber)
{
    if (!grabber || grabber->stopped)
        return;
    grabber->stopped = true;
    feeds_set_poller(grabber->feeds, NULL, NULL);
    timer_cancel(grabber->worker->loop, &grabber->timer);
}

void grabber_free(struct grabber *grabber)
{
    free(grabber);
}
