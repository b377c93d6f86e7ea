/* The step that answers a request as the same one was answered before, if nothing has changed since
 * that the usual steps would have noticed. Otherwise it leaves no trace, and they run. */
#include "proxy/flow.h"

#include "base/clock.h"
#include "offline/ids.h"
#include "offline/scope.h"
#include "proxy/shortcuts.h"

#include <string.h>

/* With inference, what a request means changes as WSDLs pass by. */
static bool takes_part(const struct flow *flow)
{
    return flow->services->cache && !flow->services->inference && !flow->streams && !flow->pool &&
           flow->library == flow->worker->library;
}

static struct asking asking_of(const struct flow *flow)
{
    return (struct asking){&flow->request, flow->client, flow->remote};
}

/* Using one */

/* The queue before the cache, for the reason that step_look_up() gives. */
static bool still_holds(struct flow *flow, const struct shortcut *shortcut, const char **trouble)
{
    const struct services *services = flow->services;
    int64_t now = clock_wall(), age = now - shortcut->entry.stored;
    bool is_fresh = age < shortcut->profile.lifetime;
    if (age < 0 || is_fresh != (shortcut->source == SOURCE_CACHE) ||
        (shortcut->recipe.second && shortcut->recipe.second != now / 1000) ||
        shortcut->ids_edition != flow->ids_edition)
        return false;
    *trouble = reach_skip(services->reach, flow->arena, flow->request.url.origin);
    return (is_fresh || *trouble) && !queue_has_label(services->queue, shortcut->labels) &&
           cache_use(services->cache, &shortcut->entry);
}

static struct str with_message_id(struct flow *flow, const struct shortcut *shortcut)
{
    const struct recipe *recipe = &shortcut->recipe;
    const struct blank *id = &recipe->blanks.items[recipe->blanks.message_id - 1];
    struct str body = shortcut->entry.response.body;
    char *copy = arena_text(flow->arena, body);
    memcpy(copy + recipe->echo.at, flow->request.body.ptr + id->at, id->len);
    return (struct str){copy, body.len};
}

enum step step_recall(struct flow *flow)
{
    if (!takes_part(flow))
        return STEP_CLASSIFY;
    const char *trouble;
    struct asking asking = asking_of(flow);
    struct shortcut *shortcut = shortcuts_find(flow->worker->shortcuts, &asking);
    flow->ids_edition = ids_edition(flow->services->ids);
    if (!shortcut || !still_holds(flow, shortcut, &trouble))
        return STEP_CLASSIFY;

    shortcut_hold(shortcut, flow->arena);
    flow->handler = shortcut->handler;
    flow->profile = shortcut->profile;
    flow->entry = shortcut->entry;
    flow->trouble = trouble;
    flow->found = flow->recalled = flow->errand.concluded = true;
    struct response response = shortcut->entry.response;
    if (shortcut->recipe.echo.len)
        response.body = with_message_id(flow, shortcut);
    cache_entry_set_age(flow->arena, &flow->entry, &response);
    flow_answer(flow, response, shortcut->source);
    flow->answer.mould = shortcut->recipe.echo.len ? NULL : &shortcut->mould;
    return STEP_ANSWER;
}

/* Making one */

static bool came_straight_from_entry(const struct flow *flow)
{
    const struct profile *profile = &flow->profile;
    enum source source = flow->answer.source;
    return (source == SOURCE_CACHE || (source == SOURCE_STALE && flow->trouble)) && flow->found &&
           profile->conduct.effect == EFFECT_READS && !profile->conduct.queueable &&
           !profile->sweeping && !flow->errand.transfer && !flow->situation.backlog &&
           !flow->situation.held && !flow->sharing.seat.owner &&
           digest_equal(&flow->entry.key, &profile->key);
}

/* With only what is needed once there is an answer. */
static struct profile copy_profile(struct arena *arena, const struct profile *profile)
{
    return (struct profile){
        .name = arena_text(arena, str_of(profile->name)),
        .endpoint = profile->endpoint ? arena_text(arena, str_of(profile->endpoint)) : NULL,
        .conduct = profile->conduct,
        .declared = profile->declared,
        .key = profile->key,
        .lifetime = profile->lifetime,
        .identity = profile->identity,
    };
}

void flow_remember(struct flow *flow)
{
    const struct response *response = &flow->answer.response;
    struct recipe recipe = {0};
    if (flow->recalled || !flow->handler->repeats || !takes_part(flow) ||
        !came_straight_from_entry(flow) || flow->request.body.len > SHORTCUT_REQUEST_LIMIT ||
        response->body.len > SHORTCUT_REPLY_LIMIT ||
        !shortcuts_want(flow->worker->shortcuts, &flow->entry.key) ||
        !flow->handler->repeats(flow, &recipe))
        return;
    struct shortcut *shortcut = shortcut_new();
    struct arena *arena = &shortcut->arena;
    shortcut->handler = flow->handler;
    shortcut->profile = copy_profile(arena, &flow->profile);
    shortcut->labels = scope_labels(arena, flow->profile.tags, &flow->profile.identity);
    shortcut->recipe = recipe;
    shortcut->entry = (struct cache_entry){
        .key = flow->entry.key,
        .edition = flow->entry.edition,
        .kind = flow->entry.kind,
        .stored = flow->entry.stored,
        .initial_age = flow->entry.initial_age,
        .response = response_copy(arena, response),
    };
    shortcut->source = flow->answer.source;
    shortcut->ids_edition = flow->ids_edition;
    struct asking asking = asking_of(flow);
    shortcuts_add(flow->worker->shortcuts, &asking, shortcut);
}
