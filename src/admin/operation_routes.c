/* SOAP operations with their policies: as the WSDLs state them, and as calls were treated. */
#include "admin/routes.h"

#include "admin/describe.h"
#include "admin/journal.h"
#include "base/json.h"
#include "soap/mask.h"

#include <stdlib.h>
#include <string.h>

static json_t *describe_policy(const char *name, enum effect effect, const struct policy *policy)
{
    json_t *value =
        json_pack("{so sb sb sb ss}", "operation", json_text(name), "cacheable", policy->cacheable,
                  "playback", policy->playback, "generateResponse", policy->generate_response,
                  "offline", describe_offline(effect, policy));
    json_object_set_new(value, "lifetime",
                        policy->lifetime < 0 ? json_null() : json_integer(policy->lifetime / 1000));
    return value;
}

static json_t *describe_annotated(const struct wsdl_operation *operation)
{
    const struct policy *policy = &operation->policy;
    bool reads = policy->type == TYPE_QUERY || (policy->cacheable && !policy->playback);
    enum effect effect = operation_type_writes(policy->type) ? EFFECT_WRITES
                         : reads                             ? EFFECT_READS
                                                             : EFFECT_UNKNOWN;
    json_t *value = describe_policy(operation->name, effect, policy);
    json_set_text(value, "wsdl", operation->path);
    json_set_text(value, "type", operation_type_name(policy->type));
    json_object_set_new(value, "idempotent", json_boolean(policy->idempotent));
    return value;
}

static int compare_annotated(const void *a, const void *b)
{
    const struct wsdl_operation *first = *(void *const *)a, *second = *(void *const *)b;
    int order = strcmp(first->path, second->path);
    return order ? order : strcmp(first->name, second->name);
}

/* An operation that is bound twice with the same policy is listed once. */
static json_t *list_annotated(struct query *query)
{
    const struct wsdl_operation **operations;
    size_t count = library_operations(query->page->library, query->arena, &operations);
    json_t *list = json_array(), *last = NULL;
    if (count)
        qsort(operations, count, sizeof(void *), compare_annotated);
    for (size_t i = 0; i < count; i++) {
        json_t *value = json_adopt(query->arena, describe_annotated(operations[i]));
        if (!json_equal(value, last))
            json_array_append(list, value);
        last = value;
    }
    return list;
}

static json_t *describe_seen(struct arena *arena, const struct journal_operation *operation)
{
    static const char *const effects[] = {[EFFECT_NONE] = "none",
                                          [EFFECT_READS] = "reads",
                                          [EFFECT_WRITES] = "writes",
                                          [EFFECT_UNKNOWN] = "unknown"};
    struct policy policy = {
        .cacheable = operation->cacheable,
        .playback = operation->queueable,
        .generate_response = operation->fabricates,
        .lifetime = operation->lifetime,
    };
    json_t *value = describe_policy(operation->name, operation->effect, &policy);
    json_set_text(value, "endpoint", mask_url(arena, operation->endpoint));
    json_set_text(value, "effect", effects[operation->effect]);
    json_object_set_new(value, "calls", json_integer((json_int_t)operation->calls));
    json_object_set_new(value, "hits", json_integer((json_int_t)operation->hits));
    return value;
}

static int compare_seen(const void *a, const void *b)
{
    const struct journal_operation *first = a, *second = b;
    int order = strcmp(first->endpoint, second->endpoint);
    return order ? order : strcmp(first->name, second->name);
}

static json_t *list_seen(struct query *query)
{
    struct journal_operation *operations;
    size_t count = journal_operations(query->admin->journal, query->arena, &operations);
    json_t *list = json_array();
    qsort(operations, count, sizeof *operations, compare_seen);
    for (size_t i = 0; i < count; i++)
        json_array_append_new(list, describe_seen(query->arena, &operations[i]));
    return list;
}

json_t *route_operations(struct query *query, struct error *err)
{
    (void)err;
    return json_pack("{so so}", "annotated", list_annotated(query), "seen", list_seen(query));
}
