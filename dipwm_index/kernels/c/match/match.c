/* The loops of `match` that need no vectors: looking up seeds, and measuring a window exactly.
 * All of them read the text backward from an end, so that the first best window is the shortest. */
#include "../kernels.h"

#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 8")

/* Each step of Myers's recurrence waits for the last, so TEAM windows take theirs together: in
 * pairs, since that is the vector that every processor has. */
enum { MAX_BLOCKS = (MAX_WORD + 63) / 64, PAIRS = 2, TEAM = 2 * PAIRS, BATCH = 512 };
typedef uint64_t Pair __attribute__((vector_size(16)));

typedef struct {
    int64_t value, length;
} Measure;

/* Bits that say where a column, or a row, of edit distances rises and where it falls. */
typedef struct {
    Pair up, down;
} Steps;

static const Steps flat = {{0, 0}, {0, 0}}, rising = {{UINT64_MAX, UINT64_MAX}, {0, 0}};

/* Myers's bit vectors: move a column of 64 rows on by one letter. `above` is the step in the row
 * over them, in bit 0. Returns the step in each of their rows. */
INLINE Steps advance(Steps *column, Pair matches, Steps above) {
    Pair free = matches | above.down;
    Pair level = (((free & column->up) + column->up) ^ column->up) | free | column->down;
    Steps row = {column->down | ~(level | column->up), level & column->up};
    Pair up = row.up << 1 | above.up, down = row.down << 1 | above.down;
    *column = (Steps){down | ~(level | up), level & up};
    return row;
}

/* Eight letters at a time. A window that is no hit gets the word's length as its errors. */
INLINE Measure substitutions(const Search *search, uint32_t number, const uint8_t *end) {
    const uint64_t ones = 0x0101010101010101;
    const Query *query = &search->queries[number];
    const int64_t length = query->length;
    uint64_t seen = 0, errors = 0;
    for (int64_t done = 0; done < length && (done < 32 || errors <= query->errors); done += 8) {
        uint64_t word, text, inside = low_bits(8 * (size_t)(length - done)) & ones;
        memcpy(&word, search->letters + query->first_letter + done, 8);
        memcpy(&text, number & 1 ? end + done : end - done - 7, 8);
        text = number & 1 ? text : __builtin_bswap64(text);
        seen |= text & inside * BOUNDARY;
        errors += (~((text & word) + 15 * ones) >> 4 & inside) * ones >> 56;
    }
    return (Measure){seen || errors > query->errors ? length : (int64_t)errors, length};
}

/* For TEAM ends of one query. A key is edits << 32 | length, so the least is the measure. */
INLINE void edits(const Search *search, uint32_t number, const uint8_t *ends[TEAM], size_t blocks,
                  Measure found[TEAM]) {
    const Query *query = &search->queries[number];
    const uint64_t (*masks)[SETS] = search->masks + query->first_mask;
    Steps columns[MAX_BLOCKS][PAIRS];
    Pair keys[PAIRS], best[PAIRS];
    for (size_t pair = 0; pair < PAIRS; pair++) {
        best[pair] = keys[pair] = (Pair){0} + ((uint64_t)query->length << 32);
        for (size_t b = 0; b < blocks; b++)
            columns[b][pair] = rising;
    }
    for (ptrdiff_t done = 0, back = 0; done < query->window; done++, back -= step_of(number)) {
        UNROLL
        for (size_t pair = 0; pair < PAIRS; pair++) {
            const uint8_t one = ends[2 * pair][back], other = ends[2 * pair + 1][back];
            Steps step = {{1, 1}, {0, 0}};
            for (size_t b = 0; b < blocks; b++) {
                const unsigned last = b + 1 < blocks ? 63 : (query->length - 1) % 64;
                Pair matches = {masks[b][one % SETS], masks[b][other % SETS]};
                step = advance(&columns[b][pair], matches, step);
                step = (Steps){step.up >> last & 1, step.down >> last & 1};
            }
            /* A boundary costs more than any word has letters. */
            keys[pair] +=
                ((step.up - step.down + (((Pair){one, other} & BOUNDARY) << 11)) << 32) + 1;
            Pair gain = keys[pair] - best[pair];
            best[pair] += gain & -(gain >> 63);
        }
    }
    for (size_t i = 0; i < TEAM; i++)
        found[i] = (Measure){(int64_t)(best[i / 2][i % 2] >> 32), (uint32_t)best[i / 2][i % 2]};
}

/* Crochemore's bit vectors: each carry out of the sum makes the common subsequence longer. */
INLINE Measure subsequence(const Search *search, uint32_t number, const uint8_t *text,
                           size_t blocks) {
    const Query *query = &search->queries[number];
    const uint64_t (*masks)[SETS] = search->masks + query->first_mask;
    uint64_t unused[MAX_BLOCKS];
    memset(unused, 0xff, blocks * sizeof *unused);
    Measure best = {0, 0};
    for (int64_t length = 1; length <= query->window && *text != BOUNDARY; length++) {
        uint64_t carry = 0;
        for (size_t b = 0; b < blocks; b++) {
            uint64_t matches = unused[b] & masks[b][*text % SETS], sum;
            bool over = __builtin_add_overflow(unused[b], matches, &sum);
            carry = over | __builtin_add_overflow(sum, carry, &sum);
            unused[b] = sum | (unused[b] ^ matches);
        }
        best = (Measure){best.value + (int64_t)carry, carry ? length : best.length};
        text -= step_of(number);
    }
    return best;
}

INLINE void measure(const Search *search, uint32_t number, const uint8_t *ends[TEAM], size_t count,
                    size_t blocks, Measure found[TEAM]) {
    if (search->metric == EDITS)
        return edits(search, number, ends, blocks, found);
    for (size_t i = 0; i < count; i++)
        found[i] = search->metric == SUBSEQUENCE ? subsequence(search, number, ends[i], blocks)
                                                 : substitutions(search, number, ends[i]);
}

void measure_ends(const Search *search, const uint64_t *ends, size_t count, int64_t *values,
                  int64_t *lengths) {
    for (size_t first = 0, size; first < count; first += size) {
        const uint32_t number = (uint32_t)(ends[first] >> 32);
        const size_t blocks = (search->queries[number].length + 63) / 64;
        if (search->metric == EDITS && blocks > 1 &&
            (size = measure_band(search, ends + first, count - first, values + first,
                                 lengths + first)))
            continue;
        const uint8_t *team[TEAM];
        Measure found[TEAM];
        for (size = 1; size < TEAM && first + size < count && ends[first + size] >> 32 == number;)
            size++;
        for (size_t i = 0; i < TEAM; i++)
            team[i] = search->text + (uint32_t)ends[first + (i < size ? i : 0)];
        /* With a constant, the columns stay in registers. */
        blocks == 1 ? measure(search, number, team, size, 1, found)
                    : measure(search, number, team, size, blocks, found);
        for (size_t i = 0; i < size; i++)
            values[first + i] = found[i].value, lengths[first + i] = found[i].length;
    }
}

void spell_windows(const uint8_t *sets, const uint64_t *starts, const uint64_t *lengths,
                   const int64_t *strands, size_t count, char *words, size_t width) {
    memset(words, 0, count * width);
    for (size_t n = 0; n < count; n++, words += width) {
        const size_t length = lengths[n], minus = strands[n] & 1;
        const char *spelling = &"NACNGNNNTNNNNNNNNTGNCNNNANNNNNNN"[SETS * minus];
        const uint8_t *letter = sets + starts[n] + minus * (length - 1);
        for (size_t i = 0; i < length; i++, letter += 1 - 2 * (ptrdiff_t)minus)
            words[i] = spelling[*letter % SETS];
    }
}

/* ---- Seeds ---- */

/* The ends that seeds point to, until there are enough for a team. */
typedef struct {
    uint32_t queries[TEAM];
    size_t places[TEAM], count;
} Leads;

/* Add the ends near each lead where the word's last letters, at least, fit. A score is the edits
 * less those allowed, less one, in units of the last row's bit: the bits above it are its room. */
static void follow_leads(const Search *search, Leads *leads, Ends *ends) {
    const uint64_t *masks[TEAM];
    const uint8_t *text[TEAM];
    ptrdiff_t steps[TEAM];
    Steps columns[PAIRS] = {rising, rising};
    Pair lasts[PAIRS], scores[PAIRS], passed[PAIRS] = {{0}};
    uint32_t letters = 0;
    UNROLL
    for (size_t i = 0; i < TEAM; i++) {
        const size_t lead = i < leads->count ? i : 0;
        const Query *query = &search->queries[leads->queries[lead]];
        const uint32_t rows = query->length < LEAD_ROWS ? query->length : LEAD_ROWS;
        masks[i] = search->masks[query->first_mask], steps[i] = step_of(leads->queries[lead]);
        text[i] = search->text + leads->places[lead] + query->errors * steps[i];
        lasts[i / 2][i % 2] = (uint64_t)1 << (rows - 1);
        scores[i / 2][i % 2] = ((uint64_t)rows - query->errors - 1) << (rows - 1);
        letters = letters > rows + 2 * query->errors ? letters : rows + 2 * query->errors;
    }
    while (letters--) {
        UNROLL
        for (size_t pair = 0, i = 0; pair < PAIRS; pair++, i += 2) {
            Pair matches = {masks[i][*text[i] % SETS], masks[i + 1][*text[i + 1] % SETS]};
            Steps row = advance(&columns[pair], matches, flat);
            passed[pair] |= scores[pair] += (row.up & lasts[pair]) - (row.down & lasts[pair]);
            text[i] -= steps[i], text[i + 1] -= steps[i + 1];
        }
    }
    for (size_t i = 0; i < leads->count; i++) {
        const size_t slack = search->queries[leads->queries[i]].errors, end = leads->places[i];
        for (size_t near = end - slack; passed[i / 2][i % 2] >> 63 && near <= end + slack; near++)
            add_end(ends, leads->queries[i], near);
    }
    leads->count = 0;
}

INLINE void follow(const Search *search, const Seed *seed, size_t place, Leads *leads, Ends *ends) {
    const size_t end = place + (size_t)(ptrdiff_t)seed->offset;
    if (search->metric == SUBSTITUTIONS) {
        Measure found = substitutions(search, seed->query, search->text + end);
        if (found.value < found.length)
            add_end(ends, seed->query, end);
    } else {
        leads->queries[leads->count] = seed->query, leads->places[leads->count] = end;
        if (++leads->count == TEAM)
            follow_leads(search, leads, ends);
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
        UNROLL
        for (size_t i = 0; i < 8; i++) {
            uint64_t word = letters >> 2 * i & mask;
            if (__builtin_expect(present[word / 64] >> word % 64 & 1, 0))
                out[count++] = (place + i) << 32 | word;
        }
    }
    return count;
}

INLINE bool is_seed(const Search *search, const Seed *seed, size_t reach) {
    if (!is_query(search, seed->query))
        return false;
    const Query *query = &search->queries[seed->query];
    return ((size_t)query->length + query->errors <= reach) & (seed->offset + reach <= 2 * reach);
}

bool prefilter_seeds(const Search *search, const Seeds *seeds, Ends *ends) {
    const uint8_t *text = search->text;
    uint64_t met[BATCH];
    Leads leads = {.count = 0};
    for (size_t start = ends->first - seeds->reach;
         start < ends->last + seeds->reach && ends->count <= ends->capacity; start += BATCH) {
        size_t count = look_up_batch(seeds, text, start, met);
        /* In turns, so that the reads from memory overlap. */
        for (size_t i = 0; i < count; i++) {
            uint32_t word = (uint32_t)met[i];
            uint64_t before = seeds->present[word / 64] & (((uint64_t)1 << word % 64) - 1);
            met[i] += seeds->ranks[word / 64] + (uint64_t)__builtin_popcountll(before) - word;
            if ((uint32_t)met[i] >= seeds->word_count)
                return false;
            __builtin_prefetch(&seeds->first[(uint32_t)met[i]]);
        }
        for (size_t i = 0; i < count; i++)
            __builtin_prefetch(&seeds->seeds[seeds->first[(uint32_t)met[i]]]);
        for (size_t i = 0; i < count; i++) {
            const uint32_t place = (uint32_t)(met[i] >> 32),
                           *first = &seeds->first[(uint32_t)met[i]];
            /* A seed has one error at the most, so a run of N holds none. */
            if (!((text[place] | text[place + 1]) % SETS))
                continue;
            for (uint32_t seed = first[0]; seed < first[1]; seed++) {
                if (seed >= seeds->seed_count ||
                    !is_seed(search, &seeds->seeds[seed], seeds->reach))
                    return false;
                follow(search, &seeds->seeds[seed], place, &leads, ends);
            }
        }
    }
    if (leads.count)
        follow_leads(search, &leads, ends);
    return true;
}
