#include "http/identity.h"

#include "base/secret.h"
#include "base/text.h"

#include <stdlib.h>
#include <string.h>

void hash_resource(struct hasher *hasher, const struct request *request, const struct rules *rules)
{
    const struct url *url = &request->url;
    hasher_add_text(hasher, 'O', url->origin);
    hasher_add(hasher, 'P', url_path(url));
    for (struct str rest = url_query(url); rest.len;) {
        struct str parameter = str_cut(&rest, "&"), value = parameter;
        if (!rules_ignore(rules, IGNORE_QUERY, str_cut(&value, "=")))
            hasher_add(hasher, 'Q', parameter);
    }
    struct str host = str_of(headers_get(&request->headers, "Host"));
    const char *default_port = url->secure ? ":443" : ":80";
    if (str_ends_nocase(host, default_port))
        host.len -= strlen(default_port);
    if (host.len && !str_is_nocase(host, url->authority))
        hasher_add(hasher, 'H', host);
}

static bool looks_like_credential(struct str name)
{
    /* All but the first are here only to save the commonest the search. */
    if (str_among(name, "User-Agent Host Accept Accept-Encoding Accept-Language Content-Type "
                        "Content-Length SOAPAction") ||
        str_starts_nocase(name, "Proxy-") || str_starts_nocase(name, "Sec-") ||
        str_has_any(name, "idempotency"))
        return false;
    return secret_name(name) ||
           str_has_any(name, "auth user login email tenant account customer impersonat apikey "
                             "api-key client-id client_id clientid client-cert sap-client behalf "
                             "principal assertion saml member employee subscriber company organi "
                             "org-id org_id orgid workspace device-id device_id deviceid");
}

bool header_is_credential(const struct header *field, const struct rules *rules)
{
    struct str name = str_of(field->name);
    return looks_like_credential(name) || rules_identity_header(rules, name);
}

bool header_is_identity(const struct header *field, const struct rules *rules)
{
    return header_is_credential(field, rules) &&
           !rules_ignore(rules, IGNORE_HEADER, str_of(field->name));
}

void identity_name_source(struct identity *identity, const char *source)
{
    if (!strstr(identity->sources, source))
        identity->sources = arena_printf(identity->arena, "%s%s%s", identity->sources,
                                         *identity->sources ? ", " : "", source);
}

/* Schemes whose value differs with each request count by their lasting parameters alone. */
static const char *lasting_part(struct identity *identity, const char *credentials)
{
    struct arena *arena = identity->arena;
    const char *user = header_parameter(arena, credentials, "username");
    identity->unproven |= credentials_bind_connection(credentials);
    if (!str_starts_nocase(str_of(credentials), "Digest ") || !user)
        return credentials;
    identity->unproven = true;
    return arena_printf(arena, "Digest\n%s\n%s", user,
                        str_of(header_parameter(arena, credentials, "realm")).ptr);
}

static void add_cookies(struct identity *identity, struct headers *found, const char *cookies,
                        const struct rules *rules)
{
    for (struct str rest = str_of(cookies); rest.len;) {
        struct str cookie = str_trim(str_cut(&rest, ";")), value = cookie;
        struct str name = str_cut(&value, "=");
        if (cookie.len && !rules_ignore(rules, IGNORE_COOKIE, name))
            headers_add(identity->arena, found,
                        arena_printf(identity->arena, "cookie %.*s", STR_ARG(name)),
                        arena_text(identity->arena, cookie));
    }
}

/* By name; those of one name stay in their order, which servers heed. */
static int compare_fields(const void *a, const void *b)
{
    const struct header *first = *(struct header *const *)a, *second = *(struct header *const *)b;
    int order = strcmp(first->name, second->name);
    return order ? order : first < second ? -1 : 1;
}

static void hash_sorted(struct identity *identity, const struct headers *found)
{
    struct header **sorted = arena_alloc(identity->arena, found->count * sizeof(struct header *));
    for (size_t i = 0; i < found->count; i++)
        sorted[i] = &found->items[i];
    qsort(sorted, found->count, sizeof(struct header *), compare_fields);
    for (size_t i = 0; i < found->count; i++) {
        hasher_add_text(&identity->hasher, 'N', sorted[i]->name);
        hasher_add_text(&identity->hasher, 'V', sorted[i]->value);
    }
}

void identity_begin(struct identity *identity, struct arena *arena, const struct headers *headers,
                    const struct rules *rules)
{
    *identity = (struct identity){.arena = arena, .sources = ""};
    struct headers found = {0};
    HEADERS_EACH (field, headers) {
        if (!*field->value || !header_is_identity(field, rules))
            continue;
        size_t before = found.count;
        if (header_is(field, "Cookie"))
            add_cookies(identity, &found, field->value, rules);
        else
            headers_add(arena, &found, text_lower(arena, str_of(field->name)),
                        lasting_part(identity, field->value));
        if (found.count > before)
            identity_name_source(identity, field->name);
    }
    hash_sorted(identity, &found);
}

struct digest identity_finish(struct identity *identity, const char *client)
{
    if (identity->unproven) {
        hasher_add_text(&identity->hasher, 'C', client);
        identity_name_source(identity, "the client's address");
    }
    return hasher_finish(&identity->hasher);
}
