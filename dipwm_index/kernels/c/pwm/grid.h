/* The probability of each sum of costs on a grid. The compiler makes the vectors here. Sums are
 * added in the order of fallback/setup.py, and never fused with products, so that all give the same
 * bits. */

INLINE void gather_tile(double *restrict out, const double *const from[4],
                        const double factors[4]) {
    for (int i = 0; i < TILE; i++)
        out[i] = from[0][i] * factors[0] + from[1][i] * factors[1] + from[2][i] * factors[2] +
                 from[3][i] * factors[3];
}

INLINE double total_of(const double *grid, size_t states, size_t cells, size_t counted) {
    enum { SIDE_BY_SIDE = 16 };
    double totals[SIDE_BY_SIDE] = {0}, total = 0;
    for (const double *line = grid + TILE; states--; line += TILE + cells) {
        size_t i = 0;
        for (; i + SIDE_BY_SIDE <= counted; i += SIDE_BY_SIDE)
            for (size_t lane = 0; lane < SIDE_BY_SIDE; lane++)
                totals[lane] += line[i + lane];
        for (; i < counted; i++)
            total += line[i];
    }
    for (size_t lane = 0; lane < SIDE_BY_SIDE; lane++)
        total += totals[lane];
    return total;
}

/* The four states from `first` on follow from the same four, and so take over their `lines`. They
 * change in place, from the top down. */
INLINE void spread_four(const Chain *chain, const int64_t *row, size_t first,
                        double *const lines[4], size_t used) {
    static const double zeros[TILE];
    for (size_t tile = (used + TILE - 1) / TILE; tile--;) {
        _Alignas(64) double moved[4][TILE];
        for (size_t b = 0; b < 4; b++) {
            const double *from[4];
            double factors[4];
            for (size_t a = 0; a < 4; a++) {
                size_t word = a * chain->states + first + b;
                int64_t start = (int64_t)(tile + 1) * TILE - row[word];
                from[a] = start > 0 ? lines[a] + start : zeros;
                factors[a] = chain->following[word % 16];
            }
            gather_tile(moved[b], from, factors);
        }
        for (size_t b = 0; b < 4; b++)
            memcpy(lines[b] + (tile + 1) * TILE, moved[b], sizeof moved[b]);
    }
}

/* The probabilities of all states, in the line of the first. */
INLINE void spread_in_one_state(const Chain *chain, double *line, size_t cells, size_t counted,
                                double *totals) {
    static const double zeros[TILE];
    for (size_t pair = 0; pair < 16; pair++)
        if ((size_t)chain->costs[pair] < cells)
            line[TILE + chain->costs[pair]] += 1.0 / 16;
    for (size_t number = 0; number < chain->rows; number++) {
        for (size_t tile = number ? cells / TILE : 0; tile; tile--) {
            _Alignas(64) double moved[TILE];
            const double *from[4];
            for (size_t b = 0; b < 4; b++) {
                int64_t start = (int64_t)tile * TILE - chain->costs[16 * number + b];
                from[b] = start > 0 ? line + start : zeros;
            }
            gather_tile(moved, from, chain->following);
            memcpy(line + tile * TILE, moved, sizeof moved);
        }
        if (totals)
            *totals++ = total_of(line, 1, cells, counted);
    }
}

/* Each state gets a line of TILE zeros and then `cells` probabilities, a multiple of TILE. `totals`
 * gets the probability of the first `counted` cells after each row. If it is NULL, the first line
 * ends as the sum of all. */
static TARGET void spread_probabilities(const Chain *chain, double *grid, size_t cells,
                                        size_t counted, double *totals) {
    const size_t states = needs_one_state(chain) ? 1 : chain->states;
    memset(grid, 0, states * (TILE + cells) * sizeof *grid);
    if (states == 1)
        return spread_in_one_state(chain, grid, cells, counted, totals);
    double *lines[2][MAX_STATES];
    for (size_t s = 0; s < states; s++)
        (lines[0][s] = grid + s * (TILE + cells))[TILE] = chain->first[s];
    for (size_t number = 0, used = 1; number < chain->rows; number++) {
        const int64_t *row = chain->costs + 4 * states * number;
        size_t dearest = 0;
        for (size_t word = 0; word < 4 * states; word++)
            dearest = (size_t)row[word] > dearest ? (size_t)row[word] : dearest;
        used = dearest < cells - used ? used + dearest : cells;
        double **before = lines[number % 2], **after = lines[(number + 1) % 2];
        for (size_t first = 0; first < states; first += 4) {
            for (size_t a = 0; a < 4; a++)
                after[first + a] = before[(a * states + first) / 4];
            spread_four(chain, row, first, after + first, used);
        }
        if (totals)
            *totals++ = total_of(grid, states, cells, counted);
    }
    for (size_t s = 1; s < states && !totals; s++)
        for (size_t cell = TILE; cell < TILE + cells; cell++)
            grid[cell] += grid[s * (TILE + cells) + cell];
}
