/* The distances from a word, or from a prefix, to the sequences. */

/* ---- Substitutions: a lane is a window ---- */

typedef struct {
    uint64_t high, low, unknown;
} Letters;

INLINE Letters window_at(const Texts *texts, size_t place, size_t length) {
    Letters window = {0, 0, 0};
    ROLLED
    for (size_t done = 0; done < length; done += 8) {
        window.high |= (uint64_t)texts->high[place + done] << done;
        window.low |= (uint64_t)texts->low[place + done] << done;
        window.unknown |= (uint64_t)texts->unknown[place + done] << done;
    }
    uint64_t inside = low_bits(length);
    return (Letters){window.high & inside, window.low & inside, window.unknown & inside};
}

/* A bit for each letter that differs. */
INLINE uint64_t differences(Letters window, Node word) {
    return (window.high ^ word.high) | (window.low ^ word.low) | window.unknown;
}

/* The first letters of a word, ready to be set against many windows. */
typedef struct {
    Vector high[MAX_COMMON / 8], low[MAX_COMMON / 8], inside[MAX_COMMON / 8];
    size_t bytes;
} Spread;

APART void spread(Spread *out, Node word, size_t letters) {
    out->bytes = (letters + 7) / 8;
    ROLLED
    for (size_t i = 0; i < out->bytes; i++) {
        out->high[i] = splat((uint8_t)(word.high >> 8 * i));
        out->low[i] = splat((uint8_t)(word.low >> 8 * i));
        out->inside[i] = splat((uint8_t)(low_bits(letters) >> 8 * i));
    }
}

INLINE Vector count_bits(Vector bytes) {
    static const uint8_t counts[16] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
    return look_up(load_table(counts), bytes & 15) + look_up(load_table(counts), bytes >> 4);
}

/* For the WIDTH windows from `place` on; 255 for one that is not whole. */
INLINE Vector mismatches(const Texts *texts, const Spread *word, size_t place) {
    Vector sum = {0};
    ROLLED
    for (size_t i = 0, at = place; i < word->bytes; i++, at += 8) {
        Vector wrong = (load(texts->high + at) ^ word->high[i]) |
                       (load(texts->low + at) ^ word->low[i]) | load(texts->unknown + at);
        sum += count_bits(wrong & word->inside[i]);
    }
    return sum | load(texts->outside + place);
}

#define EACH_VECTOR(place, span)                                                                   \
    for (size_t place = (size_t)(span)[0]; place < (size_t)(span)[1]; place += WIDTH)

/* The cycles that a pass over this sequence takes. */
INLINE int64_t pass_work(const Texts *texts, size_t sequence, const Spread *word) {
    return 20 + (texts->spans[sequence][1] - texts->spans[sequence][0]) * (word->bytes + 1) / 8;
}

/* The first window of this sequence that is within the errors; -1 if it has none. */
INLINE int64_t first_within(const Texts *texts, size_t sequence, const Spread *word,
                            int64_t errors) {
    EACH_VECTOR (place, texts->spans[sequence]) {
        uint64_t lanes = at_most(mismatches(texts, word, place), splat((uint8_t)errors));
        if (lanes)
            return (int64_t)(place + pop_lane(&lanes));
    }
    return -1;
}

INLINE uint8_t least_mismatches(const Texts *texts, size_t sequence, const Spread *word) {
    Vector least = splat(255);
    EACH_VECTOR (place, texts->spans[sequence])
        least = minimum(least, mismatches(texts, word, place));
    return least_lane(least);
}

/* ---- Edits: a lane is a segment, and a row holds a prefix's edits up to each of its places ----
 */

INLINE size_t row_size(const Texts *texts) { return texts->groups * texts->steps * SEGMENTS; }

INLINE size_t lanes_start(const Texts *texts, size_t segment) {
    return segment / SEGMENTS * SEGMENTS * texts->steps + segment % SEGMENTS;
}

/* From the row of a prefix of `depth` letters to that of one more, which may take its place. In
 * `kept`, each lane gets the next letters at the places that have no more edits than its `least`.
 */
INLINE Vector next_row(const Texts *texts, size_t segment, size_t depth, unsigned letter,
                       const uint8_t *row, uint8_t *next, Vector least, Vector *kept) {
    const size_t start = lanes_start(texts, segment), end = start + texts->steps * SEGMENTS;
    const uint8_t *segments = texts->segments;
    const Vector set = splat((uint8_t)(1 << letter));
    Vector diagonal = splat((uint8_t)(depth + 1)), left = diagonal, lowest = left, letters = {0};
    for (size_t at = start; at < end; at += SEGMENTS) {
        Vector up = load(row + at) + 1, here = load(segments + at);
        letters |= here & (Vector)(left == least);
        left = minimum(minimum(diagonal + (Vector)(here == set), up), left + 1);
        store(next + at, left);
        diagonal = up, lowest = minimum(lowest, left);
    }
    *kept = letters;
    return lowest;
}

/* Write each word's distance to each sequence. False if there is no memory. */
static TARGET bool measure_words(const Texts *texts, size_t length, const Node *words, size_t count,
                                 uint8_t *distances) {
    uint8_t *row = malloc(row_size(texts) + 1);
    for (const Node *word = words; row && word < words + count; word++, distances += texts->count) {
        memset(distances, (int)length, texts->count);
        memset(row, 0, row_size(texts));
        for (size_t segment = 0; segment < texts->groups * SEGMENTS; segment += WIDTH) {
            Vector least = {0}, kept;
            for (size_t depth = 0; depth < length; depth++)
                least = next_row(texts, segment, depth, letter_at(*word, depth), row, row, least,
                                 &kept);
            for (size_t lane = 0; lane < WIDTH; lane++) {
                uint8_t *distance = &distances[texts->owners[segment + lane]];
                *distance = least[lane] < *distance ? least[lane] : *distance;
            }
        }
        Spread letters;
        spread(&letters, *word, length);
        for (size_t sequence = 0; !texts->groups && sequence < texts->count; sequence++)
            distances[sequence] = least_mismatches(texts, sequence, &letters);
    }
    bool had_memory = row;
    free(row);
    return had_memory;
}

/* ---- The best neighbour, with substitutions ---- */

typedef uint64_t ByLetter __attribute__((vector_size(32)));

/* A change of one letter takes a sequence's distance down if a nearest window has the new letter.
 * It keeps the distance if a nearest window differed there anyway, or if a window that is one
 * further has the new letter. Count, for each place and letter, what it does better than a rise. */
INLINE int64_t credit_changes(const Texts *texts, size_t sequence, Node word, size_t length,
                              const Spread *letters, uint8_t *errors,
                              ByLetter credits[MAX_COMMON]) {
    const int64_t *span = texts->spans[sequence];
    Vector lowest = splat(255);
    EACH_VECTOR (place, span) {
        Vector count = mismatches(texts, letters, place);
        store(errors + place - span[0], count);
        lowest = minimum(lowest, count);
    }
    const uint8_t least = least_lane(lowest);
    const ByLetter highs = {0, 0, UINT64_MAX, UINT64_MAX}, lows = {0, UINT64_MAX, 0, UINT64_MAX};
    ByLetter falls = {0}, stays = {0};
    EACH_VECTOR (place, span) {
        for (uint64_t near = at_most(load(errors + place - span[0]), splat(least + 1)); near;) {
            size_t at = place + pop_lane(&near);
            Letters window = window_at(texts, at, length);
            uint64_t wrong = differences(window, word), nearest = -(errors[at - span[0]] == least);
            ByLetter has = wrong & ~((window.high ^ highs) | (window.low ^ lows) | window.unknown);
            falls |= has & nearest, stays |= has | (wrong & nearest);
        }
    }
    ROLLED
    for (size_t place = 0; place < length; place++, stays >>= 1, falls >>= 1)
        credits[place] += (stays & 1) + (falls & 1);
    return least;
}

/* Change each word to the neighbour of least total distance, which it gets as its tag. */
static TARGET bool step_words(const Texts *texts, size_t length, Node *words, size_t count) {
    uint8_t *errors = malloc((size_t)texts->spans[texts->count - 1][1] + 64);
    for (Node *word = words; errors && word < words + count; word++) {
        ByLetter credits[MAX_COMMON] = {{0}};
        Spread letters;
        spread(&letters, *word, length);
        int64_t total = 0;
        for (size_t sequence = 0; sequence < texts->count; sequence++)
            total += 1 + credit_changes(texts, sequence, *word, length, &letters, errors, credits);
        Node best = {.tag = INT64_MAX};
        for (size_t place = 0; place < length; place++)
            for (unsigned letter = 0; letter < 4; letter++)
                if (letter != letter_at(*word, place) &&
                    total - (int64_t)credits[place][letter] < best.tag) {
                    best = with_letter(*word, place, letter);
                    best.tag = total - (int64_t)credits[place][letter];
                }
        *word = best;
    }
    bool had_memory = errors;
    free(errors);
    return had_memory;
}
