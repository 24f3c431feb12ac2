/* From patterns to the rows and prefilters that the engines run. docs/algorithms.md has the method.
 */

enum {
    CORE_LETTERS = STATE_LETTERS + 1,
    /* Shortfalls are moved about in steps that are finer than a row's by so many bits. */
    FINE_BITS = 5,
};

/* A pattern to look for, and its target's core. */
typedef struct {
    uint32_t pattern;
    uint32_t offset, length; /* of the core, in a window as the forward strand spells it */
    uint32_t first_word, words;
} PatternCore;

/* In fine steps, rounded down, so that no hit is lost. Rows of zeros follow the pattern's own. */
typedef struct {
    int rows, budget;
    int64_t unit;                     /* the score that a fine step stands for */
    int16_t letters[MAX_ROWS + 1][4]; /* the least shortfall of a word that has this letter */
    int16_t rightward[MAX_ROWS][16], leftward[MAX_ROWS][16];
} Shortfalls;

/* Which of a pattern's rows a prefilter reads, and where it finds their pairs. */
typedef struct {
    int first, last; /* the rows from which the others are read outward */
    bool known;      /* whether those are left out, since the state tells them */
    int low, high;   /* no row before `low` is read, nor `high` or any after it */
    int origin, pitch;
} Reading;

/* A prefilter with all its budget, and for each budget the rows to add before a first look. */
typedef struct {
    Prefilter prefilter;
    uint8_t depths[MAX_BUDGET + 1];
} Ranked;

/* shortfalls.c: the one source of all 8-bit tables. */
void round_shortfalls(const Scorer *scorer, Pattern *patterns, uint8_t *shortfalls);
void find_shortfalls(const Scorer *scorer, uint32_t pattern, Shortfalls *out);
void rank_rows(const Shortfalls *motif, Reading reading, Row *rows, Ranked *out);
double share_left(const Shortfalls *motif, Reading reading);

/* prefilters.c: each pattern gets `width` rows for each of its readings. */
void window_prefilters(const Scorer *scorer, const PatternCore *cores, size_t count, size_t width,
                       Row *rows, Prefilter *prefilters);
size_t word_prefilters(const Scorer *scorer, const PatternCore *cores, size_t count,
                       const uint64_t *words, bool wide, size_t width, Row *rows,
                       Prefilter *prefilters, uint16_t *states);
double narrow_leak(const Scorer *scorer, const PatternCore *cores, size_t count);
