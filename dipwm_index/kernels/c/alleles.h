/* The loops of `variants`, written once. sift.h includes this, and lends it its own. */

/* ---- Which motifs a variant may bear on: lanes are alleles ---- */

enum {
    /* A longer stretch is not worth the windows that it would add for all the other lanes. */
    MAX_SIFTED = 32,
    MAX_COLUMNS = 2 * MAX_ROWS + MAX_SIFTED,
};

/* Turn the pairs around each stretch into columns, of which the stretches start at `flank`. Flag
 * the lanes that are too long, and return the length of the longest of the others. */
INLINE unsigned line_up(const Pass *pass, const Stretch *stretches, size_t count, unsigned flank,
                        uint8_t *restrict columns, uint64_t too_long[LANES / 64]) {
    unsigned reach = 0;
    for (size_t lane = 0; lane < count; lane++) {
        int64_t length = stretches[lane].end - stretches[lane].start;
        if (length > MAX_SIFTED)
            too_long[lane / 64] |= (uint64_t)1 << lane % 64;
        else if (length > reach)
            reach = (unsigned)length;
    }
    for (size_t lane = 0; lane < LANES; lane++) {
        const uint8_t *pairs = pass->pairs + stretches[lane < count ? lane : 0].start - flank;
        for (unsigned column = 0; column < 2 * flank + reach; column++)
            columns[column * LANES + lane] = pairs[column];
    }
    return reach;
}

/* Set a bit of `found` for each lane that has a window within the probe's budget. At the usual
 * thresholds some lane nearly always lasts to the final rows, so there is no early way out. */
static TARGET __attribute__((noinline)) void sift_lanes(const Pass *pass, const Probe *probe,
                                                        const uint8_t *columns, unsigned windows,
                                                        uint64_t found[LANES / 64]) {
    const Row *rows = pass->rows + probe->first_row;
    uint8_t least[LANES];
    memset(least, 255, LANES);
    for (; windows; windows--, columns += LANES) {
        Vector sums[VECTORS] = {{0}};
        add_rows(sums, VECTORS, columns, rows, rows + probe->rows);
        UNROLL
        for (int v = 0; v < VECTORS; v++)
            store(least + v * WIDTH, minimum(sums[v], load(least + v * WIDTH)));
    }
    for (int lane = 0; lane < LANES; lane += WIDTH)
        found[lane / 64] |= at_most(load(least + lane), splat(probe->budget)) << lane % 64;
}

/* A candidate is motif << 32 | variant. Stretches come in twos: a variant's REF, then its ALT. */
static TARGET void sift_variants(Pass *pass, const Stretch *stretches, size_t count) {
    const Probe *end = pass->probes + pass->probe_count;
    unsigned flank = 0;
    for (const Probe *probe = pass->probes; probe < end; probe++)
        flank = probe->rows > flank ? probe->rows : flank;
    _Alignas(64) uint8_t columns[MAX_COLUMNS * LANES];
    for (size_t base = 0; base < count; base += LANES) {
        uint64_t too_long[LANES / 64] = {0};
        size_t lanes = count - base < LANES ? count - base : LANES;
        unsigned reach = line_up(pass, stretches + base, lanes, flank, columns, too_long);
        for (const Probe *probe = pass->probes; probe < end;) {
            uint32_t motif = probe->pattern / 2;
            uint64_t found[LANES / 64];
            memcpy(found, too_long, sizeof found);
            for (; probe < end && probe->pattern / 2 == motif; probe++)
                sift_lanes(pass, probe, columns + (flank - probe->rows) * LANES,
                           probe->rows + reach, found);
            for (unsigned word = 0; word < LANES / 64; word++)
                for (uint64_t bits = (found[word] | found[word] >> 1) & 0x5555555555555555; bits;) {
                    size_t lane = 64 * word + pop_lane(&bits);
                    if (lane < lanes)
                        add_candidate(pass, motif, (uint32_t)((base + lane) / 2));
                }
        }
    }
}

/* ---- An allele's best window: lanes are neighbouring windows ---- */

typedef struct {
    int64_t score;
    /* pattern << 32 | start, so that a tie goes to the lower one */
    uint64_t rank;
} Window;

INLINE void try_window(Window *best, const Scorer *scorer, const uint8_t *pairs, uint32_t pattern,
                       size_t start) {
    int64_t score = score_window(scorer, pattern, pairs + start);
    uint64_t rank = (uint64_t)pattern << 32 | start;
    bool better = (score > best->score) | ((score == best->score) & (rank < best->rank));
    best->score = better ? score : best->score;
    best->rank = better ? rank : best->rank;
}

/* Try those of `count` windows that their sums on the two strands do not rule out. */
INLINE void try_windows(Window *best, const Scorer *scorer, const uint8_t *pairs,
                        const uint32_t patterns[2], size_t base, size_t count, Vector sums[2]) {
    uint64_t inside = count < 64 ? ((uint64_t)1 << count) - 1 : ~(uint64_t)0;
    static const uint8_t past[2 * WIDTH] = {[WIDTH... 2 * WIDTH - 1] = 255};
    Vector lowest = minimum(sums[0], sums[1]) | load(past + WIDTH - count);
    uint8_t lanes[WIDTH], least = 255;
    store(lanes, lowest);
    for (int i = 0; i < WIDTH; i++)
        least = lanes[i] < least ? lanes[i] : least;
    /* The likeliest window goes first, and sets a budget that few others meet. */
    unsigned likeliest = (unsigned)__builtin_ctzll(at_most(lowest, splat(least)));
    unsigned strand = !(at_most(sums[0], splat(least)) >> likeliest & 1);
    try_window(best, scorer, pairs, patterns[strand], base + likeliest);

    const Pattern *pattern = &scorer->patterns[patterns[0]];
    uint64_t steps = ((uint64_t)pattern->highest - (uint64_t)best->score) / (uint64_t)pattern->unit;
    Vector budget = splat(steps < 255 ? (uint8_t)steps : 255);
    uint64_t tried = (uint64_t)1 << likeliest;
    uint64_t left[2] = {at_most(sums[0], budget) & inside & ~(strand ? 0 : tried),
                        at_most(sums[1], budget) & inside & ~(strand ? tried : 0)};
    if (left[0] | left[1])
        for (int own = 0; own < 2; own++)
            while (left[own])
                try_window(best, scorer, pairs, patterns[own], base + pop_lane(&left[own]));
}

/* For each task, a candidate of sift_variants, the best window and score of REF and of ALT. Both
 * alleles and both strands go through the rows together; one strand alone stands in for both. */
static TARGET void score_alleles(const Scorer *scorer, const uint8_t *shortfalls,
                                 const unsigned strands[2], const uint8_t *pairs,
                                 const Stretch *stretches, const uint64_t *tasks, size_t count,
                                 uint64_t *windows, int64_t *scores) {
    for (size_t i = 0; i < count; i++) {
        const Stretch *alleles = stretches + 2 * (size_t)(uint32_t)tasks[i];
        uint32_t patterns[2], motif = (uint32_t)(tasks[i] >> 32);
        uint32_t rows = scorer->patterns[2 * motif].rows;
        const uint8_t *tables[2];
        size_t bases[2], left[2];
        Window best[2];
        for (int n = 0; n < 2; n++) {
            patterns[n] = 2 * motif + strands[n];
            tables[n] = shortfalls + scorer->patterns[patterns[n]].first_weight;
            bases[n] = (size_t)alleles[n].start - rows;
            left[n] = (size_t)alleles[n].end - bases[n];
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
                    try_windows(&best[n], scorer, pairs, patterns, bases[n], taken, sums[n]);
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
