#include "base/pattern.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

struct pattern {
    pcre2_code *code;
};

static void free_code(void *code)
{
    pcre2_code_free(code);
}

struct pattern *pattern_compile(struct arena *arena, const char *source, unsigned flags,
                                struct error *err)
{
    uint32_t options = (flags & PATTERN_WHOLE ? PCRE2_ANCHORED | PCRE2_ENDANCHORED : 0) |
                       (flags & PATTERN_NOCASE ? PCRE2_CASELESS : 0);
    int problem;
    PCRE2_SIZE offset;
    pcre2_code *code =
        pcre2_compile((PCRE2_SPTR)source, PCRE2_ZERO_TERMINATED, options, &problem, &offset, NULL);
    if (!code) {
        PCRE2_UCHAR message[160];
        pcre2_get_error_message(problem, message, sizeof message);
        error_set(err, "bad pattern '%s': %s at offset %zu", source, message, offset);
        return NULL;
    }
    arena_defer(arena, free_code, code);
    struct pattern *pattern = ARENA_NEW(arena, struct pattern);
    pattern->code = code;
    return pattern;
}

bool pattern_matches(const struct pattern *pattern, struct str subject)
{
    if (!pattern)
        return false;
    pcre2_match_data *match = must(pcre2_match_data_create(1, NULL));
    PCRE2_SPTR bytes = (PCRE2_SPTR)(subject.len ? subject.ptr : "");
    int result = pcre2_match(pattern->code, bytes, subject.len, 0, 0, match, NULL);
    pcre2_match_data_free(match);
    return result >= 0;
}

bool pattern_find(const struct pattern *pattern, struct str subject, struct match *match)
{
    if (match->next >= subject.len)
        return false;
    pcre2_match_data *data = must(pcre2_match_data_create(COUNT(match->groups), NULL));
    int count = pcre2_match(pattern->code, (PCRE2_SPTR)subject.ptr, subject.len, match->next,
                            PCRE2_NOTEMPTY, data, NULL);
    const PCRE2_SIZE *span = pcre2_get_ovector_pointer(data);
    /* A count of 0 says that there are more groups than we have asked for. */
    for (int i = 0; count >= 0 && i < (int)COUNT(match->groups); i++) {
        bool is_set = (count == 0 || i < count) && span[2 * i] != PCRE2_UNSET &&
                      span[2 * i] <= span[2 * i + 1];
        match->groups[i] =
            is_set ? (struct str){subject.ptr + span[2 * i], span[2 * i + 1] - span[2 * i]}
                   : (struct str){0};
    }
    if (count >= 0)
        match->next = span[1] > match->next ? span[1] : match->next + 1;
    pcre2_match_data_free(data);
    return count >= 0;
}
