/* One motif's best window in each of many sequences: for `scan --best`, `enrich` and `discover`. */

enum {
    /* Vectors of windows that go through the rows together on each strand, as registers allow. */
    ABREAST = WIDTH == 64 ? 8 : 5,
    /* Windows whose sums are compared before any is scored. */
    PAGE = 1024,
    /* Pages that go through each stage together, so that none waits for its own last result. */
    PAGES = 8,
};

typedef struct {
    _Alignas(64) uint8_t sums[2][PAGE];
    _Alignas(64) uint8_t closed[PAGE]; /* 255 for a window that has an N, or is not wanted */
    /* For each lane, of the lesser strand: the least sum, its vector's number, and the next sum. */
    Vector least, where, second;
    size_t plain; /* if not 0, just so many windows are open, as peaks of one length keep them */
    size_t sequence, base, count;
} Page;

INLINE bool has_invalid(const uint8_t *pairs, size_t length) {
    size_t whole = length / WIDTH * WIDTH;
    Vector flags = load(pairs + whole) & ~lanes_past(length - whole);
#pragma GCC unroll 4
    for (size_t i = 0; i < whole; i += WIDTH)
        flags |= load(pairs + i);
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

/* One strand alone stands in for both. */
INLINE void add_up(Page *page, const Peaks *peaks, size_t first, int vectors) {
    const Pattern *patterns = peaks->bounds.patterns;
    const uint8_t *plus = peaks->bounds.shortfalls + patterns[0].first_weight;
    const uint8_t *minus =
        peaks->bounds.shortfalls + patterns[peaks->bounds.count - 1].first_weight;
    const uint8_t *pairs = peaks->pairs + page->base + first;
    Vector sums[2][ABREAST];
    UNROLL
    for (int v = 0; v < vectors; v++)
        sums[0][v] = sums[1][v] = load(page->closed + first + v * WIDTH);
    for (size_t row = 0; row < patterns->rows; row++) {
        Vector tables[2] = {load_table(plus + 16 * row), load_table(minus + 16 * row)};
        UNROLL
        for (int v = 0; v < vectors; v++) {
            Vector column = load_once(pairs + row + v * WIDTH);
            sums[0][v] = add_saturated(sums[0][v], look_up(tables[0], column));
            sums[1][v] = add_saturated(sums[1][v], look_up(tables[1], column));
        }
    }
    UNROLL
    for (int v = 0; v < vectors; v++) {
        store(page->sums[0] + first + v * WIDTH, sums[0][v]);
        store(page->sums[1] + first + v * WIDTH, sums[1][v]);
    }
}

APART void add_page(Page *page, const Peaks *peaks) {
    size_t vectors = (page->count + WIDTH - 1) / WIDTH;
    /* A constant number of vectors keeps the sums in registers. */
    for (size_t left = vectors; left;) {
        size_t first = (vectors - left) * WIDTH;
        if (left >= ABREAST && (left % 4 || ABREAST % 4 == 0))
            add_up(page, peaks, first, ABREAST), left -= ABREAST;
        else if (left >= 4)
            add_up(page, peaks, first, 4), left -= 4;
        else if (left == 3)
            add_up(page, peaks, first, 3), left -= 3;
        else
            add_up(page, peaks, first, 1), left -= 1;
    }
    Vector least = splat(255), second = least, age = {0};
    for (size_t v = 0; v < vectors; v++) {
        Vector sum = minimum(load(page->sums[0] + v * WIDTH), load(page->sums[1] + v * WIDTH));
        Vector lesser = minimum(least, sum);
        second = minimum(second, least ^ sum ^ lesser);
        age = (age + 1) & ~(Vector)(lesser == sum);
        least = lesser;
    }
    page->least = least, page->second = second, page->where = (uint8_t)(vectors - 1) - age;
}

/* A window that is worth its exact score. */
typedef struct {
    uint32_t start;
    uint16_t page, strand;
} Try;

/* `ranks` and `scores` hold the best of each sequence so far. */
APART void try_each(const Peaks *peaks, const Page *pages, const Try *tries, size_t count,
                    uint64_t *ranks, int64_t *scores) {
    const Scorer scorer = peaks->scorer;
    const size_t rows = scorer.patterns->rows, order = scorer.patterns->order;
    const int64_t *weights[2] = {scorer.weights + scorer.patterns[0].first_weight,
                                 scorer.weights + scorer.patterns[scorer.count - 1].first_weight};
    for (const Try *trial = tries; trial < tries + count; trial++) {
        size_t i = pages[trial->page].sequence;
        Window best = {scores[i], ranks[i]};
        int64_t score =
            score_valid(weights[trial->strand], rows, order, peaks->pairs + trial->start);
        keep_better(&best, score, trial->strand, trial->start);
        scores[i] = best.score, ranks[i] = best.rank;
    }
}

/* Add a window's strands that are within the budget. Returns the new count. */
INLINE size_t add_tries(Try *tries, size_t count, const Page *pages, uint16_t page, size_t window,
                        size_t strands, uint8_t budget) {
    for (uint16_t strand = 0; strand < 2; strand++) {
        tries[count] = (Try){(uint32_t)(pages[page].base + window), page, strand};
        count += (pages[page].sums[strand][window] <= budget) & (strand < strands);
    }
    return count;
}

/* An open window with the least sum. Its sum is struck out, so that it is not scored twice. */
INLINE Try take_likeliest(Page *pages, uint16_t number) {
    Page *page = pages + number;
    uint8_t least = least_lane(page->least);
    unsigned lane = (unsigned)__builtin_ctzll(at_most(page->least, splat(least)));
    size_t window = least < 255
                        ? (size_t)page->where[lane] * WIDTH + lane
                        : (size_t)((uint8_t *)memchr(page->closed, 0, page->count) - page->closed);
    uint16_t strand = page->sums[0][window] != least;
    page->sums[strand][window] = 255;
    return (Try){(uint32_t)(page->base + window), number, strand};
}

APART void settle(const Peaks *peaks, Page *pages, size_t filled, uint64_t *ranks,
                  int64_t *scores) {
    /* The likeliest window goes first, and sets a budget that few others meet. */
    Try tries[2 * (PAGE + PAGES * WIDTH) + 1];
    tries[0] = take_likeliest(pages, 0);
    for (uint16_t n = 1; n < filled; n++)
        tries[n] = take_likeliest(pages, n);
    try_each(peaks, pages, tries, filled, ranks, scores);
    uint8_t budgets[PAGES];
    for (size_t n = 0; n < filled; n++)
        budgets[n] = budget_for(peaks->bounds.patterns, scores[pages[n].sequence]);
    size_t count = 0, strands = peaks->scorer.count;
    for (uint16_t n = 0; n < filled; n++) {
        const Page *page = pages + n;
        Vector budget = splat(budgets[n]);
        uint64_t crowded = at_most(page->second, budget);
        for (uint64_t lanes = at_most(page->least, budget) & ~crowded; lanes;) {
            unsigned lane = pop_lane(&lanes);
            size_t window = (size_t)page->where[lane] * WIDTH + lane;
            count = add_tries(tries, count, pages, n, window, strands, budgets[n]);
        }
        if (!crowded)
            continue;
        while (crowded)
            for (size_t window = pop_lane(&crowded); window < page->count; window += WIDTH)
                if (!page->closed[window])
                    count = add_tries(tries, count, pages, n, window, strands, budgets[n]);
        try_each(peaks, pages, tries, count, ranks, scores);
        count = 0;
    }
    try_each(peaks, pages, tries, count, ranks, scores);
}

static TARGET void best_windows(const Peaks *peaks, uint64_t *windows, int64_t *scores) {
    const Pattern *pattern = peaks->bounds.patterns;
    Page pages[PAGES], *page = pages;
    for (size_t n = 0; n < PAGES; n++)
        pages[n].plain = 0;
    for (size_t i = 0; i < peaks->count; i++) {
        int64_t stop = peaks->starts[i] + peaks->lengths[i] - pattern->rows;
        scores[i] = INT64_MIN, windows[i] = 0;
        for (int64_t base = peaks->starts[i]; base < stop; base += PAGE) {
            page->sequence = i, page->base = (size_t)base;
            page->count = (size_t)(stop - base < PAGE ? stop - base : PAGE);
            if (!open_windows(page, peaks->pairs + base, page->count, pattern->rows))
                continue;
            add_page(page, peaks);
            if (scores[i] != INT64_MIN &&
                !at_most(page->least, splat(budget_for(pattern, scores[i]))))
                continue;
            if (++page == pages + PAGES)
                settle(peaks, page = pages, PAGES, windows, scores);
        }
    }
    if (page > pages)
        settle(peaks, pages, (size_t)(page - pages), windows, scores);
    for (size_t i = 0; i < peaks->count; i++)
        windows[i] = windows[i] << 32 | windows[i] >> 32;
}
