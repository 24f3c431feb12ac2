/* From candidates to hits: their exact scores and their order. */
#include "kernels.h"

/* How far ahead the loops ask for memory that they will need. */
enum { AHEAD = 16 };

/* From the size of each bucket to where it starts. */
static void to_offsets(uint32_t *counts, size_t buckets) {
    for (uint32_t i = 0, total = 0; i < buckets; i++) {
        uint32_t own = counts[i];
        counts[i] = total;
        total += own;
    }
}

static inline bool all_valid(const uint8_t *pairs, size_t rows) {
    uint64_t flags = 0, eight;
    for (; rows > 8; rows -= 8, pairs += 8) {
        memcpy(&eight, pairs, 8);
        flags |= eight;
    }
    memcpy(&eight, pairs, 8);
    return !((flags | eight << 8 * (8 - rows)) & INVALID * 0x0101010101010101);
}

/* Candidates are taken a pattern at a time, so that its weights stay in the cache and its loop
 * is foreseen. `ends` has room for a number for each pattern. */
size_t rescore(const Scorer *scorer, size_t patterns, uint32_t *ends, const uint8_t *pairs,
               const uint64_t *candidates, size_t count, uint64_t *hits, int64_t *scores,
               int64_t *tops) {
    memset(ends, 0, patterns * sizeof *ends);
    for (size_t i = 0; i < count; i++)
        ends[(uint32_t)candidates[i]]++;
    to_offsets(ends, patterns);
    for (size_t i = 0; i < count; i++) {
        uint64_t *place = hits + ends[(uint32_t)candidates[i]]++;
        __builtin_prefetch(place + 8);
        *place = candidates[i];
    }
    size_t kept = 0;
    for (size_t number = 0, i = 0; number < patterns; number++) {
        Pattern pattern = scorer->patterns[number];
        const int64_t *weights = scorer->weights + pattern.first_weight;
        int64_t top = INT64_MIN;
        for (size_t end = ends[number]; i < end; i++) {
            const uint8_t *coming = pairs + (hits[i + AHEAD < count ? i + AHEAD : i] >> 32);
            __builtin_prefetch(coming), __builtin_prefetch(coming + pattern.rows + 7);
            const uint8_t *window = pairs + (hits[i] >> 32);
            if (!all_valid(window, pattern.rows))
                continue;
            int64_t score = score_valid(weights, pattern.rows, window);
            hits[kept] = hits[i];
            scores[kept] = score;
            kept += score >= pattern.threshold;
            top = score > top ? score : top;
        }
        tops[number] = top >= pattern.threshold ? top : INT64_MIN;
    }
    return kept;
}

/* A stable radix sort by start, in two passes over `keys`, which holds twice the count. */
void sort_hits(const Hits *from, size_t count, uint64_t *keys, const Hits *to) {
    enum { DIGITS = 1 << START_BITS / 2 };
    uint64_t all = 1, *by_low = keys + count;
    for (size_t i = 0; i < count; i++)
        all |= from->windows[i] >> 32;
    unsigned bits = (unsigned)(65 - __builtin_clzll(all)) / 2, mask = (1u << bits) - 1;
    uint32_t low[DIGITS], high[DIGITS];
    memset(low, 0, sizeof *low << bits), memset(high, 0, sizeof *high << bits);
    for (size_t i = 0; i < count; i++) {
        uint32_t start = (uint32_t)(from->windows[i] >> 32);
        low[start & mask]++, high[start >> bits]++;
    }
    to_offsets(low, mask + 1), to_offsets(high, mask + 1);
    for (size_t i = 0; i < count; i++) {
        uint64_t start = from->windows[i] >> 32;
        by_low[low[start & mask]++] = start >> bits << 32 | i;
    }
    uint32_t *order = (uint32_t *)keys;
    for (size_t i = 0; i < count; i++)
        order[high[by_low[i] >> 32]++] = (uint32_t)by_low[i];
    for (size_t i = 0; i < count; i++)
        to->windows[i] = from->windows[order[i]];
    for (size_t i = 0; i < count; i++)
        to->scores[i] = from->scores[order[i]];
    for (size_t i = 0; i < count && from->pvalues; i++)
        to->pvalues[i] = from->pvalues[order[i]];
}

/* Bits 1 and 2 of an ASCII letter tell A, C, T and G apart. The first of four goes lowest. */
void pack_letters(const uint32_t *restrict fours, size_t count, uint8_t *restrict packed) {
    for (size_t i = 0; i < count; i++) {
        uint32_t bits = fours[i] >> 1 & 0x03030303;
        bits |= bits >> 6;
        packed[i] = (uint8_t)(bits | bits >> 12);
    }
}
