/* Shuffle text so that it keeps its dinucleotides. docs/algorithms.md has the method. */
#include "../kernels.h"

/* SplitMix64's number at `place`, so that no draw depends on the draws before it. */
static inline uint64_t random_at(uint64_t seed, size_t place) {
    uint64_t z = seed + (place + 1) * 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
}

/* The ways in which the letters 1, 2 and 3 can each lead to another, so that all lead to 0. */
static const uint8_t TREES[16][3] = {
    {0, 0, 0}, {0, 0, 1}, {0, 0, 2}, {0, 1, 0}, {0, 1, 1}, {0, 1, 2}, {0, 3, 0}, {0, 3, 1},
    {2, 0, 0}, {2, 0, 1}, {2, 0, 2}, {2, 3, 0}, {3, 0, 0}, {3, 0, 2}, {3, 1, 0}, {3, 3, 0},
};

/* Draw the letter that follows each letter's last occurrence, and take that pair off `counts`.
 * XOR with the run's `last` letter renames it to 0. */
static void reserve_exits(uint32_t counts[4][4], unsigned last, uint64_t random, uint8_t exits[4]) {
    uint64_t ways[4][4], sums[16], total = 0;
    for (unsigned a = 1; a < 4; a++) {
        const uint32_t *onward = counts[a ^ last];
        for (unsigned b = 0; b < 4; b++)
            ways[a][b] = onward[b ^ last];
        ways[a][0] +=
            !(onward[0] | onward[1] | onward[2] | onward[3]); /* a letter that does not occur */
    }
    for (int t = 0; t < 16; t++)
        sums[t] = total += ways[1][TREES[t][0]] * ways[2][TREES[t][1]] * ways[3][TREES[t][2]];
    int tree = 0;
    for (uint64_t drawn = random % total; sums[tree] <= drawn;)
        tree++;
    for (unsigned a = 1; a < 4; a++) {
        exits[a ^ last] = TREES[tree][a - 1] ^ last;
        uint32_t *count = &counts[a ^ last][exits[a ^ last]];
        *count -= *count > 0;
    }
}

static void shuffle_run(const uint8_t *pairs, size_t start, size_t end, uint64_t seed,
                        uint8_t *out) {
    uint32_t counts[4][4] = {{0}};
    uint8_t exits[4] = {0};
    for (size_t i = start; i < end; i++)
        counts[pairs[i] >> 2][pairs[i] & 3]++;
    reserve_exits(counts, pairs[end - 1] & 3, random_at(seed, end), exits);
    for (int a = 0; a < 4; a++)
        for (int b = 1; b < 4; b++)
            counts[a][b] += counts[a][b - 1];
    for (size_t i = start, a = pairs[start] >> 2; i < end; i++) {
        uint32_t *sums = counts[a];
        uint32_t drawn = (uint32_t)((random_at(seed, i) >> 32) * sums[3] >> 32);
        size_t b =
            sums[3] ? (drawn >= sums[0]) + (drawn >= sums[1]) + (drawn >= sums[2]) : exits[a];
        for (int k = 0; k < 4; k++)
            sums[k] -= drawn < sums[k];
        out[i] = (uint8_t)(4 * a + b);
        a = b;
    }
}

void shuffle(const uint8_t *pairs, size_t length, uint64_t seed, uint8_t *out) {
    for (size_t start = 0, end = 0; start < length; start = ++end) {
        while (end < length && pairs[end] < INVALID)
            end++;
        if (start < end)
            shuffle_run(pairs, start, end, seed, out);
        if (end < length)
            out[end] = pairs[end];
    }
}
