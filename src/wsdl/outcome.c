#include "wsdl/outcome.h"

#include "wsdl/words.h"

static const char failures[] = "error errors err fault faults fail failed failure failures "
                               "exception exceptions warning warnings invalid rejected "
                               "erro erros errores erreur erreurs fehler";
/* Best first. */
static const char successes[] = "success ok succeeded successful successfully noerror noerrors "
                                "sucesso exito erfolgreich accepted accept confirmed completed "
                                "complete done approved created processed valid true yes";

enum outcome_role outcome_role(struct arena *arena, const char *name)
{
    struct words words = words_of_name(arena, name);
    const char *whole = words_joined(arena, words), *last = words_last(words);
    if (words_include(words, failures) && !word_among(last, "response result return"))
        return ROLE_FAILURE;
    if (word_among(last, "success succeeded successful sucesso") ||
        word_among(whole, "ok isok ack acknowledgement outcome resultcode returncode responsecode "
                          "responseclass responsestatus resultstatus returnstatus"))
        return ROLE_VERDICT;
    if (word_among(last, "result results return retorno resultado resultat ergebnis") ||
        word_among(whole, "status statuscode accepted confirmed acknowledged returnvalue decision"))
        return ROLE_RESULT;
    return ROLE_DATA;
}

bool outcome_is_success_word(const char *value)
{
    return word_among(value, successes);
}

bool outcome_is_bad_value(struct arena *arena, const char *value)
{
    struct words words = words_of_name(arena, value);
    return words_include(words, failures) ||
           words_include(words, "not no non partial denied declined reject refused nok ko nack "
                                "unsuccessful cancelled canceled aborted expired timeout");
}

const char *outcome_best_value(struct arena *arena, struct words values)
{
    struct words joined = {0};
    for (size_t i = 0; i < values.count; i++)
        words_add(arena, &joined, words_joined(arena, words_of_name(arena, values.items[i])));
    for (struct str rest = str_of(successes); rest.len;) {
        struct str wanted = str_cut(&rest, " ");
        for (size_t i = 0; i < values.count; i++)
            if (str_is(wanted, joined.items[i]))
                return values.items[i];
    }
    /* As in STATUS_OK or OperationSucceeded. */
    for (size_t i = 0; i < values.count; i++)
        if (words_include(words_of_name(arena, values.items[i]),
                          "success ok succeeded successful") &&
            !outcome_is_bad_value(arena, values.items[i]))
            return values.items[i];
    return NULL;
}
