/* The 8-bit shortfalls of every prefilter. They are rounded down, so that no hit is lost. */
#include "../kernels.h"

#include <math.h>

enum { SATURATED = MAX_BUDGET + 1, FINE_SATURATED = SATURATED << FINE_BITS };

/* Standard deviations by which the luckiest of LANES windows is taken to beat the mean. */
static const double LUCK = 2.8;

static inline int16_t fine_steps(int64_t shortfall, double per_step) {
    double steps = (double)shortfall * per_step;
    return steps < FINE_SATURATED ? (int16_t)steps : FINE_SATURATED;
}

static inline uint8_t whole_steps(int fine) {
    return fine < FINE_SATURATED ? (uint8_t)(fine >> FINE_BITS) : SATURATED;
}

void find_shortfalls(const Scorer *scorer, uint32_t number, Shortfalls *out) {
    const Pattern *pattern = &scorer->patterns[number];
    const int64_t (*weights)[16] = (const void *)(scorer->weights + pattern->first_weight);
    int rows = (int)pattern->rows;
    int64_t ahead[MAX_ROWS + 1][4], back[MAX_ROWS + 1][4] = {{0}};
    best_suffixes(weights[0], pattern->rows, 4, (int64_t *)ahead);
    for (int i = 0; i < rows; i++)
        for (int pair = 0; pair < 16; pair++) {
            int64_t sum = back[i][pair / 4] + weights[i][pair], *best = &back[i + 1][pair % 4];
            *best = pair < 4 || sum > *best ? sum : *best;
        }
    /* With this unit a budget stays below the value at which sums saturate. */
    int64_t budget =
        pattern->highest > pattern->threshold ? pattern->highest - pattern->threshold : 0;
    int64_t unit = budget / FINE_SATURATED + 1;
    double per_step = (1 - 1e-12) / (double)unit; /* the margin outweighs any rounding */
    *out = (Shortfalls){.rows = rows, .budget = (int)(budget / unit), .unit = unit};
    for (int i = 0; i <= rows; i++)
        for (int a = 0; a < 4; a++)
            out->letters[i][a] = fine_steps(pattern->highest - back[i][a] - ahead[i][a], per_step);
    for (int i = 0; i < rows; i++)
        for (int pair = 0; pair < 16; pair++) {
            int64_t rightward = ahead[i][pair / 4] - weights[i][pair] - ahead[i + 1][pair % 4];
            int64_t leftward = back[i + 1][pair % 4] - weights[i][pair] - back[i][pair / 4];
            out->rightward[i][pair] = fine_steps(rightward, per_step);
            out->leftward[i][pair] = fine_steps(leftward, per_step);
        }
}

/* For the kernels that add up all the rows from left to right. The 8 bits reach down to each
 * pattern's threshold. */
void round_shortfalls(const Scorer *scorer, Pattern *patterns, uint8_t *shortfalls) {
    for (uint32_t number = 0; number < scorer->count; number++) {
        Shortfalls fine;
        find_shortfalls(scorer, number, &fine);
        patterns[number] = scorer->patterns[number];
        patterns[number].unit = fine.unit << FINE_BITS;
        uint8_t *out = shortfalls + patterns[number].first_weight;
        for (int i = 0; i < fine.rows; i++)
            for (int pair = 0; pair < 16; pair++)
                *out++ = whole_steps(fine.rightward[i][pair] + (i ? 0 : fine.letters[0][pair / 4]));
    }
}

/* A row hands its outer neighbour all that depends on their common letter alone. That is the
 * giver's letter with the stride `common`, 1 or 4, and the taker's other one. */
static inline void hand_over(int16_t *giver, int16_t *taker, int common) {
    int other = 5 - common;
    for (int letter = 0; letter < 4; letter++) {
        int16_t least = INT16_MAX;
        for (int i = 0; i < 4; i++)
            least = giver[letter * common + i * other] < least ? giver[letter * common + i * other]
                                                               : least;
        for (int i = 0; i < 4; i++) {
            giver[letter * common + i * other] -= least;
            taker[letter * other + i * common] += least;
        }
    }
}

typedef struct {
    Row row;
    double mean, variance;
} Weighed;

/* The rows that are read and are not all zeros. Every second one tells about both its letters. */
static int weigh_rows(const Shortfalls *motif, Reading reading, Weighed *out) {
    int low = reading.low > 0 ? reading.low : 0, count = 0;
    int high = reading.high < motif->rows ? reading.high : motif->rows;
    int16_t costs[MAX_ROWS][16];
    for (int i = low; i < high; i++)
        memcpy(costs[i], i < reading.first ? motif->leftward[i] : motif->rightward[i],
               sizeof *costs);
    for (int pair = 0; pair < 16; pair++)
        costs[reading.first][pair] += motif->letters[reading.first][pair / 4];
    for (int i = reading.last + 1; i + 1 < high; i += 2)
        hand_over(costs[i], costs[i + 1], 1);
    for (int i = reading.first - 1; i > low; i -= 2)
        hand_over(costs[i], costs[i - 1], 4);
    for (int i = low; i < high; i++) {
        if (reading.known && reading.first <= i && i <= reading.last)
            continue;
        int sum = 0, squares = 0;
        for (int pair = 0; pair < 16; pair++) {
            int steps = whole_steps(costs[i][pair]);
            out[count].row.shortfalls[pair] = (uint8_t)steps;
            sum += steps, squares += steps * steps;
        }
        out[count].row.column = (uint32_t)((i - reading.origin) * reading.pitch);
        out[count].mean = sum / 16.0;
        out[count].variance = squares / 16.0 - out[count].mean * out[count].mean;
        count += sum > 0;
    }
    return count;
}

/* Write the rows, the most telling first, and fill them up to whole steps. */
void rank_rows(const Shortfalls *motif, Reading reading, Row *rows, Ranked *out) {
    Weighed weighed[MAX_ROWS];
    int count = weigh_rows(motif, reading, weighed), order[MAX_ROWS];
    for (int i = 0, place; i < count; order[place] = i++)
        for (place = i; place && weighed[order[place - 1]].mean < weighed[i].mean; place--)
            order[place] = order[place - 1];
    int filled = count ? (count + STEP - 1) / STEP * STEP : STEP;
    /* Even a row of zeros must read a valid pair: what an invalid one finds is unspecified. */
    Row zeros = {.column = (uint32_t)((reading.first - reading.origin) * reading.pitch)};
    for (int i = 0; i < filled; i++)
        rows[i] = i < count ? weighed[order[i]].row : zeros;
    out->prefilter = (Prefilter){.rows = (uint8_t)filled, .offset = (uint8_t)reading.first};
    /* A budget gets a step more for each one that a lucky window gets through. */
    memset(out->depths, STEP, sizeof out->depths);
    double mean = 0, variance = 0;
    for (int i = 0, spent = 0; i + 1 < count; i++) {
        mean += weighed[order[i]].mean, variance += weighed[order[i]].variance;
        int lucky = (int)(mean - LUCK * sqrt(variance));
        spent = lucky > spent ? lucky : spent;
        if ((i + 1) % STEP == 0 && spent <= MAX_BUDGET)
            memset(out->depths + spent, i + 1 + STEP, (size_t)(SATURATED - spent));
    }
}

/* Roughly, the share of random windows that these rows leave within the budget. */
double share_left(const Shortfalls *motif, Reading reading) {
    Weighed weighed[MAX_ROWS];
    double margin = -(motif->budget >> FINE_BITS), variance = 1;
    for (int i = weigh_rows(motif, reading, weighed); i--;)
        margin += weighed[i].mean, variance += weighed[i].variance;
    return erfc(margin / sqrt(2 * variance)) / 2;
}
