/* The look-ahead matrix, which NumPy could work out only a row at a time. */
#include "../kernels.h"

void best_suffixes(const int64_t *weights, size_t motifs, size_t rows, int64_t *best) {
    for (; motifs--; weights += 16 * rows, best += 4 * (rows + 1)) {
        memset(best + 4 * rows, 0, 4 * sizeof *best);
        for (size_t place = 4 * rows; place--;) {
            const int64_t *next = best + place / 4 * 4 + 4;
            best[place] = INT64_MIN;
            for (size_t b = 0; b < 4; b++) {
                int64_t sum = weights[4 * place + b] + next[b];
                best[place] = sum > best[place] ? sum : best[place];
            }
        }
    }
}
