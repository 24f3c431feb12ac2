/* The probability of each sum of costs on a grid. The compiler makes the vectors here. Sums are
 * added in the order of fallback/setup.py, and never fused with products, so that all give the same
 * bits. */

INLINE void gather_tile(double *restrict out, const double *const from[4],
                        const double *following) {
    for (int i = 0; i < TILE; i++)
        out[i] = from[0][i] * following[0] + from[1][i] * following[4] + from[2][i] * following[8] +
                 from[3][i] * following[12];
}

INLINE double total_of(const double *grid, size_t cells, size_t counted) {
    double totals[4] = {0};
    for (size_t i = 0; i < counted; i++)
        for (size_t a = 0; a < 4; a++)
            totals[a] += grid[a * (TILE + cells) + TILE + i];
    return totals[0] + totals[1] + totals[2] + totals[3];
}

/* `grid` has TILE zeros and then `cells` probabilities, a multiple of TILE, for each letter. Only
 * the first has any at the start. They change in place, from the top down. `totals` may be NULL, or
 * else gets the probability of the first `counted` cells after each row. */
static TARGET void spread_probabilities(const Chain *chain, double *grid, size_t cells,
                                        size_t counted, double *totals) {
    static const double zeros[TILE];
    size_t used = 1;
    for (const int64_t *row = chain->costs; row < chain->costs + 16 * chain->rows; row += 16) {
        size_t dearest = 0;
        for (int pair = 0; pair < 16; pair++)
            dearest = (size_t)row[pair] > dearest ? (size_t)row[pair] : dearest;
        used = dearest < cells - used ? used + dearest : cells;
        for (size_t tile = (used + TILE - 1) / TILE; tile--;) {
            _Alignas(64) double moved[4][TILE];
            for (int b = 0; b < 4; b++) {
                const double *from[4];
                for (size_t a = 0; a < 4; a++) {
                    int64_t first = (int64_t)(tile + 1) * TILE - row[4 * a + b];
                    from[a] = first > 0 ? grid + a * (TILE + cells) + first : zeros;
                }
                gather_tile(moved[b], from, chain->following + b);
            }
            for (size_t b = 0; b < 4; b++)
                memcpy(grid + b * (TILE + cells) + (tile + 1) * TILE, moved[b], sizeof moved[b]);
        }
        if (totals)
            *totals++ = total_of(grid, cells, counted);
    }
}
