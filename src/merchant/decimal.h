/* Amounts as a database prints them, to whole units, without floating point. Pure. */
#ifndef MERCHANT_DECIMAL_H
#define MERCHANT_DECIMAL_H

#include <stdbool.h>
#include <stdint.h>

#define LARGEST_SCALE 1000000000

enum rounding {
    ROUND_TO_NEAREST, /* and a half away from zero */
    ROUND_TO_ZERO,
};

/* Multiplies a number such as "19.99" or "1.5e+03". False if it is none, or the product is too
 * large. */
bool decimal_scale(const char *text, uint64_t scale, enum rounding rounding, int64_t *product);

#endif
