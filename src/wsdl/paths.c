#include "wsdl/paths.h"

#include "wsdl/words.h"

#include <ctype.h>
#include <string.h>

/* The length of the literal, the predicate or the single character that `text` starts with. */
static size_t token_length(const char *text)
{
    if (*text == '\'' || *text == '"')
        return 2 + strcspn(text + 1, *text == '"' ? "\"" : "'");
    size_t len = 1;
    if (*text != '[')
        return len;
    while (text[len] && text[len] != ']')
        len += token_length(text + len);
    return len + (text[len] != 0);
}

static bool tests_name(struct str predicate)
{
    return str_starts(predicate, "[local-name()") && str_find(predicate, " and ") == predicate.len;
}

/* Takes a path, or else an operator, a literal or a function's name, off the front of `*text`. */
static const char *cut_path(struct arena *arena, const char **text)
{
    struct buf path = {0};
    const char *at = *text;
    for (size_t len; *at && !strchr("|,()=!<>+'\"", *at); at += len) {
        len = token_length(at);
        struct str token = {at, len};
        if (*at == ' ' && at[1] != '/' && !str_ends_nocase(buf_str(&path), "/"))
            break;
        if (str_starts(str_of(at), "text()") || str_starts(str_of(at), "node()"))
            len = token.len = strlen("text()");
        if (*at != ' ' && (*at != '[' || tests_name(token)))
            buf_add_str(&path, token);
    }
    const char *found = arena_adopt(arena, &path).ptr;
    bool is_call = at[strspn(at, " ")] == '(';
    *text = at > *text ? at : at + token_length(at);
    return is_call ? "" : found;
}

struct words paths_in_xpath(struct arena *arena, const char *xpath)
{
    struct words paths = {0};
    for (const char *rest = xpath; *rest;) {
        bool continues_group = rest > xpath && rest[-1] == ')';
        const char *path = cut_path(arena, &rest);
        if (*path && !continues_group && !isdigit((unsigned char)*path) &&
            !word_among(path, "and or div mod -"))
            words_add(arena, &paths, path);
    }
    return paths;
}
