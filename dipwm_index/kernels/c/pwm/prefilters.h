/* From patterns to the rows and probes that the engines run. docs/algorithms.md has the method. */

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
} Sought;

/* In fine steps, rounded down, so that no hit is lost. Rows of zeros follow the pattern's own. */
typedef struct {
    int rows, budget;
    int16_t letters[MAX_ROWS + 1][4]; /* the least shortfall of a word that has this letter */
    int16_t rightward[MAX_ROWS][16], leftward[MAX_ROWS][16];
} Shortfalls;

/* Which of a pattern's rows a probe reads, and where it finds their pairs. */
typedef struct {
    int first, last; /* the rows from which the others are read outward */
    bool known;      /* whether those are left out, since the state tells them */
    int low, high;   /* no row before `low` is read, nor `high` or any after it */
    int origin, pitch;
} Reading;

/* A probe with all its budget, and for each budget the rows to add before a first look. */
typedef struct {
    Probe probe;
    uint8_t depths[MAX_BUDGET + 1];
} Ranked;

/* shortfalls.c */
void find_shortfalls(const Scorer *scorer, uint32_t pattern, Shortfalls *out);
void rank_rows(const Shortfalls *own, Reading reading, Row *rows, Ranked *out);
double share_left(const Shortfalls *own, Reading reading);

/* probes.c: each pattern gets `width` rows for each of its readings. */
void window_probes(const Scorer *scorer, const Sought *sought, size_t count, int pitch,
                   size_t width, Row *rows, Probe *probes);
size_t word_probes(const Scorer *scorer, const Sought *sought, size_t count, const uint64_t *words,
                   bool wide, size_t width, Row *rows, Probe *probes, uint16_t *states);
double narrow_leak(const Scorer *scorer, const Sought *sought, size_t count);
