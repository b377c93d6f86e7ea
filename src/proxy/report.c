/* How a request ended: its line in the log, and its entry in the journal. */
#include "proxy/flow.h"

#include "admin/journal.h"
#include "base/clock.h"
#include "base/json.h"
#include "base/log.h"
#include "proxy/lookout.h"

#include <inttypes.h>

static enum lookup lookup_of(const struct flow *flow)
{
    const struct profile *profile = &flow->profile;
    enum source source = flow->answer.source;
    bool stood_in = source == SOURCE_CACHE || source == SOURCE_STALE || source == SOURCE_DERIVED ||
                    (source == SOURCE_PATCHED && !flow_heard_origin(flow));
    if (!flow->answer.given || profile->conduct.effect != EFFECT_READS ||
        !profile->conduct.cacheable)
        return LOOKUP_NONE;
    return stood_in ? LOOKUP_HIT : LOOKUP_MISS;
}

static struct journal_entry entry_of(const struct flow *flow)
{
    const struct answer *answer = &flow->answer;
    const struct request *request = &flow->request;
    const char *note = answer->note ? answer->note : flow->trouble;
    bool streamed = answer->stream && answer->stream->length != 0 && !flow->errand.reply.status;
    return (struct journal_entry){
        .duration = clock_steady() - flow->started,
        .client = flow->client,
        .method = request->method,
        .url = flow->shown_url     ? flow->shown_url
               : request->url.text ? request->url.text
                                   : flow->exchange->target,
        .operation = flow->profile.name ? flow->profile.name : "",
        .note = note && answer->source != SOURCE_CACHE ? note : "",
        .status = answer->given || flow->reception ? answer->response.status : 0,
        .source = answer->source,
        .lookup = lookup_of(flow),
        .queued = answer->queued,
        .request = {request->headers, request->body, !flow->streams},
        .reply = {answer->response.headers, answer->response.body, !streamed},
    };
}

static void add_to_journal(const struct flow *flow, const struct journal_entry *entry)
{
    const struct profile *profile = &flow->profile;
    struct journal_operation operation = {
        .endpoint = profile->endpoint,
        .name = profile->name,
        .effect = profile->conduct.effect,
        .cacheable = profile->conduct.cacheable,
        .queueable = profile->conduct.queueable,
        .fabricates = profile->conduct.fabricates,
        .lifetime = profile->lifetime,
    };
    journal_add(flow->settings->journal, entry, profile->endpoint ? &operation : NULL);
}

static json_t *as_fields(const struct journal_entry *entry, const char *url)
{
    json_t *fields = json_pack("{so so so sI}", "client", json_text(entry->client), "method",
                               json_text(entry->method), "url", json_text(url), "duration_ms",
                               (json_int_t)entry->duration);
    if (*entry->operation)
        json_set_text(fields, "operation", entry->operation);
    if (entry->status) {
        json_object_set_new(fields, "status", json_integer(entry->status));
        json_set_text(fields, "source", source_name(entry->source));
    }
    if (entry->queued)
        json_object_set_new(fields, "write", json_sprintf("%" PRIu64, entry->queued));
    return fields;
}

static void add_word(struct buf *line, struct str word)
{
    if (line->len && word.len)
        buf_add(line, " ", 1);
    buf_add_str(line, word);
}

static void add_to_log(struct arena *arena, enum log_level level, const struct journal_entry *entry)
{
    const char *url = url_masked(arena, entry->url, URL_MASK_ALL);
    struct buf line = {0};
    add_word(&line, str_of(entry->method));
    add_word(&line, str_upto(str_of(url), 300));
    add_word(&line, str_upto(str_of(entry->operation), 100));
    add_word(&line, str_of(entry->status ? arena_number(arena, "", entry->status) : "abandoned"));
    add_word(&line, str_of(entry->status ? source_name(entry->source) : "by the client"));
    add_word(&line, str_of(arena_number(arena, "", entry->duration)));
    buf_add_text(&line, "ms");
    if (entry->queued)
        buf_printf(&line, ", queued as write %" PRIu64, entry->queued);
    if (*entry->note)
        buf_printf(&line, " - %s", entry->note);
    log_event(level, log_takes_fields() ? as_fields(entry, url) : NULL, buf_str(&line));
    buf_free(&line);
}

void flow_report(struct flow *flow)
{
    struct journal_entry entry = entry_of(flow);
    enum log_level level = flow->answer.alarming ? LOG_WARN : flow->page ? LOG_DEBUG : LOG_INFO;
    if (entry.lookup != LOOKUP_NONE && (flow->found || flow->errand.stored))
        lookout_note(flow->worker->workshop->lookout, flow);
    if (flow->settings->journal && !flow->page)
        add_to_journal(flow, &entry);
    if (log_enabled(level))
        add_to_log(flow->arena, level, &entry);
}
