/* What the unit tests share. A helper that cannot do its job fails the test. */
#ifndef TESTS_UNIT_SUPPORT_H
#define TESTS_UNIT_SUPPORT_H

#include "queue/queue.h"
#include "soap/key.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* Defines a test, and lists one for cmocka_run_group_tests(). */
#define TEST(name) static void name(void **state __attribute__((unused)))
#define CASE(name) cmocka_unit_test_setup_teardown(name, test_begin, test_end)

/* Follow the declaration of a function that the linker's --wrap puts in the place of `name`, and
 * of one that reaches the original. */
#define INSTEAD_OF(name) __asm__("__wrap_" #name)
#define ORIGINAL(name) __asm__("__real_" #name)

int test_begin(void **state);
int test_end(void **state);

/* These last for one test. */
extern struct arena *const scratch;
extern struct error problem;
/* A path in a directory of the test's own. */
const char *temporary(const char *name);

#define FORMAT(...) arena_printf(scratch, __VA_ARGS__)
/* A literal that may hold NULs. */
#define BYTES(literal) ((struct str){literal, sizeof(literal) - 1})
#define HASHES(...) ((struct hashes){(uint64_t[]){__VA_ARGS__}, COUNT(((uint64_t[]){__VA_ARGS__}))})
#define NO_HASHES ((struct hashes){0})

#define assert_text(s, expected) assert_string_equal(text_of(s), expected)
#define assert_has(text, part) check_part(text, part, true, __FILE__, __LINE__)
#define assert_lacks(text, part) check_part(text, part, false, __FILE__, __LINE__)
/* The call must fail, and say `words` in `problem`. */
#define assert_refused(call, words) (assert_false(call), assert_has(problem.text, words))

void check_part(const char *text, const char *part, bool wanted, const char *file, int line);

const char *text_of(struct str s);
const char *repeated(const char *text, size_t times);
/* Replaces every `old`, of which there must be one. */
const char *replaced(const char *text, const char *old, const char *new_text);
struct str encoded(const char *utf8, const char *encoding);

/* The same sequence for the same seed, everywhere. */
void random_seed(uint64_t seed);
unsigned random_below(unsigned bound);

struct str read_file(const char *path);
void write_file(const char *path, struct str content);
/* The names in a directory, in order and separated by spaces. */
const char *listing(const char *path);

/* HTTP and SOAP */

#define NS_WSA "http://www.w3.org/2005/08/addressing"
#define NS_WSS "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-"
#define NS_WSSE NS_WSS "wssecurity-secext-1.0.xsd"
#define NS_WSU NS_WSS "wssecurity-utility-1.0.xsd"

/* From "Name: value" lines. */
struct headers headers_of(const char *lines);
const char *headers_text(const struct headers *headers);
xmlNode *parse_xml(const char *text);

/* Declares the prefixes s, enc, xsi, xsd, wsa, wsse, wsu, ds, and m for urn:shop. A NULL `header`
 * leaves the Header out. */
const char *envelope_text(enum soap_version version, const char *header, const char *body);
struct envelope open_bytes(const char *header_lines, struct str body);
struct envelope open_envelope(enum soap_version version, const char *header, const char *body);

/* A SOAP request. What is left out has a default. */
struct call {
    const char *url, *headers, *client;
    const char *header, *body; /* for envelope_text() */
    struct str raw;            /* instead of those two */
    const char *identifier, *ignore;
    struct rules rules;
};

struct soap_key key_of(enum soap_version version, struct call call);
bool same_key(enum soap_version version, struct call a, struct call b);

/* The queue */

extern struct queue *queue;

/* Closes `queue` if it is open, and opens temporary("queue"). */
bool reopen_queue_with(struct queue_options options);
void reopen_queue(void);
/* The payload is "payload". */
uint64_t push(uint64_t lane, struct hashes records);
struct queue_item load(uint64_t id);
struct queue_item begin(uint64_t id);
/* Begins, and settles with the reason "why" and the result "reply". */
void play(uint64_t id, enum queue_state outcome);
/* Such as "1:pending 2:failed". */
const char *queue_states(void);
const char *listed_reason(uint64_t id);

#endif
