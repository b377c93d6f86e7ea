#include "cli/trace_file.h"

#include "base/file.h"
#include "base/map.h"
#include "base/text.h"
#include "cli/print.h"
#include "soap/canonical.h"
#include "soap/key.h"

#include <fcntl.h>
#include <string.h>
#include <zlib.h>

#define NO_COLUMN SIZE_MAX
#define MOST_TITLES 10 /* lines above a heading that is out of place */

struct layout {
    bool named; /* by a heading */
    char separator;
    size_t key, client, count;
};

struct reader {
    struct arena *arena;
    struct trace *trace;
    struct layout layout;
    struct map keys, clients; /* to their positions */
};

/* The file */

static bool inflate_all(struct arena *arena, struct str *bytes, struct error *err)
{
    struct buf plain = {0};
    z_stream stream = {.next_in = (Bytef *)bytes->ptr, .avail_in = (uInt)bytes->len};
    int code = inflateInit2(&stream, MAX_WBITS + 16);
    while (code == Z_OK && !plain.overflow) {
        Bytef block[32768];
        stream.next_out = block;
        stream.avail_out = sizeof block;
        code = inflate(&stream, Z_NO_FLUSH);
        buf_add(&plain, block, sizeof block - stream.avail_out);
        if (code == Z_STREAM_END && stream.avail_in) /* as after `cat a.gz b.gz` */
            code = inflateReset(&stream);
    }
    inflateEnd(&stream);
    bool overflow = plain.overflow;
    *bytes = arena_adopt(arena, &plain);
    if (overflow)
        return FAIL(err, "it is over %zu MiB once decompressed", BUF_DEFAULT_LIMIT >> 20);
    return code == Z_STREAM_END || FAIL(err, "its gzip data is damaged or cut short");
}

static bool as_text(struct arena *arena, struct str *bytes, struct error *err)
{
    if (str_starts(*bytes, "\x1f\x8b") && !inflate_all(arena, bytes, err))
        return false;
    *bytes = text_as_utf8(arena, *bytes);
    return !memchr(bytes->ptr, '\0', bytes->len) ||
           FAIL(err, "it is not text. A trace has one key on each line, and may be gzipped");
}

static struct str cut_line(struct str *rest)
{
    struct str line = str_cut(rest, "\r\n");
    if (rest->len && line.ptr[line.len] == '\r' && *rest->ptr == '\n')
        *rest = str_from(*rest, 1);
    return line;
}

/* Columns */

/* One in quotes may hold the separator, and has its own quotes doubled. */
static struct str cut_field(struct arena *arena, struct str *rest, char separator)
{
    size_t end = 1;
    while (str_starts(*rest, "\"") && end < rest->len &&
           (rest->ptr[end] != '"' || str_starts(str_from(*rest, end), "\"\"")))
        end += rest->ptr[end] == '"' ? 2 : 1;
    bool quoted = str_starts(*rest, "\"") && end < rest->len &&
                  (end + 1 == rest->len || rest->ptr[end + 1] == separator);
    if (!quoted)
        return str_trim(str_cut(rest, (char[]){separator, '\0'}));
    struct str field = str_from(str_upto(*rest, end), 1);
    *rest = str_from(*rest, end + 1 < rest->len ? end + 2 : rest->len);
    return text_replace(arena, field, "\"\"", "\"");
}

static bool read_heading(struct arena *arena, struct str line, struct layout *layout)
{
    for (const char *separator = "\t,;"; *separator; separator++) {
        struct layout found = {true, *separator, NO_COLUMN, NO_COLUMN, 0};
        for (struct str rest = line; rest.len; found.count++) {
            struct str name = cut_field(arena, &rest, *separator);
            if (str_is_nocase(name, "key"))
                found.key = found.count;
            else if (str_is_nocase(name, "client"))
                found.client = found.count;
        }
        if (found.key != NO_COLUMN) {
            *layout = found;
            return true;
        }
    }
    return false;
}

/* Leaves both empty for a row of empty fields. */
static bool split(struct reader *reader, struct str line, struct str *key, struct str *client,
                  struct error *err)
{
    const struct layout *layout = &reader->layout;
    bool has_text = false;
    for (size_t column = 0; line.len; column++) {
        struct str field = cut_field(reader->arena, &line, layout->separator);
        if (field.len && column >= layout->count)
            return layout->named
                       ? FAIL(err, "it has more columns than the heading")
                       : FAIL(err, "it has more columns than a key and a client. Start the file "
                                   "with a heading that names them all, those two as `key` and "
                                   "`client`");
        has_text |= field.len > 0;
        if (column == layout->key)
            *key = field;
        else if (column == layout->client)
            *client = field;
    }
    if (!layout->named && str_starts(*client, "<") && !str_starts(*key, "<")) {
        struct str query = *client;
        *client = *key;
        *key = query;
    }
    return key->len || !has_text || FAIL(err, "it has no key");
}

/* Keys */

/* An envelope gets the key that the proxy would give it. Returns the query's root. */
static const xmlNode *key_xml(struct arena *arena, struct str text, struct digest *digest, bool *ok,
                              struct error *err)
{
    struct request request = {.method = "POST", .body = text};
    struct envelope envelope;
    url_parse(arena, "http://trace.invalid/", &request.url, NULL);
    headers_add(arena, &request.headers, "Content-Type", "text/xml");
    if (envelope_open(arena, &request.headers, text, &envelope, NULL)) {
        struct key_input input = {&request, &(struct rules){0}, .client = "", .action = ""};
        *digest = soap_key_make(&envelope, &input).key;
        return envelope.payload;
    }
    xmlDoc *doc = xml_parse(arena, &(struct xml_source){.bytes = text}, err);
    *ok = doc || FAIL_WITHIN(err, "its key starts with '<' but is no XML query on one line");
    if (!doc)
        return NULL;
    struct hasher hasher = {0};
    canonical_add(&hasher, arena, xmlDocGetRootElement(doc));
    *digest = hasher_finish(&hasher);
    return xmlDocGetRootElement(doc);
}

static bool read_query(struct str text, struct digest *digest, struct tree *tree, struct error *err)
{
    struct arena arena = {0};
    bool ok = true;
    tree_read(tree, key_xml(&arena, text, digest, &ok, err));
    arena_free(&arena);
    return ok;
}

/* A new name gets the next. */
static uint32_t position_in(struct arena *arena, struct map *map, struct str name)
{
    uint32_t *position = map_get(map, name);
    if (!position) {
        position = ARENA_NEW(arena, uint32_t);
        *position = (uint32_t)map->count;
        map_put(map, name, position);
    }
    return *position;
}

static void add_key(struct reader *reader, const struct digest *digest, const struct tree *tree)
{
    struct trace *trace = reader->trace;
    size_t size = tree->count * sizeof *tree->nodes;
    trace->keys = arena_extend(reader->arena, trace->keys, trace->key_count, sizeof *trace->keys);
    trace->keys[trace->key_count++] = (struct trace_key){
        .digest = *digest,
        .nodes = size ? memcpy(arena_alloc(reader->arena, size), tree->nodes, size) : NULL,
        .node_count = tree->count,
    };
}

static bool read_line(struct reader *reader, struct str line, struct error *err)
{
    struct arena *arena = reader->arena;
    struct trace *trace = reader->trace;
    struct str key = str_of(""), client = key;
    struct layout heading;
    if (!str_trim(line).len || str_starts(line, "# "))
        return true;
    if (!reader->layout.named && trace->read_count < MOST_TITLES &&
        read_heading(arena, line, &heading) && (!trace->read_count || heading.count > 1)) {
        reader->layout = heading;
        return !trace->read_count ||
               FAIL(err, "a heading must come first; remove the lines above it, or start each "
                         "with '# '");
    }
    if (!split(reader, line, &key, &client, err))
        return false;
    if (!key.len)
        return true;

    struct digest digest;
    struct tree tree;
    tree.count = 0;
    if (!str_starts(key, "<"))
        digest = digest_of(key);
    else if (!read_query(key, &digest, &tree, err))
        return false;
    struct trace_read read = {position_in(arena, &reader->keys, MAP_KEY(digest)),
                              position_in(arena, &reader->clients, client)};
    if (read.key == trace->key_count)
        add_key(reader, &digest, &tree);
    trace->reads = arena_extend(arena, trace->reads, trace->read_count, sizeof read);
    trace->reads[trace->read_count++] = read;
    return true;
}

bool trace_file_read(struct arena *arena, const char *path, struct trace *trace, struct error *err)
{
    struct reader reader = {arena, trace, .layout = {false, '\t', 0, 1, 2}};
    struct str rest;
    *trace = (struct trace){0};
    if (!file_read(arena, AT_FDCWD, text_equal(path, "-") ? "/dev/stdin" : path, &rest, err))
        return false;
    bool ok = as_text(arena, &rest, err) || FAIL_WITHIN(err, "%s", path);
    for (size_t number = 1; ok && rest.len; number++)
        ok = read_line(&reader, cut_line(&rest), err) || FAIL_WITHIN(err, "%s:%zu", path, number);
    trace->client_count = reader.clients.count;
    if (ok && !reader.layout.named && trace->client_count > 1 && !trace->keys->nodes)
        print_error("%s has no heading, so its columns are taken as `key` and `client`", path);
    map_clear(&reader.keys, NULL);
    map_clear(&reader.clients, NULL);
    return ok &&
           (trace->read_count || FAIL(err, "%s has no reads; give one key on each line", path));
}
