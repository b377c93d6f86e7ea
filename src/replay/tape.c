#include "replay/tape.h"

#include "base/file.h"
#include "base/log.h"
#include "soap/addressing.h"

#include <ctype.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define LONGEST_TITLE 60

static int compare_names(const void *a, const void *b)
{
    const char *first = *(const char *const *)a, *second = *(const char *const *)b;
    unsigned long long first_number = strtoull(first, NULL, 10),
                       second_number = strtoull(second, NULL, 10);
    return first_number != second_number ? (first_number < second_number ? -1 : 1)
                                         : strcmp(first, second);
}

bool tape_list(struct arena *arena, const char *dir, struct words *names, struct error *err)
{
    struct words all;
    *names = (struct words){0};
    if (!dir_list(arena, dir, &all, err))
        return false;
    for (size_t i = 0; i < all.count; i++) {
        struct words inner;
        if (str_ends_nocase(str_of(all.items[i]), TAPE_SUFFIX))
            words_add(arena, names, all.items[i]);
        else if (dir_list(arena, arena_printf(arena, "%s/%s", dir, all.items[i]), &inner, NULL) &&
                 inner.count)
            log_line(LOG_WARN, "%s/%s is a directory, and no part of the tape", dir, all.items[i]);
    }
    if (names->count)
        qsort(names->items, names->count, sizeof *names->items, compare_names);
    return true;
}

bool tape_read(struct arena *arena, const char *dir, const char *name, struct recording *recording,
               struct error *err)
{
    const char *path =
        arena_printf(arena, "%s%s%s", dir, str_ends_nocase(str_of(dir), "/") ? "" : "/", name);
    struct str file;
    bool ok = file_read(arena, AT_FDCWD, path, &file, err) &&
              recording_decode(arena, file, path, recording, err);
    recording->name = name;
    return ok;
}

static const char *title_of(struct arena *arena, const struct request *request)
{
    struct envelope envelope;
    if (soap_possible(&request->headers) &&
        envelope_open(arena, &request->headers, request->body, &envelope, NULL)) {
        const char *action = soap_action(&envelope, &request->headers),
                   *slash = strrchr(action, '/');
        if (envelope.payload || *action)
            return envelope.payload ? xml_name(envelope.payload) : slash ? slash + 1 : action;
    }
    struct str query = url_query(&request->url), topic = str_cut(&query, "=&");
    return arena_printf(arena, "%s %.*s %.*s", request->method, STR_ARG(url_path(&request->url)),
                        STR_ARG(str_upto(topic, str_among(topic, "wsdl xsd") ? topic.len : 0)));
}

const char *tape_name(struct arena *arena, uint64_t number, const struct request *request)
{
    struct buf name = {0};
    bool gap = true;
    buf_printf(&name, "%04" PRIu64, number);
    for (const char *c = title_of(arena, request); *c && name.len < LONGEST_TITLE; c++) {
        bool plain = isalnum((unsigned char)*c) || *c == '_';
        if (plain)
            buf_printf(&name, "%s%c", gap ? "-" : "", *c);
        gap = !plain;
    }
    buf_add_text(&name, TAPE_SUFFIX);
    return arena_adopt(arena, &name).ptr;
}
