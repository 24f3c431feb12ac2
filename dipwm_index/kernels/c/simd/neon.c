/* The kernels in NEON, which every 64-bit ARM processor has: 16 windows an instruction. */
#if defined(__aarch64__)
#include <arm_neon.h>

#define WIDTH 16
#define TARGET
#include "vector.h"

static bool usable(void) { return true; }

INLINE Vector load_table(const uint8_t *table) { return load(table); }
INLINE Vector look_up(Vector table, Vector pairs) {
    /* An INVALID pair is out of the table's range, and keeps the greatest shortfall. */
    return (Vector)vqtbx1q_u8(vdupq_n_u8(255), (uint8x16_t)table, (uint8x16_t)pairs);
}
INLINE Vector add_saturated(Vector a, Vector b) {
    return (Vector)vqaddq_u8((uint8x16_t)a, (uint8x16_t)b);
}
INLINE Vector minimum(Vector a, Vector b) { return (Vector)vminq_u8((uint8x16_t)a, (uint8x16_t)b); }
INLINE uint64_t at_most(Vector a, Vector b) {
    const Vector bits = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
    uint8x16_t set = (uint8x16_t)((Vector)(a <= b) & bits);
    return vaddv_u8(vget_low_u8(set)) | (uint64_t)vaddv_u8(vget_high_u8(set)) << 8;
}
INLINE Vector zip_low(Vector a, Vector b) {
    return (Vector)vzip1q_u8((uint8x16_t)a, (uint8x16_t)b);
}
INLINE Vector zip_high(Vector a, Vector b) {
    return (Vector)vzip2q_u8((uint8x16_t)a, (uint8x16_t)b);
}

#include "loops.h"
const Kernels neon_kernels = KERNELS("neon");
#endif
