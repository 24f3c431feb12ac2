/* Look a motif or a word up in a genome's index: list the keys that it allows, filter their buckets
 * by the flanks, and try what is left on the text. Both come as shortfalls and a budget. */
#include "../kernels.h"

#include <time.h>
#if __has_include(<sys/mman.h>)
#include <sys/mman.h>
#endif

enum {
    BATCH = 256,
    SURVIVORS = 1024,
    AHEAD = 16,
    MISMATCH = 1 << FINE_BITS,
    BARRED = 256 << FINE_BITS
};

/* The first letters of a key, and their shortfall. */
typedef struct {
    uint32_t letters;
    int32_t cost;
} Prefix;

typedef struct {
    FilterBuckets *filter;
    const Shard *shard;
    const Shortfalls *pattern;
    Probe probe;
    int key_budget;
    int16_t key_rows[MAX_KEY][16];
    FlankRows flanks;
    /* A key that overhangs the pattern's end stops there, and stands for a range of buckets. */
    int key_letters;
    Candidates *out;
} Lookup;

/* ---- A probe's rows ---- */

/* The shortfall of the second letter of a pair, which is this one of the pattern. */
static int going_right(const Shortfalls *pattern, int letter, int pair, bool first) {
    if (letter < 0 || letter > pattern->rows)
        return 0;
    return first || !letter ? pattern->letters[letter][pair % 4]
                            : pattern->rightward[letter - 1][pair];
}

/* The same for the first letter of a pair. */
static int going_left(const Shortfalls *pattern, int letter, int pair) {
    return letter < 0 ? 0 : pattern->leftward[letter][pair];
}

static uint8_t in_steps(int fine) { return fine < BARRED ? (uint8_t)(fine >> FINE_BITS) : 255; }

static void make_rows(Lookup *lookup) {
    const Shortfalls *pattern = lookup->pattern;
    const int offset = lookup->probe.offset, after = offset + lookup->shard->key_letters;
    for (int letter = offset; letter < after; letter++)
        for (int pair = 0; pair < 16; pair++)
            lookup->key_rows[letter - offset][pair] =
                (int16_t)going_right(pattern, letter, pair, letter == offset);
    FlankRows *rows = &lookup->flanks;
    for (int n = 0; n < FLANK - 1; n++) {
        uint8_t *left = n == 3 ? rows->shared[0] : rows->inside[n / 4][n % 4];
        uint8_t *right = n == 3 ? rows->shared[1] : rows->inside[2 + n / 4][n % 4];
        for (int pair = 0; pair < 16; pair++) {
            left[pair] = in_steps(going_left(pattern, offset - FLANK + n, pair));
            right[pair] = in_steps(going_right(pattern, after + n + 1, pair, false));
        }
    }
    for (int letter = 0; letter < 4; letter++)
        for (int pair = 0; pair < 16; pair++) {
            rows->beside_key[0][letter][pair] =
                in_steps(going_left(pattern, offset - 2, pair) +
                         going_left(pattern, offset - 1, pair % 4 * 4 + letter));
            rows->beside_key[1][letter][pair] =
                in_steps(going_right(pattern, after, letter * 4 + pair / 4, false) +
                         going_right(pattern, after + 1, pair, false));
        }
    const int beyond = pattern->rows + 1 - after;
    rows->first_plane = offset > 4 ? 0 : offset > 0 ? 1 : 2;
    rows->last_plane = beyond > 4 ? 3 : beyond > 0 ? 2 : 1;
}

/* ---- From entries to candidates ---- */

/* Whether a read there takes as long as one from a disk. Its neighbours' would then too. */
static bool is_cold(const volatile void *address) {
    enum { DISK_NANOSECONDS = 50000 };
    struct timespec before, after;
    timespec_get(&before, TIME_UTC);
    (void)*(const volatile uint8_t *)address;
    timespec_get(&after, TIME_UTC);
    return after.tv_sec != before.tv_sec || after.tv_nsec - before.tv_nsec > DISK_NANOSECONDS;
}

/* A page that is not in memory then comes while others are asked for, and not after them. */
static void ask_for_pages(const void *start, size_t size) {
#ifdef POSIX_MADV_WILLNEED
    const size_t before = (uintptr_t)start % 4096;
    posix_madvise((char *)start - before, before + size, POSIX_MADV_WILLNEED);
#endif
}

static bool fits_text(const Shortfalls *pattern, PackedText text, int64_t start) {
    enum { AT_ONCE = 24 };
    const uint8_t *bytes = text.bytes + (start >> 2);
    int sum = pattern->letters[0][*bytes >> (6 - start % 4 * 2) & 3];
    for (int first = 0; first < pattern->rows; first += AT_ONCE, bytes += AT_ONCE / 4) {
        uint64_t letters = packed_letters(bytes) << start % 4 * 2;
        for (int row = first; row < first + AT_ONCE && row < pattern->rows; row++, letters <<= 2)
            sum += pattern->rightward[row][letters >> 60];
    }
    return sum <= pattern->budget;
}

static void follow(const Lookup *lookup, const uint32_t *entries, size_t count) {
    const Shard *shard = lookup->shard;
    const Probe probe = lookup->probe;
    const int rows = lookup->pattern->rows;
    int64_t starts[SURVIVORS];
    size_t inside = 0;
    for (size_t i = 0; i < count; i++) {
        const EntryBlock *block = shard->blocks + entries[i] / BLOCK_ENTRIES;
        const int64_t place = block->places[entries[i] % BLOCK_ENTRIES];
        const int64_t start = starts[inside] = shard->origin + 4 * place - probe.offset;
        inside += start >= 0 && start + rows < shard->text.length;
    }
    const uint8_t *text = shard->text.bytes;
    if (inside > AHEAD && is_cold(text + (starts[inside / 2] >> 2)))
        for (size_t i = 0; i < inside; i++)
            ask_for_pages(text + (starts[i] >> 2), 16);
    Candidates out = *lookup->out;
    for (size_t i = 0; probe.leaky && i < AHEAD && i < inside; i++)
        __builtin_prefetch(text + (starts[i] >> 2));
    for (size_t i = 0; i < inside; i++) {
        if (probe.leaky) {
            __builtin_prefetch(text + (starts[i + AHEAD < inside ? i + AHEAD : i] >> 2));
            if (!fits_text(lookup->pattern, shard->text, starts[i]))
                continue;
        }
        const int64_t place = starts[i] + probe.shift;
        for (int64_t near = place - probe.slack; near <= place + probe.slack; near++) {
            if (out.count < out.capacity)
                out.found[out.count] = (uint64_t)near << PLACE_SHIFT | probe.number;
            out.count += near >= 0;
        }
    }
    *lookup->out = out;
}

/* Those that are not empty. */
static size_t find_buckets(const Lookup *lookup, const Prefix *keys, size_t count, Bucket *out) {
    const Shard *shard = lookup->shard;
    const uint32_t *firsts = shard->firsts, entries = firsts[1 << 2 * shard->key_letters];
    const uint32_t low = (uint32_t)shard->first, high = (uint32_t)shard->last;
    const int free = 2 * (shard->key_letters - lookup->key_letters),
              top = 2 * lookup->key_letters - 2;
    const int budget = lookup->pattern->budget;
    size_t found = 0;
    bool damaged = false;
    uint32_t reached = 0;
    for (const Prefix *key = keys; key < keys + count; key++) {
        const uint32_t first = firsts[key->letters << free],
                       end = firsts[(key->letters + 1) << free];
        damaged |= (reached > first) | (first > end) | (end > entries);
        reached = end;
        out[found] = (Bucket){first > low ? first : low, end < high ? end : high,
                              (uint8_t)((budget - key->cost) >> FINE_BITS),
                              (uint8_t)(key->letters >> top), key->letters % 4};
        found += out[found].first < out[found].end;
    }
    lookup->out->damaged |= damaged;
    return found;
}

static bool goes_on(const Candidates *out) { return out->count <= out->capacity && !out->damaged; }

static void visit(const Lookup *lookup, const Prefix *keys, size_t count) {
    const EntryBlock *blocks = lookup->shard->blocks;
    Bucket buckets[BATCH], *next = buckets;
    const Bucket *end = buckets + find_buckets(lookup, keys, count, buckets);
    const bool cold =
        next < end && is_cold(blocks + buckets[(end - next) / 2].first / BLOCK_ENTRIES);
    for (const Bucket *bucket = buckets; cold && bucket < end; bucket++) {
        const size_t first = bucket->first / BLOCK_ENTRIES,
                     last = (bucket->end - 1) / BLOCK_ENTRIES;
        ask_for_pages(blocks + first, (last + 1 - first) * sizeof *blocks);
    }
    while (next < end && goes_on(lookup->out)) {
        uint32_t entries[SURVIVORS];
        follow(lookup, entries,
               lookup->filter(blocks, &lookup->flanks, &next, end, entries, SURVIVORS));
    }
}

/* Branch and bound, a batch at a time, so that no branch depends on a letter. Keys come in order.
 */
static void grow(const Lookup *lookup, const Prefix *prefixes, size_t count, int length) {
    if (length == lookup->key_letters)
        return visit(lookup, prefixes, count);
    const int budget = lookup->key_budget;
    Prefix longer[BATCH];
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        const Prefix prefix = prefixes[i];
        const int16_t *costs = lookup->key_rows[length] + prefix.letters % 4 * 4;
#pragma GCC unroll 4
        for (uint32_t letter = 0; letter < 4; letter++) {
            longer[kept] = (Prefix){4 * prefix.letters + letter, prefix.cost + costs[letter]};
            kept += prefix.cost + costs[letter] <= budget;
        }
        if (kept + 4 > BATCH || i + 1 == count) {
            if (goes_on(lookup->out))
                grow(lookup, longer, kept, length + 1);
            kept = 0;
        }
    }
}

static void run_probe(Lookup *lookup) {
    const int inside = lookup->pattern->rows + 1 - lookup->probe.offset;
    lookup->key_letters = inside < lookup->shard->key_letters ? inside : lookup->shard->key_letters;
    make_rows(lookup);
    grow(lookup, &(Prefix){0, 0}, 1, 0);
}

/* ---- Motifs and words ---- */

void look_up_motifs(FilterBuckets *filter, const Shard *shard, const Scorer *scorer,
                    const Probe *probes, size_t count, Candidates *out) {
    Shortfalls motif;
    for (size_t i = 0; i < count; i++) {
        if (!i || probes[i].number != probes[i - 1].number)
            find_shortfalls(scorer, probes[i].number, &motif);
        run_probe(&(Lookup){filter, shard, &motif, probes[i], motif.budget, .out = out});
    }
}

static void word_shortfalls(const uint8_t *sets, Probe probe, Shortfalls *word) {
    word->rows = probe.length - 1, word->budget = probe.errors * MISMATCH;
    for (int i = 0; i < probe.length; i++)
        for (int letter = 0; letter < 4; letter++)
            word->letters[i][letter] = sets[i] >> letter & 1 ? 0
                                       : sets[i] & EXACT     ? BARRED
                                                             : MISMATCH;
    for (int row = 0; row < word->rows; row++)
        for (int pair = 0; pair < 16; pair++) {
            word->leftward[row][pair] = word->letters[row][pair / 4];
            word->rightward[row][pair] = word->letters[row + 1][pair % 4];
        }
}

void look_up_words(FilterBuckets *filter, const Shard *shard, const uint8_t *sets,
                   const Probe *probes, size_t count, Candidates *out) {
    Shortfalls word;
    for (const Probe *probe = probes; probe < probes + count; probe++) {
        if (probe == probes || probe->first_letter != probe[-1].first_letter ||
            probe->length != probe[-1].length || probe->errors != probe[-1].errors)
            word_shortfalls(sets + probe->first_letter, *probe, &word);
        run_probe(
            &(Lookup){filter, shard, &word, *probe, probe->key_errors * MISMATCH, .out = out});
    }
}
