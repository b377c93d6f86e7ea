#include "evict/odds.h"

/* Where there is little evidence, the chance of use within a band is taken to rise with the number
 * of past uses. That guess weighs as much as this many entries. It errs on the high side, or else
 * no entry would stay long enough to correct it. */
#define GUESS_WEIGHT 1.5
#define GUESS_FOR_EACH_USE 0.125
#define HIGHEST_GUESS 0.4

#define HORIZON 16 /* bands */
#define LEAST_EVIDENCE 8

static double band_start(unsigned band)
{
    return band < 2 ? band : (double)((uint64_t)(2 + band % 2) << (band / 2 - 1));
}

/* For each band, the chance that an entry which reaches it is used within it. */
static void find_chances(const struct life_table *table, double guess, double *chances)
{
    double beyond = 0;
    for (unsigned band = ODDS_AGES; band-- > 0;) {
        double reused = table->reused[band], unknown = table->lost[band] + table->waiting[band];
        chances[band] =
            (reused + GUESS_WEIGHT * guess) / (beyond + reused + unknown / 2 + GUESS_WEIGHT);
        beyond += reused + unknown;
    }
}

/* Hits for each tick, if the entry is kept for the span that makes that highest. */
static double best_rate(const double *chances, unsigned from)
{
    double unused = 1, hits = 0, ticks = 0, best = 0;
    for (unsigned band = from; band < ODDS_AGES && band < from + HORIZON; band++) {
        hits += unused * chances[band];
        ticks += unused * (1 - chances[band] / 2) * (band_start(band + 1) - band_start(band));
        unused *= 1 - chances[band];
        if (hits > best * ticks)
            best = hits / ticks;
    }
    return best;
}

static void fit(struct life_table *table, double uses, double keep)
{
    double chances[ODDS_AGES], guess = uses * GUESS_FOR_EACH_USE, evidence = 0;
    find_chances(table, guess < HIGHEST_GUESS ? guess : HIGHEST_GUESS, chances);
    for (unsigned band = 0; band < ODDS_AGES; band++) {
        table->worth[band] = best_rate(chances, band);
        evidence += table->reused[band];
        table->reused[band] *= keep;
        table->lost[band] *= keep;
        table->waiting[band] = 0;
    }
    table->proven = evidence >= LEAST_EVIDENCE;
}

void odds_fit(struct odds *odds, double keep)
{
    for (unsigned group = 0; group < ODDS_GROUPS; group++)
        fit(&odds->groups[group], band_start(group % ODDS_FREQUENCIES + 1), keep);
}
