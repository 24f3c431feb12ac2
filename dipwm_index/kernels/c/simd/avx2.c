/* The kernels in AVX2: 32 windows an instruction. */
#if defined(__x86_64__)
#include <immintrin.h>

#define WIDTH 32
#define TARGET __attribute__((target("avx2,bmi,bmi2")))
#include "vector.h"
#include "x86.h"

static bool usable(void) { return has_features(bit_AVX2 | bit_BMI | bit_BMI2, YMM_STATE); }

INLINE Vector load_table(const uint8_t *table) {
    return (Vector)_mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)table));
}
INLINE Vector look_up(Vector table, Vector pairs) {
    return (Vector)_mm256_shuffle_epi8((__m256i)table, (__m256i)pairs);
}
INLINE Vector add_saturated(Vector a, Vector b) {
    return (Vector)_mm256_adds_epu8((__m256i)a, (__m256i)b);
}
INLINE Vector minimum(Vector a, Vector b) {
    return (Vector)_mm256_min_epu8((__m256i)a, (__m256i)b);
}
INLINE uint64_t at_most(Vector a, Vector b) {
    return (uint32_t)_mm256_movemask_epi8((__m256i)(minimum(a, b) == a));
}
INLINE Vector zip_low(Vector a, Vector b) {
    return (Vector)_mm256_unpacklo_epi8((__m256i)a, (__m256i)b);
}
INLINE Vector zip_high(Vector a, Vector b) {
    return (Vector)_mm256_unpackhi_epi8((__m256i)a, (__m256i)b);
}

#include "loops.h"
const Kernels avx2_kernels = KERNELS("avx2");
#endif
