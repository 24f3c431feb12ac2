/* The instruction sets that this build has, fastest first. */
#include "../kernels.h"

const Kernels *const all_kernels[] = {
#if defined(__x86_64__)
    &avx512_kernels,
    &avx2_kernels,
#elif defined(__aarch64__)
    &neon_kernels,
#endif
    &portable_kernels,
    NULL,
};
