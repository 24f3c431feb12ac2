/* The kernels for any processor. These functions also define what the other versions do. */
#define WIDTH 16
#define TARGET
#include "vector.h"

static bool usable(void) { return true; }

/* A 16-byte table, repeated to fill a vector. */
INLINE Vector load_table(const uint8_t *table) { return load(table); }

/* What an INVALID pair finds is unspecified: its windows are thrown out later. */
INLINE Vector look_up(Vector table, Vector pairs) {
    /* Bytes are gathered in words: setting a vector's elements one by one is many times slower. */
    uint8_t entries[WIDTH];
    uint64_t from[2], to[2] = {0};
    store(entries, table);
    store(from, pairs & 15);
    UNROLL
    for (int i = 0; i < WIDTH; i++)
        to[i / 8] |= (uint64_t)entries[(uint8_t)(from[i / 8] >> i % 8 * 8)] << i % 8 * 8;
    return (Vector)(Words){to[0], to[1]};
}

INLINE Vector add_saturated(Vector a, Vector b) { return (a + b) | (Vector)(a + b < a); }

INLINE Vector minimum(Vector a, Vector b) { return b ^ ((a ^ b) & (Vector)(a < b)); }

/* Bit i says whether a[i] <= b[i]. */
INLINE uint64_t at_most(Vector a, Vector b) {
    /* The product gathers the lowest bit of each byte in the highest byte. */
    Words set = (Words)((a <= b) & 1);
    return set[0] * 0x0102040810204080 >> 56 | set[1] * 0x0102040810204080 >> 56 << 8;
}

/* Interleave halves of a and b. Wider versions do so within each 16 bytes. */
INLINE Vector zip_low(Vector a, Vector b) {
    return (Vector){a[0], b[0], a[1], b[1], a[2], b[2], a[3], b[3],
                    a[4], b[4], a[5], b[5], a[6], b[6], a[7], b[7]};
}
INLINE Vector zip_high(Vector a, Vector b) {
    return zip_low((Vector)(Words){((Words)a)[1]}, (Vector)(Words){((Words)b)[1]});
}

#include "loops.h"
const Kernels portable_kernels = KERNELS("portable");
