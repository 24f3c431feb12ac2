/* The loop of `enrich` and `discover`: one motif's best window in each of many short sequences.
 * sift.h includes this after alleles.h, and both lend it their own. */

/* Vectors of windows that go through the rows together on each strand. */
enum { ABREAST = 3, BLOCK = ABREAST * WIDTH };

typedef struct {
    Vector sums[2][ABREAST];
    Vector closed[ABREAST]; /* 255 for a window that has an N, or is not wanted */
} Block;

/* For the first `count` windows at `pairs`. One strand alone stands in for both. */
INLINE void add_up(Block *block, const Peaks *peaks, const uint8_t *pairs, size_t count) {
    static const uint8_t past[2 * BLOCK] = {[BLOCK... 2 * BLOCK - 1] = INVALID};
    const Pattern *patterns = peaks->scorer.patterns;
    const uint8_t *plus = peaks->shortfalls;
    const uint8_t *minus = plus + patterns[peaks->strands - 1].first_weight;
    Vector sums[2][ABREAST] = {{{0}}}, flags[ABREAST];
    UNROLL
    for (int v = 0; v < ABREAST; v++)
        flags[v] = load(past + BLOCK - count + v * WIDTH);
    for (size_t row = 0; row < patterns->rows; row++) {
        Vector tables[2] = {load_table(plus + 16 * row), load_table(minus + 16 * row)};
        UNROLL
        for (int v = 0; v < ABREAST; v++) {
            Vector own = load(pairs + row + v * WIDTH);
            flags[v] |= own;
            sums[0][v] = add_saturated(sums[0][v], look_up(tables[0], own));
            sums[1][v] = add_saturated(sums[1][v], look_up(tables[1], own));
        }
    }
    UNROLL
    for (int v = 0; v < ABREAST; v++) {
        block->closed[v] = (Vector)((flags[v] & (uint8_t)INVALID) != 0);
        block->sums[0][v] = sums[0][v] | block->closed[v];
        block->sums[1][v] = sums[1][v] | block->closed[v];
    }
}

/* Try the block's open windows whose sums are at most `high`, and not below `low`. */
INLINE void try_sums(Window *best, const Peaks *peaks, const Block *block, size_t base, uint8_t low,
                     uint8_t high) {
    for (uint32_t strand = 0; strand < peaks->strands; strand++) {
        uint64_t chosen[(BLOCK + 63) / 64] = {0};
        UNROLL
        for (int v = 0; v < ABREAST; v++) {
            Vector above = block->sums[strand][v] - splat(low); /* a lower sum wraps round */
            uint64_t open = at_most(block->closed[v], splat(0));
            chosen[v * WIDTH / 64] |= (at_most(above, splat(high - low)) & open) << v * WIDTH % 64;
        }
        UNROLL
        for (size_t word = 0; word < (BLOCK + 63) / 64; word++)
            while (chosen[word])
                try_window(best, &peaks->scorer, peaks->pairs, strand,
                           base + 64 * word + pop_lane(&chosen[word]));
    }
}

static TARGET void best_windows(const Peaks *peaks, uint64_t *windows, int64_t *scores) {
    const Pattern *pattern = peaks->scorer.patterns;
    for (size_t i = 0; i < peaks->count; i++) {
        int64_t stop = peaks->starts[i] + peaks->lengths[i] - pattern->rows;
        Window best = {INT64_MIN, 0};
        uint8_t budget = 255;
        for (int64_t base = peaks->starts[i]; base < stop; base += BLOCK) {
            Block block;
            add_up(&block, peaks, peaks->pairs + base, stop - base < BLOCK ? stop - base : BLOCK);
            Vector lowest = splat(255);
            UNROLL
            for (int v = 0; v < ABREAST; v++)
                lowest = minimum(lowest, minimum(block.sums[0][v], block.sums[1][v]));
            if (!at_most(lowest, splat(budget)))
                continue;
            /* The likeliest windows go first, and set a budget that few others meet. */
            uint8_t least = least_lane(lowest);
            try_sums(&best, peaks, &block, base, least, least);
            if ((budget = budget_for(pattern, best.score)) > least)
                try_sums(&best, peaks, &block, base, least + 1, budget);
            budget = budget_for(pattern, best.score);
        }
        windows[i] = best.rank << 32 | best.rank >> 32;
        scores[i] = best.score;
    }
}
