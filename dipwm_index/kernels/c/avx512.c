/* The kernels in AVX-512: 64 windows an instruction. */
#if defined(__x86_64__)
#include <immintrin.h>

#define WIDTH 64
#define TARGET __attribute__((target("avx512f,avx512bw,avx512vl,bmi,bmi2")))
#include "vector.h"

static bool usable(void) {
    return __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl") &&
           __builtin_cpu_supports("bmi2");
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

#include "loops.h"
const Kernels avx512_kernels = KERNELS("avx512");
#endif
