/* The kernel of `haplotypes`. structs.py explains the fields. */

typedef struct {
    const int64_t *members, *sizes;
    const double *orders, *samples, *known;
    size_t explanations, genotypes, ploidy, haplotypes, copies;
} Mixture;

/* em.c. `frequencies` has one more than the haplotypes, which stays 1. `room` has as many, and
 * one for each explanation. Returns the log-likelihood before the last step. */
double climb(const Mixture *mixture, size_t steps, double *frequencies, double *room);
