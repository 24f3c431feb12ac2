/* The loops of `match` that need no vectors: looking up seeds, and measuring a window exactly.
 * All of them read the text backward from an end, so that the first best window is the shortest. */
#include "kernels.h"

#define INLINE static inline __attribute__((always_inline))

enum { MAX_BLOCKS = (MAX_WORD + 63) / 64, BATCH = 512 };

typedef struct {
    int64_t value, length;
} Measure;

/* Bits that say where a column, or a row, of edit distances rises and where it falls. */
typedef struct {
    uint64_t up, down;
} Steps;

/* Myers (1999): move a column of 64 rows on by one letter. `above` is the step in the row over
 * them, in bit 0. Returns the step in each of their rows. */
INLINE Steps advance(Steps *column, uint64_t matches, Steps above) {
    uint64_t free = matches | above.down;
    uint64_t level = (((free & column->up) + column->up) ^ column->up) | free | column->down;
    Steps row = {column->down | ~(level | column->up), level & column->up};
    uint64_t up = row.up << 1 | above.up, down = row.down << 1 | above.down;
    *column = (Steps){down | ~(level | up), level & up};
    return row;
}

INLINE Steps step_in_row(Steps steps, unsigned row) {
    return (Steps){steps.up >> row & 1, steps.down >> row & 1};
}

INLINE Measure substitutions(const Search *search, uint32_t number, const uint8_t *text) {
    const Query *query = &search->queries[number];
    const uint8_t *letters = search->letters + query->first_letter;
    int64_t errors = 0;
    for (uint32_t i = 0; i < query->length && errors <= query->errors; i++) {
        if (*text == BOUNDARY)
            return (Measure){query->length, query->length};
        errors += !(*text & letters[i]);
        text -= step_of(number);
    }
    return (Measure){errors > query->errors ? query->length : errors, query->length};
}

INLINE Measure edits(const Search *search, uint32_t number, const uint8_t *text, size_t blocks) {
    const Query *query = &search->queries[number];
    const uint64_t(*masks)[SETS] = search->masks + query->first_mask;
    Steps columns[MAX_BLOCKS];
    for (size_t b = 0; b < blocks; b++)
        columns[b] = (Steps){UINT64_MAX, 0};
    Measure now = {query->length, 0}, best = now;
    for (; now.length < query->window && *text != BOUNDARY; text -= step_of(number)) {
        Steps step = {1, 0};
        for (size_t b = 0; b < blocks; b++)
            step = step_in_row(advance(&columns[b], masks[b][*text], step),
                               b + 1 < blocks ? 63 : (query->length - 1) % 64);
        now = (Measure){now.value + (int64_t)step.up - (int64_t)step.down, now.length + 1};
        if (now.value < best.value)
            best = now;
    }
    return best;
}

/* Crochemore et al. (2001): each carry out of the sum makes the common subsequence longer. */
INLINE Measure subsequence(const Search *search, uint32_t number, const uint8_t *text,
                           size_t blocks) {
    const Query *query = &search->queries[number];
    const uint64_t(*masks)[SETS] = search->masks + query->first_mask;
    uint64_t unused[MAX_BLOCKS];
    memset(unused, 0xff, blocks * sizeof *unused);
    Measure best = {0, 0};
    for (int64_t length = 1; length <= query->window && *text != BOUNDARY; length++) {
        uint64_t carry = 0;
        for (size_t b = 0; b < blocks; b++) {
            uint64_t matches = unused[b] & masks[b][*text], sum;
            bool over = __builtin_add_overflow(unused[b], matches, &sum);
            carry = over | __builtin_add_overflow(sum, carry, &sum);
            unused[b] = sum | (unused[b] ^ matches);
        }
        best = (Measure){best.value + (int64_t)carry, carry ? length : best.length};
        text -= step_of(number);
    }
    return best;
}

INLINE Measure measure(const Search *search, uint32_t number, const uint8_t *text, size_t blocks) {
    if (search->metric == SUBSTITUTIONS)
        return substitutions(search, number, text);
    if (search->metric == EDITS)
        return edits(search, number, text, blocks);
    return subsequence(search, number, text, blocks);
}

void measure_ends(const Search *search, const uint64_t *ends, size_t count, int64_t *values,
                  int64_t *lengths) {
    for (size_t i = 0; i < count; i++) {
        uint32_t number = (uint32_t)(ends[i] >> 32);
        const uint8_t *text = search->text + (uint32_t)ends[i];
        size_t blocks = (search->queries[number].length + 63) / 64;
        /* With a constant, the column stays in registers. */
        Measure found =
            blocks == 1 ? measure(search, number, text, 1) : measure(search, number, text, blocks);
        values[i] = found.value, lengths[i] = found.length;
    }
}

/* ---- Seeds ---- */

/* Whether the word's last 64 letters, at least, fit with an end near this one. */
INLINE bool fits_near(const Search *search, uint32_t number, const uint8_t *end) {
    const Query *query = &search->queries[number];
    const uint64_t *masks = search->masks[query->first_mask];
    const ptrdiff_t step = step_of(number), allowed = query->errors;
    const unsigned rows = query->length < 64 ? query->length : 64;
    Steps column = {UINT64_MAX, 0};
    ptrdiff_t errors = rows;
    end += allowed * step;
    /* A letter can take away one error at the most. */
    for (ptrdiff_t left = rows + 2 * allowed; errors > allowed; left--, end -= step) {
        if (errors - left > allowed)
            return false;
        Steps last = step_in_row(advance(&column, masks[*end % SETS], (Steps){0, 0}), rows - 1);
        errors += (ptrdiff_t)last.up - (ptrdiff_t)last.down;
    }
    return true;
}

INLINE void follow(const Search *search, const Seed *seed, size_t place, Ends *ends) {
    const Query *query = &search->queries[seed->query];
    size_t end = place + (size_t)(ptrdiff_t)seed->offset;
    if (search->metric == SUBSTITUTIONS) {
        if (substitutions(search, seed->query, search->text + end).value <= query->errors)
            add_end(ends, seed->query, end);
    } else if (fits_near(search, seed->query, search->text + end)) {
        for (size_t near = end - query->errors; near <= end + query->errors; near++)
            add_end(ends, seed->query, near);
    }
}

/* Eight letters at two bits each, the first one lowest. An unknown one passes for A, which can only
 * take errors away. */
INLINE uint64_t pack_eight(const uint8_t *text) {
    const uint64_t ones = 0x0101010101010101;
    uint64_t sets;
    memcpy(&sets, text, 8);
    uint64_t numbers = ((sets >> 1 | sets >> 3) & ones) | ((sets >> 1 | sets >> 2) & 2 * ones);
    numbers = (numbers | numbers >> 6) & 0x000f000f000f000f;
    numbers = (numbers | numbers >> 12) & 0x000000ff000000ff;
    return (numbers | numbers >> 24) & 0xffff;
}

/* Write place << 32 | word for each of the BATCH words from `start` on that has seeds. */
INLINE size_t look_up_batch(const Seeds *seeds, const uint8_t *text, size_t start, uint64_t *out) {
    const uint64_t mask = (1u << 2 * seeds->length) - 1, *present = seeds->present;
    uint64_t letters = pack_eight(text + start) | pack_eight(text + start + 8) << 16;
    size_t count = 0;
    for (size_t place = start; place < start + BATCH; place += 8, letters >>= 16) {
        letters |= pack_eight(text + place + 16) << 32;
        _Pragma("GCC unroll 8") for (size_t i = 0; i < 8; i++) {
            uint64_t word = letters >> 2 * i & mask;
            if (__builtin_expect(present[word / 64] >> word % 64 & 1, 0))
                out[count++] = (place + i) << 32 | word;
        }
    }
    return count;
}

void sift_seeds(const Search *search, const Seeds *seeds, Ends *ends) {
    const uint8_t *text = search->text;
    uint64_t met[BATCH];
    for (size_t start = ends->first - seeds->reach;
         start < ends->last + seeds->reach && ends->count <= ends->capacity; start += BATCH) {
        size_t count = look_up_batch(seeds, text, start, met);
        /* In turns, so that the reads from memory overlap. */
        for (size_t i = 0; i < count; i++) {
            uint32_t word = (uint32_t)met[i];
            uint64_t before = seeds->present[word / 64] & (((uint64_t)1 << word % 64) - 1);
            met[i] += seeds->ranks[word / 64] + (uint64_t)__builtin_popcountll(before) - word;
            __builtin_prefetch(&seeds->first[(uint32_t)met[i]]);
        }
        for (size_t i = 0; i < count; i++)
            __builtin_prefetch(&seeds->seeds[seeds->first[(uint32_t)met[i]]]);
        for (size_t i = 0; i < count; i++) {
            const uint32_t place = (uint32_t)(met[i] >> 32),
                           *first = &seeds->first[(uint32_t)met[i]];
            /* A seed has one error at the most, so a run of N holds none. */
            if ((text[place] | text[place + 1]) % SETS)
                for (uint32_t seed = first[0]; seed < first[1]; seed++)
                    follow(search, &seeds->seeds[seed], place, ends);
        }
    }
}
