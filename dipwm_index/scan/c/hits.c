/* From candidates to hits: their exact scores, words and p-values. */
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

/* Eight letters in ASCII, complemented or not, from the pairs that start with them. */
static inline uint64_t spell_eight(const uint8_t *pairs, uint64_t complement) {
    const uint64_t ones = 0x0101010101010101;
    uint64_t letters;
    memcpy(&letters, pairs, 8);
    letters = letters >> 2 ^ complement;
    uint64_t low = letters & ones, high = letters >> 1 & ones;
    return 'A' * ones + ('C' - 'A') * low + ('G' - 'A') * high +
           ('T' - 'G' - 'C' + 'A') * (low & high);
}

/* Each hit's word in the motif's direction, padded with NUL to `width`, a multiple of 8. */
void spell_words(const Pattern *patterns, const uint8_t *pairs, const uint64_t *hits, size_t count,
                 char *words, size_t width) {
    for (size_t i = 0; i < count; i++, words += width) {
        size_t length = patterns[(uint32_t)hits[i]].rows + 1;
        uint64_t minus = -(hits[i] & 1);
        uint64_t spelt[16] = {0};
        for (size_t k = 0; k < width / 8; k++) {
            uint64_t eight = spell_eight(pairs + (hits[i] >> 32) + 8 * k, minus);
            spelt[minus ? width / 8 - 1 - k : k] = minus ? __builtin_bswap64(eight) : eight;
        }
        char *word = (char *)spelt + (minus & (width - length));
        memset(word + length, 0, 64);
        for (size_t k = 0; k < width; k += 8)
            memcpy(words + k, word + k, 8);
    }
}

/* A motif's steps fall in score, and its first is the highest score. Searches run side by side,
 * so that their cache misses overlap. */
void look_up_pvalues(const int64_t *first_step, const int64_t *step_scores,
                     const double *step_pvalues, const uint64_t *hits, const int64_t *scores,
                     size_t count, double *pvalues) {
    enum { GROUP = 32 };
    for (size_t base = 0; base < count; base += GROUP) {
        size_t group = count - base < GROUP ? count - base : GROUP;
        int64_t step[GROUP], span[GROUP], widest = 0;
        for (size_t i = 0; i < group; i++) {
            uint32_t motif = (uint32_t)hits[base + i] / 2;
            step[i] = first_step[motif];
            span[i] = first_step[motif + 1] - step[i];
            widest = span[i] > widest ? span[i] : widest;
        }
        for (; widest > 1; widest -= widest / 2)
            for (size_t i = 0; i < group; i++) {
                int64_t half = span[i] / 2;
                step[i] += half & -(int64_t)(step_scores[step[i] + half] >= scores[base + i]);
                span[i] -= half;
            }
        for (size_t i = 0; i < group; i++)
            pvalues[base + i] = step_pvalues[step[i]];
    }
}
