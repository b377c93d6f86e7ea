#include "merchant/decimal.h"

#include "base/str.h"

#include <ctype.h>

#define MOST_DIGITS 128
#define LARGEST_EXPONENT 400

struct decimal {
    uint8_t digits[MOST_DIGITS + 10]; /* the least significant first, with room for the scale */
    int count;
    int exponent; /* of the first */
};

static bool take_minus(struct str *text)
{
    bool minus = str_starts(*text, "-");
    *text = str_from(*text, minus || str_starts(*text, "+"));
    return minus;
}

static bool prepend(struct decimal *number, struct str digits)
{
    for (size_t i = digits.len; i-- > 0;) {
        if (!isdigit((unsigned char)digits.ptr[i]) || number->count == MOST_DIGITS)
            return false;
        number->digits[number->count++] = (uint8_t)(digits.ptr[i] - '0');
    }
    return true;
}

static bool parse(struct str text, struct decimal *number)
{
    struct str power = text, fraction = str_cut(&power, "eE");
    bool has_power = fraction.len < text.len, shrinks = take_minus(&power);
    struct str whole = str_cut(&fraction, ".");
    uint64_t shift = 0;
    if (has_power && (!str_to_u64(power, &shift) || shift > LARGEST_EXPONENT))
        return false;
    number->exponent = (shrinks ? -(int)shift : (int)shift) - (int)fraction.len;
    return prepend(number, fraction) && prepend(number, whole) && number->count > 0;
}

static void multiply(struct decimal *number, uint64_t factor)
{
    uint64_t carry = 0;
    int at = 0;
    for (; at < number->count || carry; at++) {
        carry += number->digits[at] * factor;
        number->digits[at] = (uint8_t)(carry % 10);
        carry /= 10;
    }
    number->count = at;
}

static int digit_at(const struct decimal *number, int power)
{
    int at = power - number->exponent;
    return at >= 0 && at < number->count ? number->digits[at] : 0;
}

bool decimal_scale(const char *text, uint64_t scale, enum rounding rounding, int64_t *product)
{
    struct str rest = str_trim(str_of(text));
    bool minus = take_minus(&rest);
    struct decimal number = {0};
    int64_t units = 0;
    if (!parse(rest, &number))
        return false;
    multiply(&number, scale);
    for (int power = number.exponent + number.count - 1; power >= 0; power--) {
        if (units >= INT64_MAX / 10)
            return false;
        units = units * 10 + digit_at(&number, power);
    }
    units += rounding == ROUND_TO_NEAREST && digit_at(&number, -1) >= 5;
    *product = minus ? -units : units;
    return true;
}
