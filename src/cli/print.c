#include "cli/print.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

static void put_line(FILE *out, struct str text, const char *allowed)
{
    struct buf line = {0};
    buf_add_printable(&line, text, allowed);
    fprintf(out, "%s\n", buf_str(&line).ptr);
    buf_free(&line);
}

static PRINTF_LIKE(3, 0) void put_format(FILE *out, const char *prefix, const char *format,
                                         va_list args)
{
    struct buf text = {0};
    buf_add_text(&text, prefix);
    buf_vprintf(&text, format, args);
    put_line(out, buf_str(&text), "");
    buf_free(&text);
}

void print_error(const char *format, ...)
{
    va_list args;
    va_start(args, format);
    put_format(stderr, "soapdish: ", format, args);
    va_end(args);
}

void print_line(const char *format, ...)
{
    va_list args;
    va_start(args, format);
    put_format(stdout, "", format, args);
    va_end(args);
}

bool print_report(const struct options *options, const json_t *value, show_fn *show)
{
    if (!value)
        return false;
    if (options->json)
        fputs(json_to_text(options->arena, value, JSON_INDENT(2)).ptr, stdout);
    else
        show(options->arena, value);
    return true;
}

long long member_number(const json_t *object, const char *name)
{
    return json_integer_value(json_object_get(object, name));
}

static const char *member_text(struct arena *arena, const json_t *object, const char *name)
{
    const json_t *value = json_object_get(object, name);
    if (json_is_integer(value))
        return arena_printf(arena, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    if (json_is_boolean(value))
        return json_is_true(value) ? "yes" : "no";
    return json_get_text(object, name);
}

static struct words split(struct arena *arena, const char *text)
{
    struct words words = {0};
    for (struct str rest = str_of(text); rest.len;)
        words_add(arena, &words, arena_text(arena, str_cut(&rest, " ")));
    return words;
}

static json_t *heading_row(struct arena *arena, struct words names)
{
    json_t *row = json_adopt(arena, json_object());
    for (size_t i = 0; i < names.count; i++) {
        char *heading = arena_text(arena, str_of(names.items[i]));
        for (char *c = heading; *c; c++)
            *c = (char)toupper((unsigned char)*c);
        json_set_text(row, names.items[i], heading);
    }
    return row;
}

void print_table(struct arena *arena, const json_t *rows, const char *members)
{
    struct words names = split(arena, members);
    const json_t *headings = heading_row(arena, names);
    int *widths = arena_alloc(arena, names.count * sizeof *widths);
    for (size_t row = 0; row <= json_array_size(rows); row++) {
        for (size_t i = 0; i < names.count; i++) {
            const json_t *object = row ? json_array_get(rows, row - 1) : headings;
            int width = (int)strlen(member_text(arena, object, names.items[i]));
            widths[i] = width > widths[i] ? width : widths[i];
        }
    }
    for (size_t row = 0; row <= json_array_size(rows); row++) {
        const json_t *object = row ? json_array_get(rows, row - 1) : headings;
        struct buf line = {0};
        for (size_t i = 0; i < names.count; i++)
            buf_printf(&line, "%-*s  ", widths[i], member_text(arena, object, names.items[i]));
        put_line(stdout, str_trim(buf_str(&line)), "");
        buf_free(&line);
    }
}

void print_members(struct arena *arena, const json_t *object, const char *members)
{
    struct words names = split(arena, members);
    for (size_t i = 0; i < names.count; i++) {
        const char *text = member_text(arena, object, names.items[i]);
        if (*text)
            print_line("%-18s%s", arena_printf(arena, "%s:", names.items[i]), text);
    }
}

void print_message(const char *title, const json_t *message)
{
    const json_t *headers = json_object_get(message, "headers");
    const json_t *status = json_object_get(message, "status");
    if (!message)
        return;
    printf("\n--- %s", title);
    if (status)
        printf(" (%" JSON_INTEGER_FORMAT ")", json_integer_value(status));
    putchar('\n');
    for (size_t i = 0; i < json_array_size(headers); i++) {
        const json_t *field = json_array_get(headers, i);
        print_line("%s: %s", json_string_value(json_array_get(field, 0)),
                   json_string_value(json_array_get(field, 1)));
    }
    putchar('\n');
    put_line(stdout, str_trim(str_of(json_get_text(message, "body"))), "\n\t");
}

bool print_or_save(const char *path, struct str bytes, struct error *err)
{
    bool to_file = path && !text_equal(path, "-");
    FILE *out = to_file ? fopen(path, "wb") : stdout;
    bool written = out && fwrite(bytes.ptr, 1, bytes.len, out) == bytes.len;
    if (out && (to_file ? fclose(out) : fflush(out)) != 0)
        written = false;
    return written || FAIL_ERRNO(err, "cannot write %s", to_file ? path : "the output");
}
