/* What the C files share. structs.py mirrors the constants and structs for Python. */
#ifndef DIPWM_INDEX_KERNELS_H
#define DIPWM_INDEX_KERNELS_H

#include <float.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "common_words/common_words.h"
#include "haplotypes/haplotypes.h"
#include "match/match.h"
#include "pwm/setup.h"

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "the kernels assume little-endian words"
#endif

enum {
    /* Windows that go through a motif's rows together. */
    LANES = 256,
    /* Rows that are added between two looks at the sums. A prefilter has a multiple of this. */
    STEP = 4,
    /* Sums of 8-bit shortfalls saturate just above this. */
    MAX_BUDGET = 254,
    /* The word automaton's state is the next few letters, and it looks at every fourth position. */
    STATE_LETTERS = 5,
    STATES = 1 << 2 * STATE_LETTERS,
    STRIDE = 4,
    /* The letters around such a place come SPAN at a time: either one span that starts NEAR letters
     * before it, or two that start BEHIND letters before it. */
    SPAN = 32,
    BEHIND = 28,
    NEAR = 12,
    /* The rows of the longest motif. */
    MAX_ROWS = 63,
    /* The letters by which the cores engine's table is ordered. */
    TABLE_LETTERS = 8,
    /* A TFFM has odds for 16 pairs and 4 first letters, and reads so far to each side of a word. */
    HMM_ROWS = 20,
    HMM_FLANK = 256,
    /* A chunk has fewer letters than two to this power. */
    START_BITS = 24,
    /* Spare bytes after names and after formatted text. */
    SLACK = 32,
    /* The longest text that stands for a missing value. */
    MAX_MISSING = 8,
    /* Text is scanned as pairs: byte i is 4 * letter i + letter i + 1, plus this flag if either
     * is not ACGTU. PADDING flagged bytes follow the text, so that no loop needs a tail. */
    INVALID = 0x10,
    PADDING = 512,
};

/* A motif on one strand. Its number is 2 * motif, plus 1 for the minus strand. */
typedef struct {
    int64_t threshold, highest;
    int64_t unit;          /* the score that one step of an 8-bit shortfall stands for */
    uint32_t first_weight; /* rows of zeros fill the weights up to a multiple of 8 rows */
    uint16_t rows;         /* the pairs in a window; each order above 1 has a row of weights less */
    uint16_t order;
} Pattern;

/* One row's 8-bit shortfalls by pair, and where its pairs are found. */
typedef struct {
    uint8_t shortfalls[16];
    uint32_t column;
} Row;

/* Rows to add up. A window whose sum stays within the budget is a candidate. */
typedef struct {
    uint32_t pattern, first_row;
    uint8_t rows;
    uint8_t depth; /* rows that the automaton adds before it asks whether any place is left */
    uint8_t budget;
    uint8_t offset; /* of the state's letters in the pattern */
} Prefilter;

/* One pass over a chunk. A candidate is start << 32 | pattern, which sorts in output order. */
typedef struct {
    const uint8_t *pairs;
    size_t length; /* letters in the chunk */
    size_t owned;  /* a window that starts here or later is the next chunk's */
    const Row *rows;
    const Prefilter *prefilters;
    size_t prefilter_count;
    uint64_t *candidates;
    size_t capacity;
    size_t count; /* above the capacity after an overflow */
} Pass;

/* The word automaton, and the memory that it works in. */
typedef struct {
    const uint32_t *first_prefilter; /* by state; STATES + 1 of them */
    uint32_t *waiting;               /* LANES places for each state, and for one invalid state */
    uint8_t *packed;                 /* (length + PADDING) / 4 bytes */
    bool wide;                       /* whether two spans are read */
} Automaton;

typedef struct {
    const Pattern *patterns;
    const int64_t *weights;
    size_t count;
} Scorer;

/* Upper bounds on the scores of the same patterns: `highest`, less `unit` times the shortfalls. */
typedef struct {
    const Pattern *patterns;
    const uint8_t *shortfalls; /* in 8 bits, one for each weight */
    size_t count;
} Bounds;

#include "pwm/prefilters.h"

#include "genome/genome.h"

/* The letters of an allele that a variant changes. The text has the longest motif's rows of
 * letters, valid or not, on both sides. */
typedef struct {
    int64_t start, end;
} Stretch;

/* Some variants, and the motifs to try on them. */
typedef struct {
    Bounds bounds;
    uint32_t strands[2]; /* the first and the last that count */
    const uint8_t *pairs;
    const Stretch *stretches; /* in twos: a variant's REF, then its ALT */
    size_t variants;
} Alleles;

/* Some sequences, and one motif: a pattern for each strand that counts. */
typedef struct {
    Scorer scorer;
    Bounds bounds;
    const uint8_t *pairs;
    const int64_t *starts, *lengths;
    size_t count;
} Peaks;

/* A part of a FASTA file. Each array has room for all its text; the letters, for 64 bytes more. */
typedef struct {
    uint8_t *letters; /* with a '>' before each record */
    uint8_t *names;   /* each with a line end */
    int64_t *starts;  /* of each record's letters; `capacity` of them */
    size_t capacity, length, names_length, records, line_ends;
} Fasta;

typedef struct {
    const char *name;
    bool (*usable)(void);
    void (*encode)(const uint8_t *text, size_t length, uint8_t *pairs);
    void (*prefilter_windows)(Pass *pass);
    void (*prefilter_words)(Pass *pass, const Automaton *automaton);
    void (*prefilter_cores)(Pass *pass, const uint8_t *table, const int64_t moves[8]);
    size_t (*rescore)(const Scorer *scorer, uint32_t *ends, const uint8_t *pairs,
                      const uint64_t *candidates, size_t count, uint64_t *hits, int64_t *scores,
                      int64_t *tops);
    void (*spell_words)(const Pattern *patterns, const uint8_t *pairs, const uint64_t *hits,
                        size_t count, char *words, size_t width);
    size_t (*prefilter_variants)(const Alleles *alleles, uint64_t *tasks);
    void (*score_alleles)(const Scorer *scorer, const Alleles *alleles, const uint64_t *tasks,
                          size_t count, uint64_t *windows, int64_t *scores);
    void (*best_windows)(const Peaks *peaks, uint64_t *windows, int64_t *scores);
    void (*encode_sets)(const uint8_t *text, size_t length, uint8_t *sets);
    void (*prefilter_ends)(const Search *search, const Lanes *lanes, Ends *ends);
    void (*grow_words)(SearchOutput *output, const Node *prefixes, size_t count);
    bool (*measure_words)(const Texts *texts, size_t length, const Node *words, size_t count,
                          uint8_t *distances);
    bool (*step_words)(const Texts *texts, size_t length, Node *words, size_t count);
    void (*spread_probabilities)(const Chain *chain, double *grid, size_t cells, size_t counted,
                                 double *totals);
    bool (*join_lines)(const uint8_t *text, size_t length, Fasta *out);
    void (*unpack_text)(PackedText packed, const uint8_t alphabet[4], const Excerpt *excerpt);
    FilterBuckets *filter_buckets;
    /* Whether the high and the low halves of all these numbers lie below their limits. */
    bool (*halves_below)(const uint64_t *numbers, size_t count, size_t high, size_t low);
    bool (*prefilters_fit)(const Pass *pass, uint32_t rows, uint32_t last_column);
} Kernels;

extern const Kernels avx512_kernels, avx2_kernels, neon_kernels, portable_kernels;
extern const Kernels *const all_kernels[]; /* ends with NULL */

static inline uint64_t load_eight(const void *from) {
    uint64_t bytes;
    memcpy(&bytes, from, 8);
    return bytes;
}

/* All the bits that no valid pair has, so that no byte can point past a row of weights. */
#define INVALID_EIGHT 0xf0f0f0f0f0f0f0f0

static inline bool is_valid(const uint8_t *pairs, size_t rows) {
    uint64_t flags = 0;
    size_t first = 0;
    for (; first + 8 < rows; first += 8)
        flags |= load_eight(pairs + first);
    return !((flags | load_eight(pairs + first) << 8 * (first + 8 - rows)) & INVALID_EIGHT);
}

/* The exact score of the valid window at `pairs`. */
static inline int64_t score_valid(const int64_t *weights, size_t rows, size_t order,
                                  const uint8_t *pairs) {
    int64_t score = 0;
    if (order == 1) {
#pragma GCC unroll 8
        for (size_t row = 0; row < rows; row++)
            score += (weights + 16 * row)[pairs[row]];
        return score;
    }
    size_t letters = pairs[0] / 4, row = 0, width = (size_t)4 << 2 * order;
    for (; row + 1 < order; row++)
        letters = 4 * letters + pairs[row] % 4;
#pragma GCC unroll 4
    for (; row < rows; row++, weights += width)
        score += weights[(letters = 4 * letters + pairs[row] % 4) & (width - 1)];
    return score;
}

/* The same for any window: INT64_MIN, below any threshold, if it has an N. Where motifs change from
 * window to window, a di-PWM is quicker in whole eights of rows, and with no branch on its flags.
 */
static inline int64_t score_window(const Scorer *scorer, uint32_t number, const uint8_t *pairs) {
    const Pattern *pattern = &scorer->patterns[number];
    const int64_t *row = scorer->weights + pattern->first_weight;
    if (pattern->order > 1)
        return is_valid(pairs, pattern->rows)
                   ? score_valid(row, pattern->rows, pattern->order, pairs)
                   : INT64_MIN;
    int64_t score = 0;
    uint64_t flags = 0;
    for (int left = (int)pattern->rows; left > 0; left -= 8, pairs += 8, row += 8 * 16) {
        const uint64_t eight = load_eight(pairs);
        flags |= (eight & INVALID_EIGHT) << 8 * (left < 8 ? 8 - left : 0);
        for (int i = 0; i < 8; i++)
            score += row[16 * i + (uint8_t)((eight & ~INVALID_EIGHT) >> 8 * i)];
    }
    return flags ? INT64_MIN : score;
}

static inline uint64_t low_bits(size_t count) {
    return count < 64 ? ((uint64_t)1 << count) - 1 : UINT64_MAX;
}

/* From the size of each bucket to where it starts. */
static inline void to_offsets(uint32_t *counts, size_t buckets) {
    for (uint32_t i = 0, total = 0; i < buckets; i++) {
        uint32_t count = counts[i];
        counts[i] = total;
        total += count;
    }
}

typedef struct {
    uint64_t *windows;
    int64_t *scores;
    double *pvalues; /* may be NULL */
} Hits;

/* tiles.c. Of the pairs, only those of the candidates are written. */
void prefilter_text(const Kernels *kernels, const uint8_t *text, uint8_t *pairs, Pass *pass);
/* The candidates that start from `first` to `last`, as those of a genome. */
void prefilter_packed(const Kernels *kernels, PackedText text, int64_t first, int64_t last,
                      Pass *pass);

/* hits.c */
void pack_letters(const uint32_t *fours, size_t count, uint8_t *packed);
void sort_hits(const Hits *from, size_t count, uint64_t *keys, const Hits *to);

/* posteriors.c. A window's lowest bit is its strand. structs.py explains the fields. */
typedef struct {
    const double *odds;
    size_t states, lead, after;
} Hmm;
void posteriors(const Hmm *hmm, const uint8_t *pairs, const uint64_t *windows, size_t count,
                double *out);

/* pvalues.c */
typedef struct PvalueTable PvalueTable;
size_t pvalue_table_size(size_t count);
void fill_pvalue_table(PvalueTable *table, const int64_t *scores, const double *pvalues,
                       size_t count);
/* False if a hit's motif has no table, or its score is INT64_MIN. */
bool look_up_pvalues(const PvalueTable *const *tables, size_t motifs, const uint64_t *hits,
                     const int64_t *scores, size_t count, double *pvalues);

/* shuffle.c: no run of valid pairs may be longer than 2^21. */
void shuffle(const uint8_t *pairs, size_t length, uint64_t seed, uint8_t *out);

/* format.c */
typedef enum { INTEGER, SCORE, PVALUE, WORD, QUOTED_WORD, NAME } Style;

typedef struct {
    const char *text;
    size_t length;
} Literal;

/* A column of text output. */
typedef struct {
    Style style;
    const void *values;
    size_t width;             /* bytes in a word */
    Literal suffix;           /* follows each cell */
    Literal missing;          /* stands for INT64_MIN, or for an empty word */
    const char *names;        /* for names: all of them, end to end, then SLACK bytes ... */
    const int64_t *name_ends; /* ... and a 0, then where each ends */
    size_t name_count;
} Cells;

void prepare_formatting(void);
size_t formatted_size_bound(const Cells *columns, size_t count, size_t rows);
size_t format_rows(Literal opening, const Cells *columns, size_t count, size_t rows, char *out);

#endif
