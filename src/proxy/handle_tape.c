/* All traffic, while recording or replaying. */
#include "proxy/flow.h"

#include "base/log.h"
#include "replay/deck.h"
#include "replay/disguise.h"
#include "replay/redact.h"
#include "replay/steady.h"
#include "soap/fault.h"

/* The flow's detail. */
struct take {
    struct request request;  /* as it is recorded */
    struct request redacted; /* as it is matched and shown */
    bool is_soap, is_open;
    struct envelope envelope; /* if open; else only its version is known */
    uint64_t number;          /* its place in the tape, or 0 if it is not to be recorded */
};

static struct disguise disguise_of(const struct flow *flow)
{
    return (struct disguise){flow->settings->upstream, flow->own_origin};
}

static void recognise_soap(struct flow *flow, struct take *take)
{
    struct arena *arena = flow->arena;
    const struct request *request = &flow->request;
    if (!request_is(request, "POST") || !soap_possible(&request->headers))
        return;
    take->is_open = !flow->streams &&
                    envelope_open(arena, &request->headers, request->body, &take->envelope, NULL);
    if (!take->is_open)
        take->envelope = (struct envelope){.arena = arena};
    take->is_soap = take->is_open ||
                    soap_claimed(arena, &request->headers, request->body, &take->envelope.version);
}

/* The deck learns the secrets now, so that they are in no line of the log. */
static void redact(struct flow *flow, struct take *take)
{
    const struct deck *deck = flow->settings->deck;
    take->redacted = take->request;
    const struct secrets *secrets =
        redact_alone(flow->arena, &flow->settings->rules, &take->redacted);
    flow->shown_url = take->redacted.url.text;
    if (deck->player)
        player_learn(deck->player, secrets);
    if (deck->recorder) {
        recorder_learn(deck->recorder, secrets);
        flow->shown_url = recorder_scrub(deck->recorder, flow->arena, flow->shown_url);
    }
}

static bool classify(struct flow *flow)
{
    struct take *take = flow->detail = ARENA_NEW(flow->arena, struct take);
    struct disguise disguise = disguise_of(flow);
    recognise_soap(flow, take);
    take->request = flow->request;
    if (disguise.own)
        disguise_undo_request(flow->arena, &disguise, &take->request);
    redact(flow, take);
    flow->profile = (struct profile){.name = xml_name(take->envelope.payload), .verbatim = true};
    return true;
}

static struct response error(struct flow *flow, unsigned status, const char *message)
{
    const struct take *take = flow->detail;
    return take->is_soap ? fault_response(&take->envelope, BLAME_RECEIVER, message)
                         : plain_error(flow, status, message);
}

static const char *excuse(struct flow *flow)
{
    (void)flow;
    return "Nothing was recorded for this request";
}

/* Why the exchange cannot be on a tape, or NULL. */
static const char *obstacle_of(const struct flow *flow)
{
    if (request_is(&flow->request, "CONNECT"))
        return "it is a tunnel that is bypassed, or does not carry HTTP/1";
    return flow->streams ? "its body is over the limit of 16 MiB" : NULL;
}

/* Replaying */

/* Only a stream can give a response a length that is not its body's. */
static struct stream *empty_stream(struct flow *flow, int64_t length)
{
    struct stream *stream = ARENA_NEW(flow->arena, struct stream);
    stream_init(stream, flow->worker->loop);
    stream_end(stream, STREAM_COMPLETE);
    stream->length = length > 0 ? length : 0;
    return stream;
}

static void play(struct flow *flow, const struct recording *recording)
{
    const struct take *take = flow->detail;
    struct disguise disguise = disguise_of(flow);
    struct response response = recording->response;
    steady_revive(flow->arena, &response, take->is_open ? &take->envelope : NULL);
    if (disguise.own)
        disguise_response(flow->arena, &disguise, &response);
    flow_answer(flow, response, SOURCE_REPLAY);
    if (request_is(&flow->request, "HEAD"))
        flow->answer.stream = empty_stream(flow, headers_content_length(&response.headers));
    flow->answer.note = recording->name;
    flow->shown_url = recording->request.url.text;
}

static void miss(struct flow *flow)
{
    const struct take *take = flow->detail;
    struct player *player = flow->settings->deck->player;
    const char *obstacle = obstacle_of(flow), *name = flow->profile.name;
    if (obstacle) {
        player_note_miss(player);
        flow_refuse(flow, 502, "this request cannot be replayed: %s", obstacle);
    } else {
        flow_refuse(flow, 502, "the tape has no recording of this %s request. %s",
                    *name ? name : flow->request.method,
                    player_miss(player, flow->arena, &take->redacted));
    }
    flow->answer.alarming = true;
    flow->shown_url = player_scrub(player, flow->arena, flow->shown_url);
}

/* Recording */

static void prepare_to_record(struct flow *flow)
{
    struct take *take = flow->detail;
    const char *obstacle = obstacle_of(flow);
    if (rules_bypass(&flow->rules))
        return;
    if (obstacle) {
        log_line(LOG_WARN, "a request to %s is not recorded: %s", flow->request.url.origin,
                 obstacle);
        if (flow->streams)
            recorder_note_loss(flow->settings->deck->recorder);
        return;
    }
    /* A reply that cannot be decoded cannot be redacted either. */
    coding_offer_known(flow->arena, &flow->request.headers);
    take->number = recorder_reserve(flow->settings->deck->recorder);
}

static bool answer(struct flow *flow)
{
    const struct take *take = flow->detail;
    const struct deck *deck = flow->settings->deck;
    /* Once something new has reached the server, an answer that has been used may have changed. */
    bool repeats = !deck->recorder || !recorder_totals(deck->recorder).reserved;
    const struct recording *recording =
        deck->player && !obstacle_of(flow)
            ? player_next(deck->player, flow->arena, &take->redacted, repeats)
            : NULL;
    if (recording)
        play(flow, recording);
    else if (deck->recorder)
        prepare_to_record(flow);
    else
        miss(flow);
    return recording || !deck->recorder;
}

static enum interest wants(struct flow *flow, const struct response *start)
{
    (void)start;
    return ((const struct take *)flow->detail)->number ? INTEREST_HOLD : INTEREST_NONE;
}

static enum verdict judge(struct flow *flow, const struct response *reply)
{
    (void)flow, (void)reply;
    return VERDICT_KEEP;
}

static void keep(struct flow *flow)
{
    const struct take *take = flow->detail;
    const struct errand *errand = &flow->errand;
    struct recorder *recorder = flow->settings->deck->recorder;
    struct disguise disguise = disguise_of(flow);
    struct error err;
    if (!take->number)
        return;
    struct response reply = errand->reply;
    if (disguise.own)
        disguise_undo(flow->arena, &disguise, &reply.headers, &reply.body);
    bool whole = !errand->copy.overflow && errand->reply.body.len <= BODY_LIMIT;
    if (!(whole || FAIL(&err, "the reply is over the limit of 16 MiB")) ||
        !recorder_add(recorder, take->number, &take->request, &reply, &err)) {
        log_line(LOG_ERROR, "an exchange with %s is not recorded: %s", flow->request.url.origin,
                 err.text);
        recorder_note_loss(recorder);
    }
    if (disguise.own && !flow->answer.given && !request_is(&flow->request, "HEAD")) {
        disguise_response(flow->arena, &disguise, &flow->answer.response);
        flow->answer.stream = NULL;
    }
}

const struct handler tape_handler = {
    .classify = classify,
    .answer = answer,
    .error = error,
    .excuse = excuse,
    .wants = wants,
    .judge = judge,
    .keep = keep,
};
