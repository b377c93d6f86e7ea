#include "offline/author.h"

#include "soap/addressing.h"
#include "soap/canonical.h"

/* Narrower than what is masked: a card number or an issueKey proves nothing. */
bool author_names_secret(struct arena *arena, const char *name)
{
    struct words words = words_of_name(arena, name);
    const char *last = words_last(words);
    if (text_equal(last, "key"))
        return words_include(words, "api access app auth license licence secret user session");
    if (text_equal(last, "token"))
        return !words_include(words, "page next continuation client idempotency payment card");
    return str_has_any(str_of(name), "passw passphrase pwd secret credential senha kennwort") ||
           word_among(words_joined(arena, words),
                      "session sessionid sessionhandle sid auth authentication authorization "
                      "authticket apikey authtoken accesstoken jwt pass");
}

static bool names_user(struct arena *arena, const char *name)
{
    return str_has_any(str_of(name), "user login tenant account session auth") ||
           author_names_secret(arena, name);
}

/* Whether `presented` has the field with its value; or has it as a part that keys leave out. */
static bool presents(struct fields presented, const struct field *field)
{
    FIELDS_EACH (other, presented)
        if (names_alike(other->name, field->name) &&
            (text_equal(other->value, field->value) || canonical_left_out(other->node)))
            return true;
    return false;
}

static bool presents_all(struct fields presented, struct fields wanted)
{
    FIELDS_EACH (field, wanted)
        if (!canonical_left_out(field->node) && !presents(presented, field))
            return false;
    return true;
}

static void add_header_fields(struct arena *arena, struct fields *fields, const struct call *call)
{
    XML_EACH (block, call->envelope.header) {
        bool is_routing = addressing_is(block, xml_name(block));
        if (is_routing || !(soap_key_has_header(block) || canonical_ignored(block)))
            continue;
        struct fields leaves = fields_below(arena, block);
        FIELDS_EACH (field, leaves)
            if (!str_has_any(str_of(field->name),
                             "trace correlation requestid messageid timestamp"))
                fields_add(arena, fields, *field);
    }
}

static void add_url_fields(struct arena *arena, struct fields *fields, const struct call *call,
                           const struct rules *rules)
{
    const struct request *request = call->request;
    /* The path and the host, under names that no element can have. */
    fields_add(arena, fields,
               (struct field){"/", arena_text(arena, url_path(&request->url)), NULL});
    fields_add(arena, fields, (struct field){":", headers_get(&request->headers, "Host"), NULL});
    for (struct str rest = url_query(&request->url); rest.len;) {
        struct str value = str_cut(&rest, "&"), name = str_cut(&value, "=");
        if (!rules_ignore(rules, IGNORE_QUERY, name) &&
            !str_is_nocase(value.len ? value : name, call->subject.operation))
            fields_add(arena, fields,
                       (struct field){arena_text(arena, name), arena_text(arena, value), NULL});
    }
}

/* Nothing tells a credential from another header or query parameter, so all of those count. */
static struct fields context_of(struct arena *arena, const struct call *call,
                                const struct rules *rules)
{
    struct fields fields = {0};
    add_header_fields(arena, &fields, call);
    add_url_fields(arena, &fields, call, rules);
    return fields;
}

static struct fields those_naming_user(struct arena *arena, struct fields fields)
{
    struct fields found = {0};
    FIELDS_EACH (field, fields)
        if (names_user(arena, field->name))
            fields_add(arena, &found, *field);
    return found;
}

/* The Body's secrets, each with the user name beside it. What is inside the record that is being
 * written, such as a new user's password, is only data. */
static struct fields credentials_in_body(struct arena *arena, const struct call *call)
{
    struct fields all = fields_below(arena, call->envelope.payload), found = {0};
    FIELDS_EACH (field, all) {
        xmlNode *outer = field->node->parent;
        if (!*field->value || !author_names_secret(arena, field->name) ||
            field_key_word(arena, field->name, call->subject.entity) ||
            (outer != call->envelope.payload &&
             text_equal(name_as_entity(arena, xml_name(outer)), call->subject.entity)))
            continue;
        fields_add(arena, &found, *field);
        struct fields beside = fields_of(arena, outer);
        FIELDS_EACH (other, beside)
            if (word_among(other->name, "user username login tenant"))
                fields_add(arena, &found, *other);
    }
    return found;
}

bool author_is_same(struct arena *arena, const struct call *writer, const struct call *reader,
                    const struct rules *rules)
{
    struct fields written = context_of(arena, writer, rules);
    struct fields read = context_of(arena, reader, rules);
    struct fields secrets = credentials_in_body(arena, writer);
    return presents_all(read, written) && presents_all(written, those_naming_user(arena, read)) &&
           (!secrets.count || presents_all(fields_below(arena, reader->envelope.payload), secrets));
}
