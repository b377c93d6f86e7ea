#include "feed/charset.h"

#include "base/text.h"

#include <errno.h>
#include <iconv.h>
#include <string.h>

#define REPLACEMENT 0xfffd

static void add_utf8(struct buf *out, uint32_t code)
{
    static const uint8_t leads[] = {0, 0xc0, 0xe0, 0xf0};
    uint8_t bytes[4];
    size_t last = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    for (size_t i = last; i > 0; i--, code >>= 6)
        bytes[i] = (uint8_t)(0x80 | (code & 0x3f));
    bytes[0] = (uint8_t)(leads[last] | code);
    buf_add(out, bytes, last + 1);
}

/* Labels */

static const char *declared_label(struct arena *arena, struct str bytes)
{
    struct str rest = str_upto(bytes, 4096);
    rest = str_from(rest, str_find(rest, "<?xml "));
    rest = str_cut(&rest, ">");
    rest = str_from(rest, str_find(rest, "encoding"));
    str_cut(&rest, "\"'");
    return arena_text(arena, str_cut(&rest, "\"'"));
}

/* What iconv should use for a label: the superset that its writers mean. NULL for labels that
 * software sends by default, which say nothing once the bytes have turned out not to be UTF-8. */
static const char *encoding_for(struct arena *arena, const char *label)
{
    static const struct {
        const char *labels, *encoding;
    } meanings[] = {
        {"utf-8 utf8 us-ascii ascii iso-8859-1 iso8859-1 iso_8859-1 latin1 latin-1 windows-1252 "
         "cp1252 unicode",
         NULL},
        {"gb2312 gb_2312-80 gbk x-gbk euc-cn cp936", "GB18030"},
        {"shift_jis shift-jis sjis x-sjis windows-31j", "CP932"},
        {"euc-kr ks_c_5601-1987 windows-949", "CP949"},
        {"x-euc-jp", "EUC-JP"},
        {"iso-8859-9 latin5", "CP1254"},
        {"tis-620 iso-8859-11 windows-874", "CP874"},
        {"iso-8859-8-i", "ISO-8859-8"},
        {"win-1251 x-cp1251", "CP1251"},
    };
    struct str name = str_unquote(str_trim(str_of(label)));
    if (!name.len || str_has_any(name, "/ utf-16 utf16 utf-32 ucs"))
        return NULL;
    for (size_t i = 0; i < COUNT(meanings); i++)
        if (str_among(name, meanings[i].labels))
            return meanings[i].encoding;
    return arena_text(arena, name);
}

/* Converting */

struct decoded {
    struct str text;
    size_t faults; /* SIZE_MAX if the encoding is unknown */
};

/* Skips `unit` bytes at each fault, and leaves a replacement character. */
static struct decoded convert(struct arena *arena, struct str bytes, const char *from, size_t unit)
{
    struct decoded result = {.faults = SIZE_MAX};
    if (!from)
        return result;
    iconv_t converter = iconv_open("UTF-8", from);
    if ((intptr_t)converter == -1)
        return result;
    struct buf out = {0};
    for (result.faults = 0; bytes.len;) {
        char block[8192], *end = block, *in = (char *)bytes.ptr;
        size_t room = sizeof block, left = bytes.len;
        bool fault = iconv(converter, &in, &left, &end, &room) == (size_t)-1 && errno != E2BIG;
        buf_add(&out, block, (size_t)(end - block));
        bytes = str_from(bytes, bytes.len - left + (fault ? unit : 0));
        if (fault)
            add_utf8(&out, REPLACEMENT);
        result.faults += fault;
    }
    iconv_close(converter);
    result.text = arena_adopt(arena, &out);
    return result;
}

static uint32_t from_windows_1252(uint8_t byte)
{
    static const uint16_t differing[] = {
        0x20ac, 0x81,   0x201a, 0x192,  0x201e, 0x2026, 0x2020, 0x2021, 0x2c6,  0x2030, 0x160,
        0x2039, 0x152,  0x8d,   0x17d,  0x8f,   0x90,   0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
        0x2013, 0x2014, 0x2dc,  0x2122, 0x161,  0x203a, 0x153,  0x9d,   0x17e,  0x178,
    };
    return byte >= 0x80 && byte < 0xa0 ? differing[byte - 0x80] : byte;
}

/* With `mixed`, only the bytes that are not UTF-8: a database often holds some rows of each. */
static struct str as_windows_1252(struct arena *arena, struct str bytes, bool mixed)
{
    struct buf out = {0};
    while (bytes.len) {
        size_t valid = mixed ? text_valid_utf8(bytes) : 0;
        buf_add(&out, bytes.ptr, valid);
        if (valid < bytes.len)
            add_utf8(&out, from_windows_1252((uint8_t)bytes.ptr[valid]));
        bytes = str_from(bytes, valid + 1);
    }
    return arena_adopt(arena, &out);
}

/* Choosing */

/* Of what is not ASCII: the UTF-8 characters, and the bytes that are part of none. */
struct census {
    size_t characters, strays;
};

static struct census take_census(struct str bytes)
{
    struct census census = {0};
    while (bytes.len) {
        size_t valid = text_valid_utf8(bytes);
        for (size_t i = 0; i < valid; i++)
            census.characters += (uint8_t)bytes.ptr[i] >= 0xc0;
        census.strays += valid < bytes.len;
        bytes = str_from(bytes, valid + 1);
    }
    return census;
}

/* HTTP outranks the declaration, unless the bytes fit the declaration better. */
static struct decoded as_labelled(struct arena *arena, struct str bytes, const char *label)
{
    struct decoded sent = convert(arena, bytes, encoding_for(arena, label), 1);
    if (sent.faults == 0)
        return sent;
    struct decoded declared =
        convert(arena, bytes, encoding_for(arena, declared_label(arena, bytes)), 1);
    return declared.faults < sent.faults ? declared : sent;
}

static bool is_high(char c)
{
    return (uint8_t)c >= 0x80;
}

/* Accents in Latin text stand alone, while other scripts fill whole words. */
static bool looks_latin(struct str bytes)
{
    size_t high = 0, pairs = 0;
    for (size_t i = 1; i < bytes.len; i++) {
        high += is_high(bytes.ptr[i]);
        pairs += is_high(bytes.ptr[i]) && is_high(bytes.ptr[i - 1]);
    }
    return high < 16 || 3 * pairs < high;
}

/* What percentage of the characters beyond ASCII are among `common`. */
static size_t share_of(struct str text, const char *common)
{
    size_t all = 0, found = 0;
    for (size_t i = 0; i < text.len; i++) {
        uint8_t lead = (uint8_t)text.ptr[i];
        if (lead < 0xc0)
            continue;
        struct str character = str_upto(str_from(text, i), lead < 0xe0 ? 2 : 3);
        found += memmem(common, strlen(common), character.ptr, character.len) != NULL;
        all++;
    }
    return all ? 100 * found / all : 0;
}

/* With no label to go by: the encoding in which a language's commonest characters are furthest
 * above the share that they reach by chance. NULL if they are in none. */
static const char *guess_encoding(struct str bytes)
{
    static const char russian[] = "оеаинтср", japanese[] = "のにはをたてとしいなーン",
                      chinese[] = "的一是不在了有中人大年，。";
    static const struct {
        const char *encoding, *common;
        size_t chance;
    } candidates[] = {
        {"GB18030", chinese, 3},
        {"BIG5", chinese, 3},
        {"CP932", japanese, 3},
        {"EUC-JP", japanese, 3},
        {"CP949", "이다의는에을하가고한", 3},
        {"CP1251", russian, 33},
        {"KOI8-R", russian, 33},
        {"CP1253", "αοιετσνη", 33},
        {"CP1255", "יוהלמאתר", 33},
        {"CP1256", "اليمونرت", 33},
        {"CP874", "านรอกเงม", 30},
    };
    const char *best = NULL;
    size_t best_score = 100;
    for (size_t i = 0; i < COUNT(candidates); i++) {
        struct arena scratch = {0};
        struct decoded sample =
            convert(&scratch, str_upto(bytes, 65536), candidates[i].encoding, 1);
        /* The sample may end within a character. */
        size_t share = sample.faults <= 1 ? share_of(sample.text, candidates[i].common) : 0;
        if (100 * share / candidates[i].chance > best_score) {
            best = candidates[i].encoding;
            best_score = 100 * share / candidates[i].chance;
        }
        arena_free(&scratch);
    }
    return best;
}

struct str charset_decode(struct arena *arena, struct str bytes, const char *label)
{
    size_t mark_len;
    const char *shown = text_detect_encoding(bytes, &mark_len);
    bytes = str_from(bytes, mark_len);
    if (shown && !text_equal(shown, "UTF-8"))
        return convert(arena, bytes, shown, str_starts(str_of(shown), "UTF-16") ? 2 : 4).text;

    /* Other encodings look like UTF-8 only by rare accident, but ISO 2022 looks like ASCII. */
    struct census census = take_census(bytes);
    bool shifts = census.characters == 0 && str_find(bytes, "\x1b$") < bytes.len;
    if (census.strays == 0 && !shifts)
        return bytes;
    if (census.characters <= 4 * census.strays) {
        struct decoded labelled = as_labelled(arena, bytes, label);
        if (labelled.faults <= (census.characters + census.strays) / 20)
            return labelled.text;
        const char *guess = looks_latin(bytes) ? NULL : guess_encoding(bytes);
        if (guess)
            return convert(arena, bytes, guess, 1).text;
    }
    return as_windows_1252(arena, bytes, 8 * census.characters >= census.strays);
}
