/* From a hit's score to its p-value. */
#include "../kernels.h"

enum {
    GUIDE_CELLS = 2048,
    /* Steps that a search tries at once. */
    AT_ONCE = 4,
};

typedef struct {
    int64_t score;
    double pvalue;
} Step;

/* One motif's steps, which fall in score, and a guide to where a search should start. */
struct PvalueTable {
    uint64_t shift; /* how far a score lies below the first, shifted right by this, is its cell */
    uint32_t guide[GUIDE_CELLS];
    Step steps[]; /* and then AT_ONCE with the score INT64_MIN */
};

size_t rounded_steps(const double *probabilities, size_t first, size_t end, unsigned bits,
                     int64_t *cells, double *pvalues) {
    const uint64_t spare = low_bits(DBL_MANT_DIG - bits);
    double total = 0, latest = -1;
    size_t count = 0;
    for (size_t cell = 0; cell < first; cell++)
        total += probabilities[cell];
    for (size_t cell = first; cell < end && latest < 1; cell++) {
        if ((total += probabilities[cell]) <= latest)
            continue;
        /* A carry out of the mantissa raises the exponent, as rounding up should. */
        latest = total < 1 ? total : 1;
        const uint64_t rounded = (load_eight(&latest) + spare) & ~spare;
        memcpy(&latest, &rounded, 8);
        cells[count] = (int64_t)cell, pvalues[count++] = latest;
    }
    return count;
}

size_t pvalue_table_size(size_t count) {
    return sizeof(PvalueTable) + (count + AT_ONCE) * sizeof(Step);
}

static inline size_t cell_of(const PvalueTable *table, int64_t score) {
    uint64_t cell = ((uint64_t)table->steps->score - (uint64_t)score) >> table->shift;
    return cell < GUIDE_CELLS ? cell : GUIDE_CELLS - 1;
}

void fill_pvalue_table(PvalueTable *table, const int64_t *scores, const double *pvalues,
                       size_t count) {
    *table = (PvalueTable){0};
    for (size_t i = 0; i < count + AT_ONCE; i++)
        table->steps[i] = i < count ? (Step){scores[i], pvalues[i]} : (Step){INT64_MIN};
    while (((uint64_t)scores[0] - (uint64_t)scores[count - 1]) >> table->shift >= GUIDE_CELLS)
        table->shift++;
    /* A cell's search starts at the last step of the cells before it. */
    for (size_t step = 0; step < count; step++)
        if (cell_of(table, scores[step]) + 1 < GUIDE_CELLS)
            table->guide[cell_of(table, scores[step]) + 1] = (uint32_t)step;
    for (size_t cell = 1; cell < GUIDE_CELLS; cell++)
        table->guide[cell] = table->guide[cell] ? table->guide[cell] : table->guide[cell - 1];
}

/* Hits go through each stage in groups, so that their cache misses overlap. */
bool look_up_pvalues(const PvalueTable *const *tables, size_t motifs, const uint64_t *hits,
                     const int64_t *scores, size_t count, double *pvalues) {
    enum { GROUP = 64 };
    for (size_t base = 0; base < count; base += GROUP) {
        size_t group = count - base < GROUP ? count - base : GROUP;
        const PvalueTable *table[GROUP];
        const uint32_t *cells[GROUP];
        const Step *steps[GROUP];
        for (size_t i = 0; i < group; i++) {
            const size_t motif = (uint32_t)hits[base + i] / 2;
            if (motif >= motifs || !(table[i] = tables[motif]) || scores[base + i] == INT64_MIN)
                return false;
            __builtin_prefetch(cells[i] = table[i]->guide + cell_of(table[i], scores[base + i]));
        }
        for (size_t i = 0; i < group; i++) {
            steps[i] = table[i]->steps + *cells[i];
            __builtin_prefetch(steps[i]), __builtin_prefetch(steps[i] + AT_ONCE);
        }
        for (size_t i = 0; i < group; i++) {
            /* One round nearly always does, and it takes no branch. */
            for (size_t passed = AT_ONCE; passed == AT_ONCE; steps[i] += passed) {
                passed = 0;
                for (int step = 1; step <= AT_ONCE; step++)
                    passed += steps[i][step].score >= scores[base + i];
            }
            pvalues[base + i] = steps[i]->pvalue;
        }
    }
    return true;
}
