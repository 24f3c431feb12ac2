/* One motif's best window in each of many sequences: for `scan --best`, `enrich` and `discover`. */

enum {
    /* Vectors of windows that go through the rows together on each strand. */
    ABREAST = 4,
    /* Windows whose sums are compared before any is scored. */
    PAGE = 1024,
};

typedef struct {
    _Alignas(64) uint8_t sums[2][PAGE];
    _Alignas(64) uint8_t closed[PAGE]; /* 255 for a window that has an N, or is not wanted */
} Page;

/* 255 in each lane but the first `count`. */
INLINE Vector lanes_past(size_t count) {
    static const uint8_t past[2 * WIDTH] = {[WIDTH... 2 * WIDTH - 1] = 255};
    return load(past + WIDTH - (count < WIDTH ? count : WIDTH));
}

/* Close all but the first `count` windows, and those with an N. Returns whether any is open. */
INLINE bool close_windows(Page *page, const uint8_t *pairs, size_t count, size_t rows) {
    size_t length = count + rows - 1, whole = length / WIDTH * WIDTH, end = (count + 63) / 64 * 64;
    Vector flags = load(pairs + whole) & ~lanes_past(length - whole), all = splat(255);
    for (size_t i = 0; i < whole; i += WIDTH)
        flags |= load(pairs + i);
    bool plain = !at_most(~flags & (uint8_t)INVALID, splat(0));
    for (size_t i = 0; i < end; i += WIDTH) {
        Vector closed = lanes_past(i < count ? count - i : 0);
        if (!plain) {
            for (size_t row = 0; row < rows; row++)
                closed |= load(pairs + i + row);
            closed = (Vector)((closed & (uint8_t)INVALID) != 0);
        }
        store(page->closed + i, closed);
        all &= closed;
    }
    return at_most(all, splat(0));
}

/* Returns the least sum in each lane. One strand alone stands in for both. */
INLINE Vector add_up(Page *page, const Peaks *peaks, const uint8_t *pairs, size_t first,
                     int vectors) {
    const Pattern *patterns = peaks->scorer.patterns;
    const uint8_t *plus = peaks->shortfalls;
    const uint8_t *minus = plus + patterns[peaks->strands - 1].first_weight;
    Vector sums[2][ABREAST], lowest = splat(255);
    UNROLL
    for (int v = 0; v < vectors; v++)
        sums[0][v] = sums[1][v] = load(page->closed + first + v * WIDTH);
    for (size_t row = 0; row < patterns->rows; row++) {
        Vector tables[2] = {load_table(plus + 16 * row), load_table(minus + 16 * row)};
        UNROLL
        for (int v = 0; v < vectors; v++) {
            Vector own = load(pairs + first + row + v * WIDTH);
            sums[0][v] = add_saturated(sums[0][v], look_up(tables[0], own));
            sums[1][v] = add_saturated(sums[1][v], look_up(tables[1], own));
        }
    }
    UNROLL
    for (int v = 0; v < vectors; v++) {
        store(page->sums[0] + first + v * WIDTH, sums[0][v]);
        store(page->sums[1] + first + v * WIDTH, sums[1][v]);
        lowest = minimum(lowest, minimum(sums[0][v], sums[1][v]));
    }
    return lowest;
}

INLINE uint8_t add_page(Page *page, const Peaks *peaks, const uint8_t *pairs, size_t count) {
    Vector lowest = splat(255);
    for (size_t first = 0; first < count; first += ABREAST * WIDTH) {
        /* A constant number of vectors keeps the sums in registers. */
        size_t vectors = (count - first + WIDTH - 1) / WIDTH;
        lowest = minimum(lowest, vectors > 3   ? add_up(page, peaks, pairs, first, ABREAST)
                                 : vectors > 2 ? add_up(page, peaks, pairs, first, 3)
                                 : vectors > 1 ? add_up(page, peaks, pairs, first, 2)
                                               : add_up(page, peaks, pairs, first, 1));
    }
    for (size_t i = (count + WIDTH - 1) / WIDTH * WIDTH; i % 64; i += WIDTH)
        store(page->sums[0] + i, splat(255)), store(page->sums[1] + i, splat(255));
    return least_lane(lowest);
}

/* Set a bit of `chosen` for each open window whose sum is at most `high`, and return a bit for each
 * word of `chosen` that has any. */
INLINE uint64_t choose(const Page *page, size_t strands, size_t count, uint8_t high,
                       uint64_t chosen[2 * PAGE / 64]) {
    uint64_t words = 0;
    for (size_t strand = 0; strand < strands; strand++)
        for (size_t first = 0; first < count; first += 64) {
            size_t word = (strand * PAGE + first) / 64;
            uint64_t bits = at_most_of_64(page->sums[strand] + first, high);
            chosen[word] = bits = high < 255 ? bits : at_most_of_64(page->closed + first, 0);
            words |= (uint64_t)(bits != 0) << word;
        }
    return words;
}

static TARGET void best_windows(const Peaks *peaks, uint64_t *windows, int64_t *scores) {
    const Pattern *pattern = peaks->scorer.patterns;
    Page page;
    for (size_t i = 0; i < peaks->count; i++) {
        int64_t stop = peaks->starts[i] + peaks->lengths[i] - pattern->rows;
        Window best = {INT64_MIN, 0};
        for (int64_t base = peaks->starts[i]; base < stop; base += PAGE) {
            size_t count = (size_t)(stop - base < PAGE ? stop - base : PAGE);
            if (!close_windows(&page, peaks->pairs + base, count, pattern->rows))
                continue;
            uint8_t least = add_page(&page, peaks, peaks->pairs + base, count);
            if (best.score != INT64_MIN && least > budget_for(pattern, best.score))
                continue;
            /* The likeliest window goes first, and sets a budget that few others meet. */
            uint64_t chosen[2 * PAGE / 64],
                left = choose(&page, peaks->strands, count, least, chosen);
            unsigned first = pop_lane(&left), lane = pop_lane(&chosen[first]);
            try_window(&best, &peaks->scorer, peaks->pairs, first / (PAGE / 64),
                       base + first % (PAGE / 64) * 64 + lane);
            left = choose(&page, peaks->strands, count, budget_for(pattern, best.score), chosen);
            chosen[first] &= ~((uint64_t)1 << lane);
            left &= ~((uint64_t)!chosen[first] << first);
            while (left) {
                unsigned word = (unsigned)__builtin_ctzll(left);
                try_window(&best, &peaks->scorer, peaks->pairs, word / (PAGE / 64),
                           base + word % (PAGE / 64) * 64 + pop_lane(&chosen[word]));
                left ^= (uint64_t)!chosen[word] << word;
            }
        }
        windows[i] = best.rank << 32 | best.rank >> 32;
        scores[i] = best.score;
    }
}
