/* A vector of WIDTH bytes, compiled for TARGET. Each instruction set's file defines both. */
#include "../kernels.h"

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
/* For a vector that has two uses. GCC would read it for each, and unaligned reads are scarce. */
INLINE Vector load_once(const void *from) {
    typedef Vector Unaligned __attribute__((aligned(1), may_alias));
    return *(const volatile Unaligned *)from;
}
INLINE void store(void *to, Vector vector) { memcpy(to, &vector, WIDTH); }
INLINE Vector splat(uint8_t value) { return (Vector){0} + value; }
