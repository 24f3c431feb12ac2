/* The loops of `variants`. */

/* ---- Which motifs a variant may bear on: lanes are variants ---- */

enum {
    /* A longer stretch is not worth the windows that it would add for all the other lanes. */
    MAX_FILTERED = 32,
    MAX_COLUMNS = 2 * MAX_ROWS + MAX_FILTERED,
};

/* The pairs around up to LANES variants. Column `flank` has each stretch's first letter. */
typedef struct {
    _Alignas(64) uint8_t pairs[2][MAX_COLUMNS][LANES];
    uint64_t too_long[LANES / 64];
    int flank;
    int reach;  /* the longest stretch that is not too long */
    int common; /* the column from which REF and ALT agree again */
} Columns;

INLINE void line_up(Columns *columns, const uint8_t *pairs, const Stretch *stretches, int count) {
    int reach = 0, flank = columns->flank;
    bool shifted = false;
    memset(columns->too_long, 0, sizeof columns->too_long);
    for (int lane = 0; lane < count; lane++) {
        const Stretch *both = stretches + 2 * lane;
        int64_t ref = both[0].end - both[0].start, alt = both[1].end - both[1].start;
        int64_t longer = ref > alt ? ref : alt;
        shifted |= ref != alt;
        if (longer > MAX_FILTERED)
            columns->too_long[lane / 64] |= (uint64_t)1 << lane % 64;
        else if (longer > reach)
            reach = (int)longer;
    }
    columns->reach = reach;
    columns->common = shifted ? MAX_COLUMNS : flank + reach;
    for (int n = 0; n < 2 * LANES; n++) {
        const uint8_t *text = pairs + stretches[n < 2 * count ? n : 0].start - flank;
        for (int column = 0; column < 2 * flank + reach; column++)
            columns->pairs[n % 2][column][n / 2] = text[column];
    }
}

INLINE void add_columns(Vector *sums, const uint8_t *shortfalls, const uint8_t (*pairs)[LANES],
                        int row, int end) {
    for (; row < end; row++) {
        Vector table = load_table(shortfalls + 16 * row);
        UNROLL
        for (int v = 0; v < VECTORS; v++)
            sums[v] = add_saturated(sums[v], look_up(table, load(pairs[row] + v * WIDTH)));
    }
}

/* Lower `least` to the sums of each lane's windows. The rows on which the alleles agree are added
 * once for both. Some lane nearly always lasts to the final rows, so there is no early way out.
 * If this is inlined, the sums no longer stay in registers. */
APART void lower_to_sums(const Columns *columns, const uint8_t *shortfalls, int rows,
                         uint8_t *least) {
    for (int start = columns->flank - rows; start < columns->flank + columns->reach; start++) {
        int first = start < columns->flank ? columns->flank - 1 - start : 0;
        int end = columns->common - start < rows ? columns->common - start : rows;
        Vector sums[VECTORS] = {{0}};
        add_columns(sums, shortfalls, columns->pairs[0] + start, 0, first);
        add_columns(sums, shortfalls, columns->pairs[0] + start, end, rows);
        UNROLL
        for (int allele = 0; allele < 2; allele++) {
            Vector allele_sums[VECTORS];
            UNROLL
            for (int v = 0; v < VECTORS; v++)
                allele_sums[v] = sums[v];
            add_columns(allele_sums, shortfalls, columns->pairs[allele] + start, first, end);
            UNROLL
            for (int v = 0; v < VECTORS; v++)
                store(least + v * WIDTH, minimum(allele_sums[v], load(least + v * WIDTH)));
        }
    }
}

/* Write motif << 32 | variant where either allele may reach the threshold, and count them. */
static TARGET size_t prefilter_variants(const Alleles *alleles, uint64_t *tasks) {
    const Pattern *patterns = alleles->bounds.patterns;
    const uint64_t *first_task = tasks;
    Columns columns;
    columns.flank = 0;
    for (size_t motif = 0; motif < alleles->bounds.count / 2; motif++)
        if ((int)patterns[2 * motif].rows > columns.flank)
            columns.flank = (int)patterns[2 * motif].rows;
    for (size_t base = 0; base < alleles->variants; base += LANES) {
        int count = alleles->variants - base < LANES ? (int)(alleles->variants - base) : LANES;
        line_up(&columns, alleles->pairs, alleles->stretches + 2 * base, count);
        for (size_t motif = 0; motif < alleles->bounds.count / 2; motif++) {
            const Pattern *plus = patterns + 2 * motif;
            if (plus->threshold > plus->highest)
                continue;
            uint8_t least[LANES];
            memset(least, 255, LANES);
            for (unsigned strand = alleles->strands[0]; strand <= alleles->strands[1]; strand++)
                lower_to_sums(&columns, alleles->bounds.shortfalls + plus[strand].first_weight,
                              (int)plus->rows, least);
            Vector budget = splat(budget_for(plus, plus->threshold));
            for (int first = 0; first < count; first += 64) {
                uint64_t found = columns.too_long[first / 64];
                for (int lane = 0; lane < 64; lane += WIDTH)
                    found |= at_most(load(least + first + lane), budget) << lane;
                for (found &= low_bits((size_t)(count - first)); found;)
                    *tasks++ = (uint64_t)motif << 32 | (base + (size_t)first + pop_lane(&found));
            }
        }
    }
    return (size_t)(tasks - first_task);
}

/* ---- An allele's best window: lanes are neighbouring windows ---- */

typedef struct {
    int64_t score;
    /* pattern << 32 | start, so that a tie goes to the lower one */
    uint64_t rank;
} Window;

INLINE void keep_better(Window *best, int64_t score, uint64_t pattern, size_t start) {
    uint64_t rank = pattern << 32 | start;
    bool better = (score > best->score) | ((score == best->score) & (rank < best->rank));
    best->score = better ? score : best->score;
    best->rank = better ? rank : best->rank;
}

APART void try_window(Window *best, const Scorer *scorer, const uint8_t *pairs, uint32_t pattern,
                      size_t start) {
    keep_better(best, score_window(scorer, pattern, pairs + start), pattern, start);
}

/* Try those of `count` windows that their sums on the two strands do not rule out. */
INLINE void try_windows(Window *best, const Scorer *scorer, const Alleles *alleles,
                        const uint32_t patterns[2], size_t base, size_t count, Vector sums[2]) {
    const uint8_t *pairs = alleles->pairs;
    Vector lowest = minimum(sums[0], sums[1]) | lanes_past(count);
    uint8_t least = least_lane(lowest);
    /* The likeliest window goes first, and sets a budget that few others meet. */
    unsigned likeliest = (unsigned)__builtin_ctzll(at_most(lowest, splat(least)));
    unsigned strand = !(at_most(sums[0], splat(least)) >> likeliest & 1);
    try_window(best, scorer, pairs, patterns[strand], base + likeliest);

    Vector budget = splat(budget_for(&alleles->bounds.patterns[patterns[0]], best->score));
    uint64_t inside = low_bits(count), tried = (uint64_t)1 << likeliest;
    uint64_t left[2] = {at_most(sums[0], budget) & inside & ~(strand ? 0 : tried),
                        at_most(sums[1], budget) & inside & ~(strand ? tried : 0)};
    if (left[0] | left[1])
        for (int strand = 0; strand < 2; strand++)
            while (left[strand])
                try_window(best, scorer, pairs, patterns[strand], base + pop_lane(&left[strand]));
}

/* For each task of prefilter_variants, the best window and score of REF and of ALT. Both
 * alleles and both strands go through the rows together; one strand alone stands in for both. */
static TARGET void score_alleles(const Scorer *scorer, const Alleles *alleles,
                                 const uint64_t *tasks, size_t count, uint64_t *windows,
                                 int64_t *scores) {
    const uint8_t *pairs = alleles->pairs;
    for (size_t i = 0; i < count; i++) {
        const Stretch *stretches = alleles->stretches + 2 * (size_t)(uint32_t)tasks[i];
        uint32_t patterns[2], motif = (uint32_t)(tasks[i] >> 32);
        uint32_t rows = scorer->patterns[2 * motif].rows;
        const uint8_t *tables[2];
        size_t bases[2], left[2];
        Window best[2];
        for (int n = 0; n < 2; n++) {
            patterns[n] = 2 * motif + alleles->strands[n];
            tables[n] =
                alleles->bounds.shortfalls + alleles->bounds.patterns[patterns[n]].first_weight;
            bases[n] = (size_t)stretches[n].start - rows;
            left[n] = (size_t)stretches[n].end - bases[n];
            best[n] = (Window){INT64_MIN, (uint64_t)patterns[0] << 32};
        }
        while (left[0] | left[1]) {
            Vector sums[2][2] = {{{0}}};
            for (uint32_t row = 0; row < rows; row++) {
                UNROLL
                for (int n = 0; n < 4; n++) {
                    Vector table = load_table(tables[n % 2] + 16 * row);
                    Vector found = look_up(table, load(pairs + bases[n / 2] + row));
                    sums[n / 2][n % 2] = add_saturated(sums[n / 2][n % 2], found);
                }
            }
            UNROLL
            for (int n = 0; n < 2; n++) {
                size_t taken = left[n] < WIDTH ? left[n] : WIDTH;
                if (taken)
                    try_windows(&best[n], scorer, alleles, patterns, bases[n], taken, sums[n]);
                bases[n] += taken;
                left[n] -= taken;
            }
        }
        for (int n = 0; n < 2; n++) {
            windows[2 * i + n] = best[n].rank << 32 | best[n].rank >> 32;
            scores[2 * i + n] = best[n].score;
        }
    }
}
