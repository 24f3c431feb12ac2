/* The kernels for any processor. These functions also define what the other versions do. */
#define WIDTH 16
#define TARGET
#include "vector.h"

static bool usable(void) { return true; }

/* A 16-byte table, repeated to fill a vector. */
INLINE Vector load_table(const uint8_t *table) { return load(table); }

/* What an INVALID pair finds is unspecified: its windows are thrown out later. */
INLINE Vector look_up(Vector table, Vector pairs) {
    Vector result = {0};
    for (int i = 0; i < WIDTH; i++)
        result[i] = table[pairs[i] & 15];
    return result;
}

INLINE Vector add_saturated(Vector a, Vector b) { return (a + b) | (Vector)(a + b < a); }

INLINE Vector minimum(Vector a, Vector b) { return b ^ ((a ^ b) & (Vector)(a < b)); }

/* Bit i says whether a[i] <= b[i]. */
INLINE uint64_t at_most(Vector a, Vector b) {
    uint64_t bits = 0;
    for (int i = 0; i < WIDTH; i++)
        bits |= (uint64_t)(a[i] <= b[i]) << i;
    return bits;
}

/* Interleave halves of a and b. Wider versions do so within each 16 bytes. */
INLINE Vector zip_from(Vector a, Vector b, int first) {
    Vector result = {0};
    for (int i = 0; i < 8; i++) {
        result[2 * i] = a[first + i];
        result[2 * i + 1] = b[first + i];
    }
    return result;
}
INLINE Vector zip_low(Vector a, Vector b) { return zip_from(a, b, 0); }
INLINE Vector zip_high(Vector a, Vector b) { return zip_from(a, b, 8); }

#include "sift.h"
const Kernels portable_kernels = KERNELS("portable");
