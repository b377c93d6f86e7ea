#include "evict/odds.h"

/* Where there is little evidence, the chance of use within a band is taken to rise with the number
 * of past uses. That guess weighs as much as this many entries. It errs on the high side, or else
 * no entry would stay long enough to correct it. */
#define GUESS_WEIGHT 1.5
#define GUESS_FOR_EACH_USE 0.125
#define HIGHEST_GUESS 0.4

#define KIN_WEIGHT 16
#define SMOOTHING 0.2
#define HORIZON 16 /* bands */
#define LEAST_EVIDENCE 8

static double band_start(unsigned band)
{
    return band < 2 ? band : (double)((uint64_t)(2 + band % 2) << (band / 2 - 1));
}

struct evidence {
    double reused, reached;
};

/* An entry whose fate in a band is unknown counts as half. */
static void count_reached(struct life_table *table)
{
    double beyond = 0;
    for (unsigned band = ODDS_AGES; band-- > 0;) {
        double unknown = table->lost[band] + table->waiting[band];
        table->reached[band] = beyond + table->reused[band] + unknown / 2;
        beyond += table->reused[band] + unknown;
    }
}

static double chance_of(struct evidence evidence, double expected, double weight)
{
    return (evidence.reused + weight * expected) / (evidence.reached + weight);
}

/* That of all groups of about this frequency. Entries used only once are like no others. */
static struct evidence evidence_of_kin(const struct odds *odds, unsigned frequency, unsigned band)
{
    struct evidence sum = {0};
    for (unsigned kin = frequency > 1 ? frequency - 1 : 1;
         frequency && kin <= frequency + 1 && kin < ODDS_FREQUENCIES; kin++) {
        for (unsigned group = kin; group < ODDS_GROUPS; group += ODDS_FREQUENCIES) {
            sum.reused += odds->groups[group].reused[band];
            sum.reached += odds->groups[group].reached[band];
        }
    }
    return sum;
}

/* For each band, the chance that an entry which reaches it is used within it. Counts are noisy, so
 * each leans on those of similar groups, and then on the bands beside it. */
static void find_chances(const struct odds *odds, unsigned group, double *chances)
{
    const struct life_table *table = &odds->groups[group];
    unsigned frequency = group % ODDS_FREQUENCIES;
    double guess = band_start(frequency + 1) * GUESS_FOR_EACH_USE, rough[ODDS_AGES];
    guess = guess < HIGHEST_GUESS ? guess : HIGHEST_GUESS;
    for (unsigned band = 0; band < ODDS_AGES; band++) {
        double of_kin = chance_of(evidence_of_kin(odds, frequency, band), guess, GUESS_WEIGHT);
        rough[band] = chance_of((struct evidence){table->reused[band], table->reached[band]},
                                of_kin, frequency ? KIN_WEIGHT : GUESS_WEIGHT);
    }
    for (unsigned band = 0; band < ODDS_AGES; band++) {
        double beside = rough[band ? band - 1 : 0] + rough[band + (band + 1 < ODDS_AGES)];
        chances[band] = rough[band] * (1 - 2 * SMOOTHING) + beside * SMOOTHING;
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

static void fade(struct life_table *table, double keep)
{
    double reused = 0;
    for (unsigned band = 0; band < ODDS_AGES; band++) {
        reused += table->reused[band];
        table->reused[band] *= keep;
        table->lost[band] *= keep;
        table->waiting[band] = 0;
    }
    table->proven = reused >= LEAST_EVIDENCE;
}

void odds_fit(struct odds *odds, double keep)
{
    for (unsigned group = 0; group < ODDS_GROUPS; group++)
        count_reached(&odds->groups[group]);
    for (unsigned group = 0; group < ODDS_GROUPS; group++) {
        double chances[ODDS_AGES];
        find_chances(odds, group, chances);
        for (unsigned band = 0; band < ODDS_AGES; band++)
            odds->groups[group].worth[band] = best_rate(chances, band);
    }
    for (unsigned group = 0; group < ODDS_GROUPS; group++)
        fade(&odds->groups[group], keep);
}
