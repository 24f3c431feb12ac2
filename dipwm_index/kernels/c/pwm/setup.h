/* What the kernels share that work on a matrix alone: its bounds and probabilities, and the count
 * of its words. */

enum {
    /* A motif's state is its last few letters: as many as its order. */
    MAX_ORDER = 5,
    /* Cells of a grid that move together. So many zeros come before each state's cells. */
    TILE = 256,
    /* The numbers of a run that a count merges at a time, and the room that it needs for that. */
    SLAB = 4096,
    PAIR_ROOM = 12 * SLAB + 4,
};

enum { MAX_STATES = 1 << 2 * MAX_ORDER };

/* Costs that add up along a random word. A row has one for each state and next letter, and so the
 * cost at `states * a + t` leads from the state at a quarter of that place to the state `t`. */
typedef struct {
    const int64_t *costs;
    const double *first;     /* the probability of each state at the start */
    const double *following; /* the probability of each letter after each */
    size_t rows, states;
} Chain;

/* Whether all rows but the first cost the same from every state, as those of a PWM do; and every
 * probability is a small enough multiple of a power of two for no sum to be rounded. One state can
 * then stand for the four, at a quarter of the work and with the same bits. */
static inline bool needs_one_state(const Chain *chain) {
    bool alike = chain->states == 4 && 0 < chain->rows && 2 * (chain->rows + 1) <= DBL_MANT_DIG;
    for (size_t i = 0; alike && i < 16; i++)
        alike = chain->first[i % 4] == 0.25 && chain->following[i] == 0.25;
    for (size_t i = 16; alike && i < 16 * chain->rows; i++)
        alike = chain->costs[i] == chain->costs[i / 16 * 16 + i % 4];
    return alike;
}

/* The least sums, and their probabilities. */
typedef struct {
    int64_t *sums;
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
void best_suffixes(const int64_t *weights, size_t rows, size_t states, int64_t *best);

/* top_probabilities.c: `top` has room for the `most` sums. */
bool top_probabilities(const Chain *chain, size_t most, Top *top);

/* pvalues.c */
size_t rounded_steps(const double *probabilities, size_t first, size_t end, unsigned bits,
                     int64_t *cells, double *pvalues);

/* counting.c */
void merge_runs(const Run runs[4], int64_t *spare, int64_t *out);
/* No sum is negative. `room` has PAIR_ROOM numbers. */
uint64_t count_pairs(Run first[4], Run second[4], int64_t budget, int64_t *room);

/* Words of one or two limbs, as words/packing.py has them, and what each leaves of the budget. */
typedef struct {
    uint64_t *words;
    int64_t *slack;
    size_t count;
} Prefixes;

/* enumeration.c. Each count is of the room at first, and then of what was taken or written. */
void extend_prefixes(const int64_t *row, size_t states, size_t limbs, Prefixes *from, Prefixes *to);
