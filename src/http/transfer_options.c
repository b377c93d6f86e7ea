/* Tells libcurl what to send and where, with each of its conveniences turned off. */
#include "http/transfer_internal.h"

struct setup {
    struct arena *arena;
    CURL *easy;
    const struct client_settings *settings;
    const struct transfer_plan *plan;
};

/* libcurl only reads a list, so it can live in the arena. */
struct fields {
    struct curl_slist *first, *last;
};

static void append(struct arena *arena, struct fields *fields, const char *name, const char *value)
{
    /* To libcurl "Name;" is an empty field, and "Name:" turns off one of its own. */
    const char *mark = !value ? ":" : *value ? ": " : ";";
    struct curl_slist *field = ARENA_NEW(arena, struct curl_slist);
    field->data = ARENA_JOIN(arena, str_of(name), str_of(mark), str_of(value));
    *(fields->last ? &fields->last->next : &fields->first) = field;
    fields->last = field;
}

static void set_fields(const struct setup *setup)
{
    static const char *const added_by_libcurl[] = {"Accept", "Content-Type", "Expect",
                                                   "Proxy-Connection"};
    const struct headers *headers = &setup->plan->request->headers;
    struct fields fields = {0};
    HEADERS_EACH (field, headers)
        append(setup->arena, &fields, field->name, field->value);
    for (size_t i = 0; i < COUNT(added_by_libcurl); i++)
        if (!headers_get(headers, added_by_libcurl[i]))
            append(setup->arena, &fields, added_by_libcurl[i], NULL);
    curl_easy_setopt(setup->easy, CURLOPT_HTTPHEADER, fields.first);
}

/* These go to the parent proxy alone: with a CONNECT, or beside the request's own fields. */
static void set_fields_for_parent(const struct setup *setup)
{
    const struct request *request = setup->plan->request;
    bool connects = setup->plan->sending == SEND_NOTHING || request->url.secure;
    struct fields fields = {0};
    HEADERS_EACH (field, &request->headers)
        if (connects && header_is(field, "Via"))
            append(setup->arena, &fields, field->name, field->value);
    append(setup->arena, &fields, "Via", setup->settings->via);
    curl_easy_setopt(setup->easy, CURLOPT_PROXYHEADER, fields.first);
}

static void set_route(const struct setup *setup)
{
    CURL *easy = setup->easy;
    const char *parent = setup->settings->parent_proxy;
    const struct url *url = &setup->plan->request->url;
    bool is_tunnel = !*url->target;
    bool absolute = parent && !url->secure;
    curl_easy_setopt(easy, CURLOPT_URL,
                     ARENA_JOIN(setup->arena, str_of(is_tunnel ? "http://" : ""),
                                str_of(url->origin), str_of("/")));
    if (!is_tunnel)
        curl_easy_setopt(easy, CURLOPT_REQUEST_TARGET, absolute ? url->text : url->target);
    curl_easy_setopt(easy, CURLOPT_HTTPPROXYTUNNEL, (long)is_tunnel);
}

static void set_trust(const struct setup *setup)
{
    const struct client_settings *settings = setup->settings;
    const struct url *url = &setup->plan->request->url;
    if (!url->secure)
        return;
    const char *own = client_certs_find(&settings->certs, url->host, url->port);
    if (own)
        curl_easy_setopt(setup->easy, CURLOPT_SSLCERT, own);
    if (settings->ca_file) {
        curl_easy_setopt(setup->easy, CURLOPT_CAINFO, settings->ca_file);
        curl_easy_setopt(setup->easy, CURLOPT_CAPATH, NULL); /* or the system's count too */
    }
}

static void set_connection(const struct setup *setup)
{
    CURL *easy = setup->easy;
    const struct transfer_plan *plan = setup->plan;
    long fresh = plan->sending == SEND_ONCE_FRESH || plan->sending == SEND_NOTHING;
    curl_easy_setopt(easy, CURLOPT_FRESH_CONNECT, fresh);
    curl_easy_setopt(easy, CURLOPT_FORBID_REUSE, (long)(plan->sending == SEND_ONCE_FRESH));
    curl_easy_setopt(easy, CURLOPT_CONNECT_ONLY, (long)(plan->sending == SEND_NOTHING));
    curl_easy_setopt(easy, CURLOPT_TIMEOUT_MS, (long)plan->time_limit);
    if (plan->pool)
        curl_easy_setopt(easy, CURLOPT_SHARE, plan->pool->share);
}

static void set_method_and_body(const struct setup *setup)
{
    CURL *easy = setup->easy;
    const struct request *request = setup->plan->request;
    const struct stream *upload = setup->plan->upload;
    if (upload) {
        curl_easy_setopt(easy, CURLOPT_POST, 1L);
        curl_easy_setopt(easy, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)upload->length);
    } else if (request->body.len) {
        curl_easy_setopt(easy, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)request->body.len);
        curl_easy_setopt(easy, CURLOPT_POSTFIELDS, request->body.ptr);
    } else {
        curl_easy_setopt(easy, CURLOPT_POSTFIELDS, NULL);
        curl_easy_setopt(easy, CURLOPT_HTTPGET, 1L);
    }
    curl_easy_setopt(easy, CURLOPT_NOBODY,
                     (long)(request_is(request, "HEAD") && !upload && !request->body.len));
    if (setup->plan->sending != SEND_NOTHING)
        curl_easy_setopt(easy, CURLOPT_CUSTOMREQUEST, request->method);
}

CURL *transfer_new_easy(const struct client_settings *settings)
{
    CURL *easy = must(curl_easy_init());
    /* Empty strings override the environment, which often names this very proxy. */
    curl_easy_setopt(easy, CURLOPT_PROXY, settings->parent_proxy ? settings->parent_proxy : "");
    curl_easy_setopt(easy, CURLOPT_NOPROXY, "");
    curl_easy_setopt(easy, CURLOPT_SUPPRESS_CONNECT_HEADERS, 1L);
    curl_easy_setopt(easy, CURLOPT_HTTP_VERSION, (long)CURL_HTTP_VERSION_1_1);
    curl_easy_setopt(easy, CURLOPT_HTTP_CONTENT_DECODING, 0L);
    curl_easy_setopt(easy, CURLOPT_CONNECTTIMEOUT_MS, (long)settings->connect_timeout);
    curl_easy_setopt(easy, CURLOPT_NOSIGNAL, 1L);
#if LIBCURL_VERSION_NUM >= 0x075700
    /* Without this, giving up on a name lookup blocks the loop until the resolver gives up too. */
    curl_easy_setopt(easy, CURLOPT_QUICK_EXIT, 1L);
#endif
    return easy;
}

bool transfer_is_ordinary(const struct transfer_plan *plan)
{
    return plan->sending == SEND_REPEATABLE && !plan->upload && !plan->pool &&
           !plan->request->url.secure;
}

void transfer_set_options(struct arena *arena, CURL *easy, const struct client_settings *settings,
                          const struct transfer_plan *plan)
{
    const struct setup setup = {arena, easy, settings, plan};
    set_route(&setup);
    set_trust(&setup);
    set_connection(&setup);
    set_method_and_body(&setup);
    set_fields(&setup);
    if (settings->parent_proxy)
        set_fields_for_parent(&setup);
}
