/* What the kernels of `common` share. structs.py mirrors the constants and structs for Python. */
#ifndef DIPWM_INDEX_COMMON_H
#define DIPWM_INDEX_COMMON_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

enum {
    MAX_COMMON = 64,
    /* With substitutions, all the endings of so many letters are tried at once. */
    BLOCK_LETTERS = 8,
    /* For edits, the sequences are cut into segments, of which so many lie side by side. */
    SEGMENTS = 64,
};

/* A word, or a prefix of one. Letter i is 2 * (bit i of `high`) + (bit i of `low`). */
typedef struct {
    uint64_t high, low;
    /* The place of its anchor; or, where the kernel that writes it says so, its total distance. */
    int64_t tag;
} Node;

/* The sequences. For substitutions each plane has a byte for each place, and a sequence's windows
 * lie from a multiple of 64 on. */
typedef struct {
    const uint8_t *high, *low, *unknown; /* a bit for each of the next 8 letters */
    const uint8_t *quads;                /* the next 4 letters: their high bits, then their low */
    const uint8_t *sets;                 /* the next letter, as in match.h */
    const uint8_t *outside;              /* 255 where no whole window starts, else 0 */
    const int64_t (*spans)[2];           /* by sequence: the places that its windows lie between */
    size_t count;
    /* For edits, in place of the planes: `steps` rows of SEGMENTS sets, again and again. */
    const uint8_t *segments;
    const uint32_t *owners; /* by segment, its sequence */
    size_t groups, steps;
} Texts;

/* From the six planes in one array, and the other arrays, each with its number of items. */
static inline Texts texts_of(const uint8_t *planes, size_t bytes, const void *spans, size_t count,
                             const uint8_t *segments, size_t sets, const uint32_t *owners,
                             size_t segment_count) {
    const size_t size = bytes / 6;
    return (Texts){planes,
                   planes + size,
                   planes + 2 * size,
                   planes + 3 * size,
                   planes + 4 * size,
                   planes + 5 * size,
                   spans,
                   count,
                   segments,
                   owners,
                   segment_count / SEGMENTS,
                   segment_count ? sets / segment_count : 0};
}

/* Take prefixes of `first` letters to all those of `last` letters that can still succeed. */
typedef struct {
    int64_t length, errors;
    int64_t quorum;   /* the sequences that must be within the errors */
    int64_t anchored; /* whether each prefix goes on as its anchor does; see anchors.h */
    /* Unless it is negative, only the words of least total distance are wanted, up to this. Then
     * rests[n] is a total that no word of n letters goes below, and found words have theirs. */
    int64_t bound, rests[MAX_COMMON + 1];
    int64_t first, last;
    int64_t most; /* it stops when it has found more */
    /* It adds to these. Work is in cycles of a processor, roughly, from the prefixes given on. */
    int64_t count, work;
} SearchParameters;

typedef struct {
    const Texts *texts;
    SearchParameters *params;
    Node *found;
    size_t capacity; /* nodes past it are only counted */
    const volatile uint8_t *stop;
    bool out_of_memory;
} SearchOutput;

static inline bool must_stop(const SearchOutput *output) {
    return *output->stop || output->params->count > output->params->most || output->out_of_memory;
}

static inline void add_node(SearchOutput *output, Node node) {
    if ((size_t)output->params->count < output->capacity)
        output->found[output->params->count] = node;
    output->params->count++;
}

/* A whole word that beats the bound is the new bound, and the only word so far. */
static inline void add_word(SearchOutput *output, Node word, int64_t total) {
    SearchParameters *params = output->params;
    if (params->last == params->length && total < params->bound)
        params->bound = total, params->count = 0;
    add_node(output, (Node){word.high, word.low, total});
}

static inline unsigned letter_at(Node word, size_t place) {
    return (word.high >> place & 1) * 2 + (word.low >> place & 1);
}

static inline Node with_letter(Node word, size_t place, uint64_t letter) {
    uint64_t changed = letter_at(word, place) ^ letter;
    return (Node){word.high ^ changed / 2 << place, word.low ^ changed % 2 << place, word.tag};
}

#endif
