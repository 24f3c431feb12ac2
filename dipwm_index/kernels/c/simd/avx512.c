/* The kernels in AVX-512: 64 windows an instruction. */
#if defined(__x86_64__)
#include <immintrin.h>

#define WIDTH 64
#define TARGET __attribute__((target("avx512f,avx512bw,avx512vl,bmi,bmi2")))
#include "vector.h"
#include "x86.h"

static bool usable(void) {
    return has_features(bit_AVX512F | bit_AVX512BW | bit_AVX512VL | bit_BMI | bit_BMI2, ZMM_STATE);
}

INLINE Vector load_table(const uint8_t *table) {
    return (Vector)_mm512_broadcast_i32x4(_mm_loadu_si128((const __m128i *)table));
}
INLINE Vector look_up(Vector table, Vector pairs) {
    return (Vector)_mm512_shuffle_epi8((__m512i)table, (__m512i)pairs);
}
INLINE Vector add_saturated(Vector a, Vector b) {
    return (Vector)_mm512_adds_epu8((__m512i)a, (__m512i)b);
}
INLINE Vector minimum(Vector a, Vector b) {
    return (Vector)_mm512_min_epu8((__m512i)a, (__m512i)b);
}
INLINE uint64_t at_most(Vector a, Vector b) {
    return _mm512_cmple_epu8_mask((__m512i)a, (__m512i)b);
}
INLINE Vector zip_low(Vector a, Vector b) {
    return (Vector)_mm512_unpacklo_epi8((__m512i)a, (__m512i)b);
}
INLINE Vector zip_high(Vector a, Vector b) {
    return (Vector)_mm512_unpackhi_epi8((__m512i)a, (__m512i)b);
}

/* Only this instruction set has the rest, which work on 64-bit lanes. */

/* In each lane, the one of 16 weights that its lowest four bits choose. */
INLINE Words look_up_weights(const int64_t *weights, Words pairs) {
    __m512i low = (__m512i)load(weights), high = (__m512i)load(weights + 8);
    return (Words)_mm512_permutex2var_epi64(low, (__m512i)pairs, high);
}
/* Bit i says whether lane i, as a signed number, is at least `least`. */
INLINE uint8_t reaching(Words numbers, int64_t least) {
    return _mm512_cmpge_epi64_mask((__m512i)numbers, _mm512_set1_epi64(least));
}
/* The lanes whose bits are set, moved to the front. */
INLINE Vector chosen_first(Words numbers, uint8_t chosen) {
    return (Vector)_mm512_maskz_compress_epi64(chosen, (__m512i)numbers);
}

#include "loops.h"
const Kernels avx512_kernels = KERNELS("avx512");
#endif
