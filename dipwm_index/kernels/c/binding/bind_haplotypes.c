/* The border of the kernel of `haplotypes`. */
#include "binding.h"

static Mixture take_mixture(Call *call) {
    IN(int64_t, INT64, members);
    IN(double, FLOAT64, orders);
    IN(int64_t, INT64, sizes);
    IN(double, FLOAT64, samples);
    IN(double, FLOAT64, known);
    SIZE(copies);
    REQUIRE(orders_count && members_count % orders_count == 0 && samples_count == sizes_count);
    for (size_t i = 0; i < members_count; i++)
        IN_RANGE((size_t)members[i] <= known_count);
    size_t left = orders_count;
    for (size_t i = 0; i < sizes_count; left -= (size_t)sizes[i++])
        IN_RANGE((size_t)sizes[i] <= left);
    REQUIRE(!left);
    const size_t ploidy = call->failed ? 0 : members_count / orders_count;
    return (Mixture){members,      sizes,       orders, samples,     known,
                     orders_count, sizes_count, ploidy, known_count, copies};
}

static void climb_each(const Mixture *mixture, size_t steps, double *frequencies, double *heights,
                       size_t count, double *room) {
    for (size_t i = 0; i < count; i++)
        heights[i] = climb(mixture, steps, frequencies + i * (mixture->haplotypes + 1), room);
}

KERNEL(climb) {
    Mixture mixture = take_mixture(call);
    SIZE(steps);
    OUT(double, FLOAT64, frequencies);
    OUT(double, FLOAT64, heights);
    OUT(double, FLOAT64, room);
    REQUIRE(frequencies_count == heights_count * (mixture.haplotypes + 1));
    REQUIRE(room_count > mixture.haplotypes + mixture.explanations);
    RETURN_IF_FAILED;
    WITHOUT_GIL_IF_MANY(10 * mixture.explanations,
                        climb_each(&mixture, steps, frequencies, heights, heights_count, room));
    Py_RETURN_NONE;
}
