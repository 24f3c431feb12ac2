/* What the kernels of `match` share. structs.py mirrors the constants and structs for Python. */
#ifndef DIPWM_INDEX_MATCH_H
#define DIPWM_INDEX_MATCH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    /* Words and text are sets of letters: a bit for each of A, C, G and T, so an unknown letter of
     * the text is 0. The text has many a BOUNDARY on both sides, so that no loop needs a check. */
    SETS = 16,
    BOUNDARY = 0x10,
    MAX_WORD = 10000,
    /* With edits, so many letters of a word are tried where one of its seeds is met. */
    LEAD_ROWS = 48,
};

typedef enum { SUBSTITUTIONS, EDITS, SUBSEQUENCE } Metric;

/* A word on one strand. Its number is 2 * word, plus 1 for the minus strand. */
typedef struct {
    uint32_t first_letter, first_mask;
    uint32_t length;
    uint32_t window; /* the longest that can be a hit */
    /* A prefilter looks at so many of the last letters, and lets an end pass with so many errors.
     */
    uint32_t rows, errors;
} Query;

typedef struct {
    const Query *queries;
    /* From the word's last letter to its first; on the minus strand, their complements.
     * Eight spare bytes follow them all. */
    const uint8_t *letters;
    /* For every 64 of those letters, and for each set in the text, the ones that it matches. */
    const uint64_t (*masks)[SETS];
    const uint8_t *text;
    Metric metric;
    size_t query_count, letter_count, mask_count, text_count;
} Search;

/* A prefilter's candidates, each as query << 32 | the place of a window's last letter. On the minus
 * strand that letter is the leftmost. Some may come twice, but none in the range may be missing. */
typedef struct {
    size_t first, last;
    uint64_t *found;
    size_t capacity;
    size_t count; /* above the capacity after an overflow */
} Ends;

/* The queries that go through the lanes. */
typedef struct {
    const uint32_t *chosen;
    size_t count;
    size_t reach;  /* the letters that a lane must read before its first end */
    size_t stride; /* the most ends in a lane at a time; a multiple of 64 */
    unsigned sets; /* a bit for each that these queries have */
    uint8_t *scratch;
} Lanes;

/* A word of a few letters that points to a query, whose end is about `offset` letters on. */
typedef struct {
    uint32_t query;
    int32_t offset;
} Seed;

/* A bit for each word of `length` letters. If it is the nth that is set, its seeds start at
 * first[n]. ranks[i] counts the bits before present[i]. */
typedef struct {
    const uint64_t *present;
    const uint32_t *ranks, *first;
    const Seed *seeds;
    unsigned length;
    size_t reach; /* no seed of a hit is further from its end */
    size_t word_count, seed_count;
} Seeds;

/* The letters next to the PAM, two bits each, the nearest lowest; and the query on the plus strand.
 */
typedef struct {
    uint64_t letters, query;
} Guide;

/* For each of the two halves of so many `letters`, and for each word that a half may be: where the
 * guides that are near enough to it start to be `listed`. */
typedef struct {
    const Guide *guides;
    const uint32_t *firsts, *listed;
    size_t guide_count, listed_count;
    unsigned letters, errors, pam_letters;
    uint64_t pam; /* a set in each four bits, the last lowest */
    uint32_t strands[2];
} GuideTable;

static inline size_t lanes_scratch_size(const Lanes *lanes) {
    return SETS * 64 * (lanes->stride + 2 * lanes->reach + 128) + 64 * 2 * MAX_WORD;
}

/* Whether there is such a query, and its letters and masks lie inside their arrays. */
static inline bool is_query(const Search *search, uint32_t number) {
    if (number >= search->query_count)
        return false;
    const Query *query = &search->queries[number];
    return (query->rows - 1 < query->length) & (query->length <= MAX_WORD) &
           ((size_t)query->first_letter + query->length + 8 <= search->letter_count) &
           ((size_t)query->first_mask + (query->length + 63) / 64 <= search->mask_count);
}

/* The way in which a query's strand is read. */
static inline ptrdiff_t step_of(uint32_t query) { return query & 1 ? -1 : 1; }

static inline void add_end(Ends *ends, uint32_t query, size_t place) {
    if (place < ends->first || place >= ends->last)
        return;
    if (ends->count < ends->capacity)
        ends->found[ends->count] = (uint64_t)query << 32 | place;
    ends->count++;
}

/* match.c. False if a seed that is met points outside the arrays. */
bool prefilter_seeds(const Search *search, const Seeds *seeds, Ends *ends);
void measure_ends(const Search *search, const uint64_t *ends, size_t count, int64_t *values,
                  int64_t *lengths);
void spell_windows(const uint8_t *sets, const uint64_t *starts, const uint64_t *lengths,
                   const int64_t *strands, size_t count, char *words, size_t width);

/* band.c. Measures some of the first ends and returns their number; 0 if that would not pay. */
size_t measure_band(const Search *search, const uint64_t *ends, size_t count, int64_t *values,
                    int64_t *lengths);

/* guides.c. False if a list that is met points outside the arrays. */
bool prefilter_guides(const uint8_t *text, const GuideTable *table, Ends *ends);

#endif
