/* What the processor and the system allow. `__builtin_cpu_supports` needs a compiler's own run-time
 * library, and in some it answers no to everything. */
#include <cpuid.h>
#include <stdbool.h>

/* Bits of XCR0: the registers that the system saves when it switches threads. */
enum { YMM_STATE = 0x06, ZMM_STATE = 0xe6 };

/* `features` are bits of EBX in leaf 7 of CPUID, such as `bit_AVX2`. The processor is asked once,
 * under the GIL, since in a virtual machine each CPUID goes through the host. */
static inline bool has_features(unsigned features, unsigned state) {
    static bool asked;
    static unsigned present, saved;
    unsigned eax, ebx, ecx, edx;
    if (!asked && __get_cpuid(1, &eax, &ebx, &ecx, &edx) && ecx & bit_OSXSAVE) {
        __asm__ volatile("xgetbv" : "=a"(saved), "=d"(edx) : "c"(0));
        __get_cpuid_count(7, 0, &eax, &present, &ecx, &edx);
    }
    asked = true;
    return (saved & state) == state && (present & features) == features;
}
