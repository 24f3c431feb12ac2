/* What the kernels share that work on a matrix alone: its bounds and probabilities, and the count
 * of its words. */

enum {
    /* Cells of a grid that move together. So many zeros come before each letter's cells. */
    TILE = 256,
};

/* The probabilities of the sums of costs, by last letter, while rows are added. */
typedef struct {
    const int64_t *costs;    /* 16 for each row */
    const double *following; /* the probability of each letter after each */
    size_t rows;
} Chain;

/* The least sums, each with its last letter as `4 * sum + letter`, and their probabilities. */
typedef struct {
    int64_t *states;
    double *probabilities;
    size_t count;
    int64_t end; /* no sum below this is left out */
} Top;

/* Rising numbers that INT64_MAX / 2 follows, of which some count, each with `cost` added. */
typedef struct {
    const int64_t *sums;
    size_t count;
    int64_t cost;
} Run;

/* bounds.c */
void best_suffixes(const int64_t *weights, size_t motifs, size_t rows, int64_t *best);

/* top_probabilities.c: `top` has the four first letters, and room for 4 * most states. */
bool top_probabilities(const Chain *chain, size_t most, Top *top);

/* counting.c */
void merge_runs(const Run runs[4], int64_t *spare, int64_t *out);
uint64_t count_pairs(Run first, Run second, int64_t budget);
