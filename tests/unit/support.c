#include "tests/unit/support.h"

#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "soap/addressing.h"
#include "soap/security.h"

#include <fcntl.h>
#include <ftw.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static struct arena test_arena;
static char *directory;
static uint64_t random_state;

struct arena *const scratch = &test_arena;
struct error problem;
struct queue *queue;

int test_begin(void **state)
{
    (void)state;
    xml_init();
    log_configure(LOG_ERROR, LOG_TEXT);
    problem = (struct error){""};
    return 0;
}

static int remove_entry(const char *path, const struct stat *info, int kind, struct FTW *place)
{
    (void)info, (void)kind, (void)place;
    return remove(path);
}

int test_end(void **state)
{
    (void)state;
    queue_close(queue);
    queue = NULL;
    int status = directory ? nftw(directory, remove_entry, 8, FTW_DEPTH | FTW_PHYS) : 0;
    directory = NULL;
    arena_free(scratch);
    return status;
}

const char *temporary(const char *name)
{
    if (!directory) {
        const char *parent = getenv("TMPDIR");
        directory = mkdtemp(FORMAT("%s/soapdish-unit-XXXXXX", parent ? parent : P_tmpdir));
        assert_non_null(directory);
    }
    return FORMAT("%s/%s", directory, name);
}

/* Texts */

void check_part(const char *text, const char *part, bool wanted, const char *file, int line)
{
    if (text && (strstr(text, part) != NULL) == wanted)
        return;
    print_error("'%s' is %s: %s\n", part, wanted ? "not in" : "in", str_of(text).ptr);
    _fail(file, line);
}

const char *text_of(struct str s)
{
    return arena_text(scratch, s);
}

const char *repeated(const char *text, size_t times)
{
    struct buf out = {0};
    while (times--)
        buf_add_text(&out, text);
    return arena_adopt(scratch, &out).ptr;
}

const char *replaced(const char *text, const char *old, const char *new_text)
{
    assert_has(text, old);
    struct buf out = {0};
    for (const char *found; (found = strstr(text, old)); text = found + strlen(old))
        buf_printf(&out, "%.*s%s", (int)(found - text), text, new_text);
    buf_add_text(&out, text);
    return arena_adopt(scratch, &out).ptr;
}

struct str encoded(const char *utf8, const char *encoding)
{
    struct str bytes = {0};
    assert_true(text_convert(scratch, str_of(utf8), "UTF-8", encoding, &bytes));
    return bytes;
}

void random_seed(uint64_t seed)
{
    random_state = seed;
}

unsigned random_below(unsigned bound)
{
    random_state = random_state * 6364136223846793005U + 1442695040888963407U;
    return (unsigned)(random_state >> 33) % bound;
}

/* Files */

static void require(bool ok)
{
    if (!ok)
        fail_msg("%s", problem.text);
}

struct str read_file(const char *path)
{
    struct str content = {0};
    require(file_read(scratch, AT_FDCWD, path, &content, &problem));
    return content;
}

void write_file(const char *path, struct str content)
{
    require(file_replace(AT_FDCWD, path, content, false, &problem));
}

const char *listing(const char *path)
{
    struct words names;
    struct buf out = {0};
    require(dir_list(scratch, path, &names, &problem));
    for (size_t i = 0; i < names.count; i++)
        buf_printf(&out, "%s%s", i ? " " : "", names.items[i]);
    return arena_adopt(scratch, &out).ptr;
}

/* HTTP and SOAP */

struct headers headers_of(const char *lines)
{
    struct headers headers = {0};
    for (struct str rest = str_of(lines); rest.len;) {
        struct header field = {0};
        assert_true(header_parse(scratch, str_cut(&rest, "\n"), &field));
        headers_add(scratch, &headers, field.name, field.value);
    }
    return headers;
}

const char *headers_text(const struct headers *headers)
{
    struct buf out = {0};
    HEADERS_EACH (field, headers)
        buf_printf(&out, "%s%s: %s", out.len ? "\n" : "", field->name, field->value);
    return arena_adopt(scratch, &out).ptr;
}

xmlNode *parse_xml(const char *text)
{
    xmlDoc *doc = xml_parse(scratch, &(struct xml_source){.bytes = str_of(text)}, &problem);
    require(doc != NULL);
    return xmlDocGetRootElement(doc);
}

const char *envelope_text(enum soap_version version, const char *header, const char *body)
{
    return FORMAT("<s:Envelope xmlns:s=\"%s\" xmlns:enc=\"%s\" xmlns:xsi=\"" NS_XSI
                  "\" xmlns:xsd=\"" NS_XSD "\" xmlns:wsa=\"" NS_WSA "\" xmlns:wsse=\"" NS_WSSE
                  "\" xmlns:wsu=\"" NS_WSU "\" xmlns:ds=\"" NS_XMLDSIG
                  "\" xmlns:m=\"urn:shop\">%s<s:Body>%s</s:Body></s:Envelope>",
                  soap_namespace(version), version == SOAP_12 ? NS_ENCODING12 : NS_ENCODING11,
                  header ? FORMAT("<s:Header>%s</s:Header>", header) : "", body);
}

struct envelope open_bytes(const char *header_lines, struct str body)
{
    struct headers headers = headers_of(header_lines);
    struct envelope envelope;
    require(envelope_open(scratch, &headers, body, &envelope, &problem));
    return envelope;
}

struct envelope open_envelope(enum soap_version version, const char *header, const char *body)
{
    return open_bytes("", str_of(envelope_text(version, header, body)));
}

static const struct xpath *xpath_of(const char *source)
{
    if (!source)
        return NULL;
    const xmlNode *scope = parse_xml("<scope xmlns:w='urn:shop'/>");
    const struct xpath *xpath = xpath_compile(scratch, source, scope, &problem);
    require(xpath != NULL);
    return xpath;
}

struct soap_key key_of(enum soap_version version, struct call call)
{
    struct request request = {"POST", .headers = headers_of(call.headers), .body = call.raw};
    require(url_parse(scratch, call.url ? call.url : "http://a.test/ws", &request.url, &problem));
    if (!call.raw.len)
        request.body =
            str_of(envelope_text(version, call.header, call.body ? call.body : "<m:get/>"));
    struct envelope envelope = open_bytes(call.headers, request.body);
    struct key_input input = {
        .request = &request,
        .rules = &call.rules,
        .client = call.client ? call.client : "127.0.0.1",
        .action = soap_action(&envelope, &request.headers),
        .identifier = xpath_of(call.identifier),
        .ignore = xpath_of(call.ignore),
    };
    return soap_key_make(&envelope, &input);
}

bool same_key(enum soap_version version, struct call a, struct call b)
{
    struct soap_key first = key_of(version, a), second = key_of(version, b);
    return digest_equal(&first.key, &second.key);
}

/* The queue */

bool reopen_queue_with(struct queue_options options)
{
    queue_close(queue);
    queue = queue_open(temporary("queue"), options, &problem);
    return queue != NULL;
}

void reopen_queue(void)
{
    require(reopen_queue_with((struct queue_options){0}));
}

uint64_t push(uint64_t lane, struct hashes records)
{
    struct queue_item item = {.lane = lane, .records = records, .payload = str_of("payload")};
    require(queue_push(queue, &item, &problem));
    return item.id;
}

struct queue_item load(uint64_t id)
{
    struct queue_item item = {0};
    require(queue_load(queue, scratch, id, &item, &problem));
    return item;
}

struct queue_item begin(uint64_t id)
{
    struct queue_item item = load(id);
    require(queue_begin(queue, &item, &problem));
    return item;
}

void play(uint64_t id, enum queue_state outcome)
{
    struct queue_item item = begin(id);
    item.state = outcome;
    item.reason = "why";
    item.result = str_of("reply");
    require(queue_settle(queue, &item, &problem));
}

const char *queue_states(void)
{
    struct queue_item *items;
    struct buf out = {0};
    for (size_t i = 0, count = queue_list(queue, scratch, &items); i < count; i++)
        buf_printf(&out, "%s%" PRIu64 ":%s", i ? " " : "", items[i].id,
                   queue_state_name(items[i].state));
    return arena_adopt(scratch, &out).ptr;
}

const char *listed_reason(uint64_t id)
{
    struct queue_item *items;
    for (size_t i = 0, count = queue_list(queue, scratch, &items); i < count; i++)
        if (items[i].id == id)
            return items[i].reason;
    return "(not listed)";
}
