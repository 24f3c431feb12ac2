/* The inner loop of the window engine, whose lanes are neighbouring windows. */

INLINE void add_candidate(Pass *pass, size_t start, uint32_t pattern) {
    if (pass->count < pass->capacity)
        pass->candidates[pass->count] = (uint64_t)start << 32 | pattern;
    pass->count++;
}

/* Returns whether any lane is within its budget. */
INLINE bool store_sums(Vector *stored, const Vector *sums, int vectors) {
    /* Only a saturated sum has all its bits set. */
    Vector all = splat(255);
    UNROLL
    for (int v = 0; v < vectors; v++)
        all &= stored[v] = sums[v];
    return at_most(all, splat(MAX_BUDGET));
}

/* Each prefilter takes a tile of 64 groups of 64 windows through a step of its rows at a
 * time. Those stay in registers, and a bit says which groups have a window left. */
enum { GROUP = 64 / WIDTH, TILE_WINDOWS = 64 * 64 };

/* Sums `start` so high that every budget ends at the same number; with NULL, they go on. */
INLINE uint64_t step_groups(Vector (*restrict stored)[GROUP], uint64_t groups, const uint8_t *pairs,
                            const Row *rows, const Vector *start) {
    Vector tables[STEP], sums[GROUP];
    const uint8_t *columns[STEP];
    UNROLL
    for (int i = 0; i < STEP; i++)
        tables[i] = load_table(rows[i].shortfalls), columns[i] = pairs + rows[i].column;
    if (start)
        tables[0] = add_saturated(tables[0], *start);
    uint64_t left = 0;
    while (groups) {
        const size_t n = pop_lane(&groups);
        UNROLL
        for (int v = 0; v < GROUP; v++) {
            const size_t first = 64 * n + (size_t)v * WIDTH;
            sums[v] = look_up(tables[0], load(columns[0] + first));
            sums[v] = start ? sums[v] : add_saturated(sums[v], stored[n][v]);
            UNROLL_IF_WIDE
            for (int i = 1; i < STEP; i++)
                sums[v] = add_saturated(sums[v], look_up(tables[i], load(columns[i] + first)));
        }
        left |= (uint64_t)store_sums(stored[n], sums, GROUP) << n;
    }
    return left;
}

static TARGET void prefilter_windows(Pass *pass) {
    Vector sums[64][GROUP];
    for (size_t base = 0; base < pass->owned && pass->count <= pass->capacity;
         base += TILE_WINDOWS) {
        const uint8_t *pairs = pass->pairs + base;
        uint64_t groups = 0;
        for (size_t first = 0; first < TILE_WINDOWS && base + first < pass->owned; first += LANES)
            groups |= all_invalid(pairs + first) ? 0 : low_bits(LANES / 64) << first / 64;
        for (size_t i = 0; i < pass->prefilter_count; i++) {
            const Prefilter prefilter = pass->prefilters[i];
            const Row *rows = pass->rows + prefilter.first_row;
            const Vector start = splat(MAX_BUDGET - prefilter.budget);
            uint64_t left = step_groups(sums, groups, pairs, rows, &start);
            for (size_t row = STEP; left && row < prefilter.rows; row += STEP)
                left = step_groups(sums, left, pairs, rows + row, NULL);
            while (left) {
                const size_t n = pop_lane(&left);
                for (uint64_t lanes = at_most_of_64(sums[n], MAX_BUDGET); lanes;) {
                    const size_t window = base + 64 * n + pop_lane(&lanes);
                    if (window < pass->owned && !(pass->pairs[window] & INVALID))
                        add_candidate(pass, window, prefilter.pattern);
                }
            }
        }
    }
}
