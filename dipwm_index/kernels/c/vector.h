/* A vector of WIDTH bytes, compiled for TARGET. Each instruction set's file defines both. */
#include "kernels.h"

#define INLINE static inline __attribute__((always_inline)) TARGET
#define APART static __attribute__((noinline)) TARGET
#define UNROLL _Pragma("GCC unroll 16")
#define ROLLED _Pragma("GCC unroll 1")
#if WIDTH > 16
#define UNROLL_IF_WIDE UNROLL
#else
#define UNROLL_IF_WIDE ROLLED
#endif

typedef uint8_t Vector __attribute__((vector_size(WIDTH), may_alias));
typedef uint64_t Words __attribute__((vector_size(WIDTH)));

enum { VECTORS = LANES / WIDTH };

INLINE Vector load(const void *from) {
    Vector vector;
    memcpy(&vector, from, WIDTH);
    return vector;
}
INLINE void store(void *to, Vector vector) { memcpy(to, &vector, WIDTH); }
INLINE Vector splat(uint8_t value) { return (Vector){0} + value; }
