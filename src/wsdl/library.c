#include "wsdl/library.h"

#include "base/file.h"
#include "base/log.h"
#include "wsdl/check.h"
#include "wsdl/outline.h"
#include "wsdl/propose.h"

#include <fcntl.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define DEEPEST_DIRECTORY 8

struct candidate {
    const struct wsdl_operation *operation;
    struct candidate *next;
};

struct library {
    atomic_uint references;
    struct arena arena;
    struct map by_name; /* the local name of the Body's first child, to struct candidate */
    struct map origins; /* a set */
    size_t file_count;
};

static void add_operation(struct library *library, const struct wsdl_operation *operation)
{
    struct str name = str_of(operation->input.element.name);
    struct candidate *candidate = ARENA_NEW(&library->arena, struct candidate);
    *candidate = (struct candidate){operation, map_get(&library->by_name, name)};
    map_put(&library->by_name, name, candidate);
    for (size_t i = 0; i < operation->endpoints.count; i++) {
        struct str endpoint = str_of(operation->endpoints.items[i]), rest = endpoint;
        for (int slashes = 0; slashes < 3; slashes++)
            str_cut(&rest, "/");
        map_put(&library->origins, str_upto(endpoint, endpoint.len - rest.len - 1), library);
    }
}

/* The one that was loaded first of those that fit the same requests, or NULL. */
static const struct wsdl_operation *find_twin(const struct library *library,
                                              const struct wsdl_operation *operation)
{
    const struct wsdl_operation *twin = NULL;
    struct qname element = operation->input.element;
    for (const struct candidate *each = map_get(&library->by_name, str_of(element.name)); each;
         each = each->next) {
        const struct wsdl_operation *other = each->operation;
        if (text_equal(other->name, operation->name) && other->version == operation->version &&
            text_equal(other->input.element.ns, element.ns) && operation->endpoints.count &&
            words_have(other->endpoints, operation->endpoints.items[0]))
            twin = other;
    }
    return twin;
}

/* A forgotten copy could have a write queued that the edited file forbids. */
static void warn_of_twin(const struct library *library, const struct wsdl *wsdl)
{
    for (size_t i = 0; i < wsdl->count; i++) {
        const struct wsdl_operation *operation = &wsdl->operations[i];
        const struct wsdl_operation *twin = find_twin(library, operation);
        if (twin) {
            log_line(LOG_WARN, "%s and %s both describe %s at one address; the first counts",
                     twin->path, operation->path, operation->name);
            return;
        }
    }
}

/* An operation that nothing binds is left to the WSDL that imports it. */
static void add_wsdl(struct library *library, const struct wsdl *wsdl, enum log_level level)
{
    if (!wsdl->count || !wsdl->operations[0].binding)
        return;
    library->file_count++;
    for (size_t i = 0; i < wsdl->problems.count; i++)
        log_line(level, "%s", wsdl->problems.items[i].text);
    for (size_t i = 0; i < wsdl->count; i++)
        add_operation(library, &wsdl->operations[i]);
}

static bool add_file(struct library *library, const struct document_source *source,
                     const char *path, struct error *err)
{
    struct wsdl wsdl;
    if (!wsdl_load(&library->arena, source, path, &wsdl, err))
        return false;
    for (size_t i = 0; i < wsdl.problems.count; i++)
        if (wsdl.problems.items[i].severity == MISTAKE)
            return FAIL(err, "%s", wsdl.problems.items[i].text);
    wsdl_check(&wsdl);
    warn_of_twin(library, &wsdl);
    add_wsdl(library, &wsdl, LOG_WARN);
    return true;
}

/* Browsers save a WSDL as .xml, or under a name such as Service.svc?wsdl. */
static bool is_wsdl(const char *path)
{
    if (str_ends_nocase(str_of(path), "wsdl"))
        return true;
    struct arena arena = {0};
    struct str bytes;
    struct qname root;
    bool found = str_ends_nocase(str_of(path), ".xml") &&
                 file_read(&arena, AT_FDCWD, path, &bytes, NULL) &&
                 xml_sniff_root(&arena, bytes, &root) == XML_SNIFF_FOUND &&
                 word_among(root.ns, NS_WSDL " " NS_WSDL20);
    arena_free(&arena);
    return found;
}

static bool add_directory(struct library *library, const struct document_source *source,
                          const char *dir, int depth, struct error *err)
{
    struct words names;
    bool ok = dir_list(&library->arena, dir, &names, err);
    const char *separator = str_ends_nocase(str_of(dir), "/") ? "" : "/";
    for (size_t i = 0; ok && i < names.count; i++) {
        const char *path = arena_printf(&library->arena, "%s%s%s", dir, separator, names.items[i]);
        struct stat info;
        if (stat(path, &info) == 0 && S_ISDIR(info.st_mode))
            ok = depth == DEEPEST_DIRECTORY || add_directory(library, source, path, depth + 1, err);
        else if (is_wsdl(path))
            ok = add_file(library, source, path, err);
    }
    return ok;
}

static struct library *library_new(void)
{
    struct library *library = xalloc(sizeof *library);
    atomic_init(&library->references, 1);
    return library;
}

struct library *library_load(const char *dir, struct error *err)
{
    struct library *library = library_new();
    if (dir && !add_directory(library, &source_files, dir, 0, err)) {
        library_release(library);
        return NULL;
    }
    return library;
}

/* Other writes need no list of the reads that they outdate, as those go by the nouns in common. */
static void infer_field(struct arena *arena, struct policy *policy, const struct proposal *proposal)
{
    policy->entity = arena_text(arena, str_of(proposal->entity));
    for (size_t i = 0; i < proposal->invalidates.count; i++)
        words_add(arena, &policy->invalidates, proposal->invalidates.items[i]);
}

static void infer_policies(struct arena *arena, struct wsdl *wsdl)
{
    struct arena scratch = {0};
    const struct proposal *proposals = propose(&scratch, wsdl);
    for (size_t i = 0; i < wsdl->count; i++) {
        struct wsdl_operation *operation = &wsdl->operations[i];
        operation->inferred = true;
        operation->policy = policy_unannotated(
            operation->output.flaw ? UNANNOTATED_READS : UNANNOTATED_INFER, proposals[i].type);
        if (proposals[i].generated_is_sure)
            operation->policy.generated = outline_xpath_to(arena, proposals[i].generated);
        operation->policy.record = outline_xpath_to(arena, proposals[i].record);
        if (proposals[i].field)
            infer_field(arena, &operation->policy, &proposals[i]);
    }
    arena_free(&scratch);
}

struct library *library_infer(const char *url, const struct document_source *source,
                              struct error *err)
{
    struct library *library = library_new();
    struct wsdl wsdl;
    if (!wsdl_load_plain(&library->arena, source, url, &wsdl, err)) {
        library_release(library);
        return NULL;
    }
    infer_policies(&library->arena, &wsdl);
    add_wsdl(library, &wsdl, LOG_DEBUG);
    return library;
}

struct library *library_hold(struct library *library)
{
    atomic_fetch_add(&library->references, 1);
    return library;
}

void library_release(struct library *library)
{
    if (!library || atomic_fetch_sub(&library->references, 1) > 1)
        return;
    map_clear(&library->by_name, NULL);
    map_clear(&library->origins, NULL);
    arena_free(&library->arena);
    free(library);
}

size_t library_file_count(const struct library *library)
{
    return library->file_count;
}

size_t library_operations(const struct library *library, struct arena *arena,
                          const struct wsdl_operation ***operations)
{
    size_t count = 0;
    *operations = NULL;
    MAP_EACH (node, &library->by_name) {
        for (const struct candidate *each = node->value; each; each = each->next) {
            *operations = arena_extend(arena, *operations, count, sizeof(void *));
            (*operations)[count++] = each->operation;
        }
    }
    return count;
}

/* Higher is better; 0 is no fit. */
static int fit(const struct wsdl_operation *operation, const struct library_query *query)
{
    bool by_address = words_have(operation->endpoints, query->endpoint);
    bool by_namespace = strcmp(operation->input.element.ns, query->element.ns) == 0;
    bool by_action =
        strcmp(operation->action, query->action) == 0 ||
        (operation->input.action && text_equal(operation->input.action, query->action));
    /* An element in no namespace, or an empty Body, could be any service's. */
    bool distinctive = by_namespace && (*query->element.ns || (by_action && *query->action));
    if (!by_address && !distinctive)
        return 0;
    return 8 * by_address + 4 * by_namespace + 2 * by_action +
           (operation->version == query->version);
}

struct library_match library_find(const struct library *library, const struct library_query *query)
{
    struct library_match match = {0};
    int best = 0;
    for (const struct candidate *candidate =
             map_get(&library->by_name, str_of(query->element.name));
         candidate; candidate = candidate->next) {
        int score = fit(candidate->operation, query);
        if (score == 0 || score < best)
            continue;
        match.ambiguous =
            score == best &&
            (match.ambiguous || strcmp(match.operation->name, candidate->operation->name) != 0);
        match.operation = candidate->operation;
        best = score;
    }
    if (match.ambiguous)
        match.operation = NULL;
    return match;
}

bool library_has_origin(const struct library *library, const char *origin)
{
    return map_get(&library->origins, str_of(origin)) != NULL;
}

bool library_has_https(const struct library *library)
{
    MAP_EACH (node, &library->origins)
        if (str_starts(str_of(node->key), "https:"))
            return true;
    return false;
}
