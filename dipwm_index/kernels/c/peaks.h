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
    size_t plain; /* if not 0, just so many windows are open, as peaks of one length keep them */
} Page;

INLINE bool has_invalid(const uint8_t *pairs, size_t length) {
    size_t whole = length / WIDTH * WIDTH;
    Vector flags = load(pairs + whole) & ~lanes_past(length - whole);
    _Pragma("GCC unroll 4") for (size_t i = 0; i < whole; i += WIDTH) flags |= load(pairs + i);
    return at_most(splat(INVALID), flags);
}

/* Close the windows that have an N. Returns whether any of the first `count` is open. */
APART bool close_invalid(Page *page, const uint8_t *pairs, size_t count, size_t rows) {
    Vector all = splat(255);
    for (size_t i = 0; i < count; i += WIDTH) {
        Vector flags = lanes_past(count - i);
        for (size_t row = 0; row < rows; row++)
            flags |= load(pairs + i + row);
        store(page->closed + i, (Vector)(flags >= (uint8_t)INVALID));
        all &= load(page->closed + i);
    }
    return at_most(all, splat(0));
}

/* Leave open only the first `count` windows that have no N. Returns whether there are any. */
INLINE bool open_windows(Page *page, const uint8_t *pairs, size_t count, size_t rows) {
    if (count != page->plain) {
        memset(page->closed, 0, count);
        memset(page->closed + count, 255, -count % 64);
    }
    page->plain = has_invalid(pairs, count + rows - 1) ? 0 : count;
    return page->plain || close_invalid(page, pairs, count, rows);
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
    for (size_t strand = 0; strand < strands; strand++) {
        const uint8_t *sums = high < 255 ? page->sums[strand] : page->closed;
        uint64_t own = 0, *bits = chosen + strand * (PAGE / 64);
        for (size_t word = (count + 63) / 64; word--;) {
            bits[word] = at_most_of_64(sums + 64 * word, high < 255 ? high : 0);
            own += own + (bits[word] != 0);
        }
        words |= own << strand * (PAGE / 64);
    }
    return words;
}

/* An open window with the least sum, counted through both strands. */
INLINE size_t likeliest(const Page *page, size_t count, uint8_t least) {
    if (least == 255)
        return (size_t)((const uint8_t *)memchr(page->closed, 0, count) - page->closed);
    const uint8_t *plus = memchr(page->sums[0], least, count);
    if (plus)
        return (size_t)(plus - page->sums[0]);
    return PAGE + (size_t)((const uint8_t *)memchr(page->sums[1], least, count) - page->sums[1]);
}

static TARGET void best_windows(const Peaks *peaks, uint64_t *windows, int64_t *scores) {
    const Pattern *pattern = peaks->scorer.patterns;
    Page page;
    page.plain = 0;
    for (size_t i = 0; i < peaks->count; i++) {
        int64_t stop = peaks->starts[i] + peaks->lengths[i] - pattern->rows;
        Window best = {INT64_MIN, 0};
        for (int64_t base = peaks->starts[i]; base < stop; base += PAGE) {
            size_t count = (size_t)(stop - base < PAGE ? stop - base : PAGE);
            if (!open_windows(&page, peaks->pairs + base, count, pattern->rows))
                continue;
            uint8_t least = add_page(&page, peaks, peaks->pairs + base, count);
            if (best.score != INT64_MIN && least > budget_for(pattern, best.score))
                continue;
            /* The likeliest window goes first, and sets a budget that few others meet. */
            size_t first = likeliest(&page, count, least);
            try_window(&best, &peaks->scorer, peaks->pairs, first / PAGE, base + first % PAGE);
            uint64_t chosen[2 * PAGE / 64];
            uint64_t left =
                choose(&page, peaks->strands, count, budget_for(pattern, best.score), chosen);
            chosen[first / 64] &= ~((uint64_t)1 << first % 64);
            left &= ~((uint64_t)!chosen[first / 64] << first / 64);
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
