/* For the planner: roughly, the probability that random letters could be a given part of a hit. */
#include "../kernels.h"

enum { CELLS = 64 };

static float share_of(const Shortfalls *motif, PatternPart part, const double *following) {
    const int from = part.from > 0 ? part.from : 0;
    const int to = part.to <= motif->rows ? part.to : motif->rows + 1;
    const float cells_per_step = (CELLS - 1) / (motif->budget + 0.5f);
    /* By the last letter and the shortfall so far. Zeros come first, so that any may be shifted. */
    float grid[4][2 * CELLS] = {{0}}, total = 0;
    for (int letter = 0; letter < 4 && from < to; letter++)
        if (motif->letters[from][letter] <= motif->budget)
            grid[letter][CELLS + (int)(motif->letters[from][letter] * cells_per_step + 0.5f)] =
                0.25f;
    for (int row = from; row + 1 < to; row++) {
        float next[4][CELLS] = {{0}};
        for (int pair = 0; pair < 16; pair++) {
            if (motif->rightward[row][pair] > motif->budget)
                continue;
            const int shift = (int)(motif->rightward[row][pair] * cells_per_step + 0.5f);
            const float *before = grid[pair / 4] + CELLS - shift,
                        probability = (float)following[pair];
            for (int cell = 0; cell < CELLS; cell++)
                next[pair % 4][cell] += probability * before[cell];
        }
        for (int letter = 0; letter < 4; letter++)
            memcpy(grid[letter] + CELLS, next[letter], sizeof *next);
    }
    for (int cell = CELLS; cell < 2 * CELLS; cell++)
        total += grid[0][cell] + grid[1][cell] + grid[2][cell] + grid[3][cell];
    return from < to ? total : 1;
}

void part_shares(const Scorer *scorer, const PatternPart *parts, size_t count,
                 const double *following, double *shares) {
    Shortfalls motif;
    for (size_t i = 0; i < count; i++) {
        if (!i || parts[i].pattern != parts[i - 1].pattern)
            find_shortfalls(scorer, parts[i].pattern, &motif);
        shares[i] = share_of(&motif, parts[i], following);
    }
}
