/* The parameters and body of a request for a page. */
#include "admin/routes.h"

#include "base/json.h"

const char *query_parameter(const struct query *query, const char *name)
{
    for (struct str rest = query->parameters; rest.len;) {
        struct str value = str_cut(&rest, "&");
        if (str_is(str_cut(&value, "="), name) && value.len)
            return url_decode(query->arena, value).ptr;
    }
    return NULL;
}

bool query_number(struct query *query, const char *name, uint64_t *value, struct error *err)
{
    const char *text = query_parameter(query, name);
    if (!text || (str_to_u64(str_of(text), value) && *value < SIZE_MAX))
        return true;
    query->failure = 400;
    return FAIL(err, "'%s' must be a whole number", name);
}

bool query_window(struct query *query, struct window *window, struct error *err)
{
    uint64_t offset = 0, limit = SIZE_MAX;
    bool ok =
        query_number(query, "offset", &offset, err) && query_number(query, "limit", &limit, err);
    *window = (struct window){(size_t)offset, (size_t)limit, query_parameter(query, "filter")};
    return ok;
}

static bool check_member(const struct member *members, const char *name, const json_t *value,
                         struct error *err)
{
    for (size_t i = 0; i < MOST_MEMBERS && members[i].name; i++) {
        if (!text_equal(name, members[i].name))
            continue;
        if (json_typeof(value) != members[i].type)
            return FAIL(err, "'%s' must be %s", name,
                        members[i].type == JSON_STRING ? "a string" : "an array");
        return str_of(json_string_value(value)).len == json_string_length(value) ||
               FAIL(err, "'%s' must have no NUL", name);
    }
    return FAIL(err, "this route takes no '%s' in its body", name);
}

bool query_read_body(struct query *query, const struct member members[MOST_MEMBERS],
                     struct error *err)
{
    struct str text = query->page->request->body;
    if (members[0].name && query->parameters.len)
        return FAIL(err, "this route takes a JSON body, and no parameters");
    if (!text.len)
        return true;
    query->body = json_from_text(query->arena, text, err);
    if (!query->body)
        return false;
    if (!json_is_object(query->body))
        return FAIL(err, "the body must be a JSON object");
    const char *name;
    const json_t *value;
    json_object_foreach (query->body, name, value)
        if (!check_member(members, name, value, err))
            return false;
    return true;
}

bool query_headers(struct query *query, struct headers *headers, struct error *err)
{
    const json_t *lines = json_object_get(query->body, "headers");
    for (size_t i = 0; i < json_array_size(lines); i++) {
        const json_t *line = json_array_get(lines, i);
        struct header field;
        if (!header_parse(query->arena, str_of(json_string_value(line)), &field)) {
            query->failure = 400;
            return FAIL(err, "a header must have the form 'NAME: VALUE', on one line");
        }
        headers_add(query->arena, headers, field.name, field.value);
    }
    return true;
}
