/* Expectation-maximisation of haplotype frequencies. Numbers are added in the order of
 * fallback/haplotypes.py, so that both give the same bits. */
#include "../kernels.h"

#include <math.h>

static const double LEAST_RISE = 1e-10;

/* Write each explanation's share of its samples, and return the log-likelihood. */
static double expect(const Mixture *mixture, const double *frequencies, double *weights) {
    double height = 0, of_known = 0;
    for (size_t genotype = 0, first = 0; genotype < mixture->genotypes; genotype++) {
        const size_t end = first + (size_t)mixture->sizes[genotype];
        double total = 0;
        for (size_t n = first; n < end; n++) {
            double product = 1;
            for (size_t copy = 0; copy < mixture->ploidy; copy++)
                product *= frequencies[mixture->members[copy * mixture->explanations + n]];
            total += weights[n] = mixture->orders[n] * product;
        }
        height += mixture->samples[genotype] * log(total);
        for (const double share = mixture->samples[genotype] / total; first < end; first++)
            weights[first] *= share;
    }
    for (size_t haplotype = 0; haplotype < mixture->haplotypes; haplotype++)
        if (mixture->known[haplotype])
            of_known += mixture->known[haplotype] * log(frequencies[haplotype]);
    return height + of_known;
}

static void maximise(const Mixture *mixture, const double *weights, double *counts,
                     double *frequencies) {
    memset(counts, 0, (mixture->haplotypes + 1) * sizeof *counts);
    for (size_t copy = 0; copy < mixture->ploidy; copy++)
        for (size_t n = 0; n < mixture->explanations; n++)
            counts[mixture->members[copy * mixture->explanations + n]] += weights[n];
    for (size_t haplotype = 0; haplotype < mixture->haplotypes; haplotype++)
        frequencies[haplotype] = (mixture->known[haplotype] + counts[haplotype]) / mixture->copies;
}

double climb(const Mixture *mixture, size_t steps, double *frequencies, double *room) {
    double height = -INFINITY, *weights = room + mixture->haplotypes + 1;
    for (double rise = INFINITY; steps-- && rise >= LEAST_RISE;) {
        const double before = height;
        rise = (height = expect(mixture, frequencies, weights)) - before;
        maximise(mixture, weights, room, frequencies);
    }
    return height;
}
