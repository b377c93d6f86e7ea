#include "wsdl/names.h"

#include "base/text.h"

#include <ctype.h>
#include <string.h>

/* English, then Portuguese and Spanish, French, German. */
static const char *const verbs[] = {
    [TYPE_QUERY] = "get list find search query lookup fetch retrieve read describe browse view "
                   "show count is has check calculate calc inquire enquire "
                   "consulta consultar busca buscar obter obtem obtener listar lista pesquisa "
                   "pesquisar calcula calcular consulter rechercher lire lister obtenir "
                   "suche lese hole",
    [TYPE_SET] = "set add create insert put new book reserve place submit register save store post "
                 "send upload make order append buy pay copy write install grant invite refund "
                 "insere inserir insertar incluir criar crear cadastrar agregar registrar "
                 "ajouter creer erstelle",
    [TYPE_REPLACE] = "update replace modify change edit rename move amend alter patch revise "
                     "upsert assign enable disable activate deactivate archive upgrade atualiza "
                     "atualizar actualizar alterar modificar modifier "
                     "aendere",
    [TYPE_DELETE] =
        "delete del remove cancel destroy drop erase purge clear uninstall revoke dismiss "
        "excluir remover eliminar borrar cancelar cancela supprimer annuler loesche",
};

/* Verbs that are as often a noun, as in OrderQuery and ListAdd. */
static const char noun_like[] = "list search query lookup count view check order book post store "
                                "place register copy archive refund grant upgrade";
/* Verbs that say too little, or that act without saying on what. */
static const char vague_verbs[] = "execute exec run process perform start stop end open close lock "
                                  "unlock commit reset sync merge import apply confirm approve "
                                  "schedule subscribe unsubscribe generate refresh log mark";
/* A read of one of these uses it up. */
static const char consumed[] = "next new unique random nonce otp lock lease";
static const char filler[] = "all list a an the my of for and or then to from with in id ids info "
                             "information detail details data new by ex async";

const char *operation_type_name(enum operation_type type)
{
    static const char *const names[] = {"undefined", "query", "set", "replace", "delete"};
    return names[type];
}

bool operation_type_writes(enum operation_type type)
{
    return type != TYPE_UNDEFINED && type != TYPE_QUERY;
}

static enum operation_type verb_type(const char *word)
{
    for (size_t type = TYPE_QUERY; type < COUNT(verbs); type++)
        if (word_among(word, verbs[type]))
            return (enum operation_type)type;
    return TYPE_UNDEFINED;
}

/* As in BMGetButton and opCheckStock; but not in unCheck. */
static bool starts_with_tag(struct words words)
{
    const char *first = words_at(words, 0);
    return strlen(first) <= 2 && !word_among(first, "is un re de no") &&
           verb_type(words_at(words, 1));
}

/* doGetCarRequest is getCar. */
static struct words without_wrapping(struct words words)
{
    if (words.count > 1 && (word_among(words.items[0], "do") || starts_with_tag(words)))
        words = (struct words){words.items + 1, words.count - 1};
    while (words.count > 1 && word_among(words.items[words.count - 1], "request req rq input v"))
        words.count--;
    return words;
}

static bool is_plain_write(const char *word)
{
    return operation_type_writes(verb_type(word)) && !word_among(word, noun_like);
}

/* Returns the verb's position, or words.count if there is none. */
static size_t find_verb(struct words words)
{
    size_t last = words.count - 1;
    const char *first_word = words.items[0], *last_word = words.items[last];
    bool ends_in_read = word_among(last_word, "query search lookup inquiry enquiry get");
    if (word_among(first_word, vague_verbs))
        return 0;
    if (verb_type(first_word) && !(word_among(first_word, "order book") && ends_in_read))
        return 0;
    return ends_in_read || is_plain_write(last_word) ? last : words.count;
}

/* Returns the word that speaks against a read, or NULL. */
static const char *doubtful_word(struct words words, size_t verb)
{
    for (size_t i = 0; i < words.count; i++) {
        const char *word = words.items[i], *next = words_at(words, i + 1);
        if (word_among(word, consumed))
            return word;
        if ((word_among(word, "check") && word_among(next, "out in off")) ||
            (word_among(word, "and or then n e y et und") && verb_type(next) != TYPE_QUERY) ||
            (word_among(word, "for with if") &&
             (is_plain_write(next) || word_among(next, "not missing"))))
            return *next ? next : word;
        /* After a real verb the rest are nouns, as in getLastUpdate; but not so in ListAdd. */
        if (i != verb && (verb > 0 || word_among(words.items[0], noun_like)) &&
            is_plain_write(word))
            return word;
        /* Verbs alone, as in findReplace and readModifyWrite. */
        if (i == 1 && is_plain_write(word) && (!*next || is_plain_write(next)))
            return word;
    }
    return NULL;
}

/* Why the verb is not to be believed, or NULL. */
static const char *doubt_about(struct arena *arena, struct words words, size_t verb,
                               enum operation_type type)
{
    const char *word = type == TYPE_QUERY ? doubtful_word(words, verb) : NULL;
    if (word)
        return arena_printf(arena, "'%s' hints at a change", word);
    if (type == TYPE_SET && word_among(words.items[verb], "create new") &&
        word_among(words_last(words), "session token"))
        return "it may be a way to sign in, which cannot wait in a queue";
    return NULL;
}

static const char *stem_of(struct arena *arena, const char *word)
{
    struct str text = str_of(word);
    if (text.len > 4 && str_ends_nocase(text, "ies"))
        return arena_printf(arena, "%.*sy", (int)text.len - 3, word);
    /* Crude, but it only has to give box and boxes, or case and cases, the same stem. */
    while (text.len > 3 && strchr("se", text.ptr[text.len - 1]))
        text.len--;
    if (text.len > 6 && str_ends_nocase(text, "ing"))
        text.len -= 3;
    return arena_text(arena, text);
}

static bool is_plural(const char *word)
{
    struct str text = str_of(word);
    return str_ends_nocase(text, "s") && !str_ends_nocase(text, "ss") &&
           !str_ends_nocase(text, "us") && !word_among(word, "details");
}

static struct words nouns_of(struct arena *arena, struct words words, size_t verb)
{
    struct words nouns = {0};
    for (size_t i = 0; i < words.count && !(i > 0 && word_among(words.items[i], "by")); i++) {
        bool second_verb = i > 0 && word_among(words.items[i - 1], "and or then") &&
                           verb_type(words.items[i]) && !word_among(words.items[i], noun_like);
        if (i != verb && !second_verb && !word_among(words.items[i], filler))
            words_add(arena, &nouns, words.items[i]);
    }
    return nouns;
}

static struct words stems_of(struct arena *arena, struct words nouns)
{
    struct words stems = {0};
    for (size_t i = 0; i < nouns.count; i++)
        words_add(arena, &stems, stem_of(arena, nouns.items[i]));
    return stems;
}

static const char *singular(struct arena *arena, const char *word)
{
    struct str text = str_of(word);
    if (!is_plural(word) || text.len <= 3 || word_among(word, "news series alias analysis"))
        return word;
    if (text.len > 4 && str_ends_nocase(text, "ies"))
        return stem_of(arena, word);
    bool adds_es =
        str_ends_nocase(text, "es") &&
        str_has_any(str_from(text, text.len > 5 ? text.len - 5 : 0), "sses xes ches shes tuses");
    return arena_text(arena, str_upto(text, text.len - 1 - adds_es));
}

/* In camel case; name_as_entity() turns it into the same stems. */
static const char *subject_of(struct arena *arena, struct words nouns)
{
    struct buf subject = {0};
    for (size_t i = 0; i < nouns.count; i++) {
        const char *noun = singular(arena, nouns.items[i]);
        bool after_initial = i > 0 && !nouns.items[i - 1][1];
        bool has_capital = i > 0 && islower((unsigned char)*noun) && !after_initial;
        buf_printf(&subject, "%s%c%s", i > 0 && !has_capital ? "_" : "",
                   has_capital ? toupper((unsigned char)*noun) : *noun, noun + 1);
    }
    return arena_adopt(arena, &subject).ptr;
}

static bool searches(struct words words)
{
    for (size_t i = 0; i < words.count; i++) {
        const char *word = words.items[i], *next = i + 1 < words.count ? words.items[i + 1] : "";
        if (word_among(word, "list search browse count all listar lista") ||
            (is_plural(word) && !verb_type(word)) ||
            (word_among(word, "by for") && !word_among(next, "id")))
            return true;
    }
    return false;
}

static bool signs_in(struct arena *arena, struct words words)
{
    struct str name = str_of(words_joined(arena, words));
    return str_has_any(name, "login logon logout logoff signin signon signout authenticate") ||
           str_among(name, "ping echo heartbeat keepalive");
}

struct name_meaning name_meaning(struct arena *arena, const char *name)
{
    struct name_meaning meaning = {.subject = "", .verb = ""};
    struct words words = without_wrapping(words_of_name(arena, name));
    if (words.count == 0)
        return meaning;
    size_t verb = find_verb(words);
    meaning.verb = words_at(words, verb);
    meaning.type =
        word_among(meaning.verb, "inquiry enquiry") ? TYPE_QUERY : verb_type(meaning.verb);
    meaning.doubt = doubt_about(arena, words, verb, meaning.type);
    if (meaning.doubt)
        meaning.type = TYPE_UNDEFINED;
    meaning.relates = words_include(words, "to from into");
    meaning.signs_in = meaning.type == TYPE_UNDEFINED && signs_in(arena, words);
    meaning.searches = searches(words);
    struct words nouns = nouns_of(arena, words, verb);
    meaning.nouns = stems_of(arena, nouns);
    meaning.subject = subject_of(arena, nouns);
    return meaning;
}

const char *name_as_entity(struct arena *arena, const char *name)
{
    struct words words = words_of_name(arena, name);
    struct words stems = stems_of(arena, nouns_of(arena, words, words.count));
    return stems.count ? words_joined(arena, stems) : text_lower(arena, str_of(name));
}
