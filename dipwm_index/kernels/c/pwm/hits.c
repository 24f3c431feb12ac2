/* Hits in their order, and their words in few bytes. */
#include "../kernels.h"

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
    const Hits in = *from, out = *to;
    for (size_t i = 0; i < count; i++) {
        out.windows[i] = in.windows[order[i]], out.scores[i] = in.scores[order[i]];
        if (in.pvalues)
            out.pvalues[i] = in.pvalues[order[i]];
    }
}

/* Bits 1 and 2 of an ASCII letter tell A, C, T and G apart. The first of four goes lowest. */
void pack_letters(const uint32_t *restrict fours, size_t count, uint8_t *restrict packed) {
    for (size_t i = 0; i < count; i++) {
        uint32_t bits = fours[i] >> 1 & 0x03030303;
        bits |= bits >> 6;
        packed[i] = (uint8_t)(bits | bits >> 12);
    }
}
