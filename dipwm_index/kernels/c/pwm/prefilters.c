/* The prefilters of the two engines. */
#include "../kernels.h"

enum { STATE_ROWS = STATE_LETTERS - 1 };

void window_prefilters(const Scorer *scorer, const PatternCore *cores, size_t count, size_t width,
                       Row *rows, Prefilter *prefilters) {
    for (size_t i = 0; i < count; i++) {
        Shortfalls motif;
        Ranked ranked;
        find_shortfalls(scorer, cores[i].pattern, &motif);
        int middle = (int)(cores[i].offset + cores[i].length / 2 - 1);
        Reading all = {.first = middle, .last = middle, .high = motif.rows, .pitch = 1};
        rank_rows(&motif, all, rows + i * width, &ranked);
        prefilters[i] = ranked.prefilter;
        prefilters[i].pattern = cores[i].pattern, prefilters[i].first_row = (uint32_t)(i * width);
        prefilters[i].budget = (uint8_t)(motif.budget >> FINE_BITS);
        prefilters[i].depth = STEP;
    }
}

/* The pairs that `flush` lines up around a state at this offset. */
static Reading around(int offset, bool wide) {
    int low = offset - (wide ? BEHIND : NEAR);
    return (Reading){.first = offset,
                     .last = offset + STATE_ROWS - 1,
                     .known = true,
                     .low = low,
                     .high = low + (wide ? 2 : 1) * SPAN - 1,
                     .origin = offset - BEHIND,
                     .pitch = LANES};
}

/* Roughly, the false candidates a base that a second span would spare. */
double narrow_leak(const Scorer *scorer, const PatternCore *cores, size_t count) {
    double leak = 0;
    for (size_t i = 0; i < count; i++) {
        Shortfalls motif;
        find_shortfalls(scorer, cores[i].pattern, &motif);
        Reading narrow = around((int)cores[i].offset, false), wide = around(narrow.first, true);
        narrow.known = wide.known = false;
        leak += share_left(&motif, narrow) - share_left(&motif, wide);
    }
    return leak;
}

/* For each state at this offset, what it leaves of the budget. Returns how many leave any. */
static int budgets_left(const Shortfalls *motif, int offset, int16_t left[STATES]) {
    const int16_t (*rows)[16] = motif->rightward + offset;
    int16_t ends[64];
    for (int three = 0; three < 64; three++)
        ends[three] = (int16_t)(rows[2][three / 4] + rows[3][three % 16]);
    int16_t count = 0;
    for (int three = 0; three < 64; three++) {
        int rest = motif->budget - motif->letters[offset][three / 16] - rows[0][three / 4] -
                   rows[1][three % 16];
        int16_t *to = left + 16 * three, start = (int16_t)(rest < 0 ? -1 : rest);
        for (int two = 0; two < 16; two++) {
            to[two] = (int16_t)(start - ends[three % 4 * 16 + two]);
            count += to[two] >= 0;
        }
    }
    return count;
}

/* Of the offsets from `first` on, a stride apart, the one with the fewest states. */
static int best_offset(const Shortfalls *motif, int first) {
    int16_t left[STATES];
    int best = first, fewest = STATES + 1;
    for (int offset = first; offset + STATE_ROWS <= motif->rows; offset += STRIDE) {
        int count = budgets_left(motif, offset, left);
        if (count < fewest)
            best = offset, fewest = count;
    }
    return best;
}

/* Mark the states that the core words have at their first letter, and at their second. */
static void mark_core(const PatternCore *cores, const uint64_t *words, bool marks[2][STATES]) {
    unsigned spare = 2 * (CORE_LETTERS - cores->length);
    for (const uint64_t *word = words + cores->first_word, *end = word + cores->words; word < end;
         word++) {
        uint64_t oriented = *word;
        if (cores->pattern % 2) {
            oriented = 0;
            for (unsigned letter = 0; letter < cores->length; letter++)
                oriented = oriented << 2 | (~*word >> 2 * letter & 3);
        }
        /* Any letters may follow a short motif. */
        for (uint64_t full = oriented << spare; full < (oriented + 1) << spare; full++)
            marks[0][(full >> 2) % STATES] = marks[1][full % STATES] = true;
    }
}

/* A hit may start anywhere in a stride, so a pattern has states at as many offsets: its core's two,
 * and the best of the others. Returns the number of prefilters, at most STRIDE * STATES for each.
 */
size_t word_prefilters(const Scorer *scorer, const PatternCore *cores, size_t count,
                       const uint64_t *words, bool wide, size_t width, Row *rows,
                       Prefilter *prefilters, uint16_t *states) {
    size_t made = 0;
    for (size_t i = 0; i < count; i++) {
        Shortfalls motif;
        bool marks[2][STATES] = {{false}};
        find_shortfalls(scorer, cores[i].pattern, &motif);
        mark_core(&cores[i], words, marks);
        for (int shift = 0; shift < STRIDE; shift++) {
            int offset = (int)cores[i].offset + shift;
            offset = shift < 2 ? offset : best_offset(&motif, offset % STRIDE);
            Ranked ranked;
            size_t first_row = (STRIDE * i + (size_t)shift) * width;
            rank_rows(&motif, around(offset, wide), rows + first_row, &ranked);
            Prefilter prefilter = ranked.prefilter;
            prefilter.pattern = cores[i].pattern, prefilter.first_row = (uint32_t)first_row;
            int16_t left[STATES];
            budgets_left(&motif, offset, left);
            for (uint16_t state = 0; state < STATES; state++)
                if (left[state] >= 0 && (shift >= 2 || marks[shift][state])) {
                    prefilter.budget = (uint8_t)(left[state] >> FINE_BITS);
                    prefilter.depth = ranked.depths[prefilter.budget];
                    prefilters[made] = prefilter, states[made++] = state;
                }
        }
    }
    return made;
}
