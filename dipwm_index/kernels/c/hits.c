/* From candidates to hits: their exact scores and p-values. */
#include "kernels.h"

/* Keep the candidates that reach their threshold, in order. Returns how many do. */
size_t rescore(const Scorer *scorer, const uint8_t *pairs, uint64_t *candidates, size_t count,
               int64_t *scores) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t pattern = (uint32_t)candidates[i];
        int64_t score = score_window(scorer, pattern, pairs + (candidates[i] >> 32));
        candidates[kept] = candidates[i];
        scores[kept] = score;
        kept += score >= scorer->patterns[pattern].threshold;
    }
    return kept;
}

/* Hits go through each stage in groups, so that their cache misses overlap. */
void look_up_pvalues(const PvalueSteps *steps, const uint64_t *hits, const int64_t *scores,
                     size_t count, double *pvalues) {
    enum { GROUP = 64 };
    for (size_t base = 0; base < count; base += GROUP) {
        size_t group = count - base < GROUP ? count - base : GROUP, places[GROUP];
        for (size_t i = 0; i < group; i++) {
            size_t pattern = (uint32_t)hits[base + i], motif = pattern / 2;
            int64_t shortfall = steps->patterns[pattern].highest - scores[base + i];
            places[i] = motif * GUIDE_CELLS + (size_t)(shortfall >> steps->shifts[motif]);
            __builtin_prefetch(steps->guides + places[i]);
        }
        for (size_t i = 0; i < group; i++) {
            places[i] = steps->guides[places[i]];
            __builtin_prefetch(steps->scores + places[i] + 1);
            __builtin_prefetch(steps->pvalues + places[i] + 1);
        }
        for (size_t i = 0; i < group; i++) {
            size_t step = places[i];
            int64_t score = scores[base + i];
            /* Two steps nearly always do, and these take no branch. */
            step += steps->scores[step + 1] >= score;
            step += steps->scores[step + 1] >= score;
            while (steps->scores[step + 1] >= score)
                step++;
            pvalues[base + i] = steps->pvalues[step];
        }
    }
}
