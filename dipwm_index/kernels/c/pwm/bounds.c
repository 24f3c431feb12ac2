/* The look-ahead matrix, which NumPy could work out only a row at a time. */
#include "../kernels.h"

void best_suffixes(const int64_t *weights, size_t rows, size_t states, int64_t *best) {
    memset(best + states * rows, 0, states * sizeof *best);
    for (size_t place = states * rows; place--;) {
        const int64_t *next = best + (place | (states - 1)) + 1 + (4 * place & (states - 1));
        best[place] = INT64_MIN;
        for (size_t b = 0; b < 4; b++) {
            int64_t sum = weights[4 * place + b] + next[b];
            best[place] = sum > best[place] ? sum : best[place];
        }
    }
}
