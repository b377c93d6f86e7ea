#include "wsdl/words.h"

#include "base/text.h"

#include <ctype.h>
#include <string.h>

static bool is_letter(char c)
{
    return isalpha((unsigned char)c) || (unsigned char)c >= 0x80;
}

/* As in getURLList, where the L of List starts a word; and getTICs, where the C does not. */
static bool starts_word(const char *at)
{
    const unsigned char *c = (const unsigned char *)at;
    bool ends_plural = c[1] == 's' && !islower(c[2]);
    return isupper(c[0]) && (!isupper(c[-1]) || (islower(c[1]) && !ends_plural));
}

struct words words_of_name(struct arena *arena, const char *name)
{
    struct words words = {0};
    while (*name) {
        size_t len = 0;
        while (is_letter(name[len]) && !(len > 0 && starts_word(name + len)))
            len++;
        if (len)
            words_add(arena, &words, text_lower(arena, (struct str){name, len}));
        name += len ? len : 1;
    }
    return words;
}

static const char *join(struct arena *arena, struct words words, const char *between)
{
    struct buf joined = {0};
    for (size_t i = 0; i < words.count; i++) {
        buf_add_text(&joined, i ? between : "");
        buf_add_text(&joined, words.items[i]);
    }
    return arena_adopt(arena, &joined).ptr;
}

const char *words_joined(struct arena *arena, struct words words)
{
    return join(arena, words, "");
}

const char *words_spaced(struct arena *arena, struct words words)
{
    return join(arena, words, " ");
}

bool words_have(struct words words, const char *word)
{
    for (size_t i = 0; i < words.count; i++)
        if (strcmp(words.items[i], word) == 0)
            return true;
    return false;
}

bool text_has_token(const char *text, const char *separators, const char *token)
{
    for (struct str rest = str_of(text); rest.len;)
        if (str_is(str_cut(&rest, separators), token))
            return true;
    return false;
}

const char *words_at(struct words words, size_t index)
{
    return index < words.count ? words.items[index] : "";
}

const char *words_last(struct words words)
{
    return words_at(words, words.count - 1);
}

bool word_among(const char *word, const char *list)
{
    return str_among(str_of(word), list);
}

bool words_include(struct words words, const char *list)
{
    for (size_t i = 0; i < words.count; i++)
        if (word_among(words.items[i], list))
            return true;
    return false;
}

bool names_alike(const char *a, const char *b)
{
    for (;; a++, b++) {
        a += strspn(a, "_-");
        b += strspn(b, "_-");
        if (tolower((unsigned char)*a) != tolower((unsigned char)*b))
            return false;
        if (!*a)
            return true;
    }
}

bool name_is_secret(struct arena *arena, const char *name)
{
    return words_include(words_of_name(arena, name),
                         "password passwd pwd passphrase secret signature senha");
}
