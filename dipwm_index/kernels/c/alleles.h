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
            uint64_t found[LANES / 64], survivors[LANES / 64];
            memcpy(found, too_long, sizeof found);
            for (; probe < end && probe->pattern / 2 == motif; probe++)
                for (unsigned start = flank - probe->rows; start < flank + reach; start++)
                    if (sift(pass, probe, columns + start * LANES, VECTORS, survivors))
                        for (unsigned word = 0; word < LANES / 64; word++)
                            found[word] |= survivors[word];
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

/* For each task, a candidate of sift_variants, the best window and score of REF and of ALT. */
static TARGET void score_alleles(const Pass *pass, const Scorer *scorer, const Stretch *stretches,
                                 unsigned strands, const uint64_t *tasks, size_t count,
                                 uint64_t *windows, int64_t *scores) {
    enum { FEW = WIDTH < 32 ? 32 / WIDTH : 1, STEP = FEW * WIDTH };
    for (size_t i = 0; i < 2 * count; i++) {
        const Probe *first = pass->probes + (tasks[i / 2] >> 32) * strands;
        const Stretch *stretch = stretches + 2 * (size_t)(uint32_t)tasks[i / 2] + i % 2;
        size_t begin = (size_t)stretch->start - first->rows, end = (size_t)stretch->end;
        Best best = {.score = INT64_MIN + 1, .pattern = first->pattern, .budget = 255};
        for (const Probe *probe = first; probe < first + strands; probe++)
            for (size_t base = begin; base < end; base += STEP)
                improve(&best, pass, scorer, probe, base, end - base < STEP ? end - base : STEP,
                        FEW);
        windows[i] = (uint64_t)best.start << 32 | best.pattern;
        scores[i] = best.found ? best.score : INT64_MIN;
    }
}
