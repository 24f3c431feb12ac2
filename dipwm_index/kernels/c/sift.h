/* The inner loops of a scan, and the helpers that the other vector loops share with them. */

/* ---- Encoding ---- */

/* 0 to 3 for ACGT and U in either case; else INVALID, with any low bits. */
INLINE Vector letter_numbers(Vector text) {
    /* The low four bits of A, C, T, U and G differ: 1, 3, 4, 5 and 7. */
    static const uint8_t letters[16] = {0xff, 'A', 0, 'C', 'T', 'U', 0, 'G'};
    static const uint8_t numbers[16] = {0, 0, 0, 1, 3, 3, 0, 2};
    Vector invalid = (Vector)(look_up(load_table(letters), text & 15) != (text & 0xdf));
    return look_up(load_table(numbers), text & 15) | (invalid & (uint8_t)INVALID);
}

INLINE Vector pairs_at(const uint8_t *text) {
    Vector first = letter_numbers(load(text));
    return (first & 3) << 2 | (first & (uint8_t)INVALID) | letter_numbers(load(text + 1));
}

static TARGET void encode(const uint8_t *text, size_t length, uint8_t *pairs) {
    size_t i = 0;
    for (; i + WIDTH < length; i += WIDTH)
        store(pairs + i, pairs_at(text + i));
    uint8_t tail[WIDTH + 1] = {0};
    memcpy(tail, text + i, length - i);
    store(pairs + i, pairs_at(tail));
    memset(pairs + length, INVALID, PADDING);
}

/* ---- Adding up rows ---- */

INLINE void add_rows(Vector *sums, int vectors, const uint8_t *columns, const Row *row,
                     const Row *end) {
    for (; row < end; row++) {
        Vector table = load_table(row->shortfalls);
        const uint8_t *pairs = columns + row->column;
        UNROLL
        for (int v = 0; v < vectors; v++)
            sums[v] = add_saturated(sums[v], look_up(table, load(pairs + v * WIDTH)));
    }
}

/* Set a bit of `survivors` for each lane within the probe's budget. False if there is none. */
INLINE bool sift(const Pass *pass, const Probe *probe, const uint8_t *columns, int vectors,
                 uint64_t survivors[LANES / 64]) {
    Vector sums[VECTORS] = {{0}}, budget = splat(probe->budget);
    const Row *row = pass->rows + probe->first_row, *end = row + probe->rows;
    for (const Row *pause = row + probe->depth;; pause = end - row > 4 ? row + 4 : end) {
        add_rows(sums, vectors, columns, row, pause);
        row = pause;
        Vector least = sums[0];
        UNROLL
        for (int v = 1; v < vectors; v++)
            least = minimum(least, sums[v]);
        if (!at_most(least, budget))
            return false;
        if (row == end)
            break;
    }
    memset(survivors, 0, LANES / 8);
    UNROLL
    for (int v = 0; v < vectors; v++)
        survivors[v * WIDTH / 64] |= at_most(sums[v], budget) << (v * WIDTH % 64);
    return true;
}

/* Take the lowest bit out of `bits` and return its number. */
INLINE unsigned pop_lane(uint64_t *bits) {
    unsigned lane = (unsigned)__builtin_ctzll(*bits);
    *bits &= *bits - 1;
    return lane;
}

INLINE int bits_for(uint32_t value) { return value ? 32 - __builtin_clz(value) : 0; }

INLINE uint8_t least_lane(Vector vector) {
    uint8_t lanes[WIDTH], least = 255;
    store(lanes, vector);
    for (int i = 0; i < WIDTH; i++)
        least = lanes[i] < least ? lanes[i] : least;
    return least;
}

INLINE bool all_invalid(const uint8_t *pairs) {
    Vector least = load(pairs);
    UNROLL
    for (int v = 1; v < VECTORS; v++)
        least = minimum(least, load(pairs + v * WIDTH));
    return !at_most(least, splat(INVALID - 1));
}

/* ---- The window engine: lanes are neighbouring windows ---- */

static TARGET void sift_windows(Pass *pass) {
    const Probe *end = pass->probes + pass->probe_count;
    for (size_t base = 0; base < pass->owned && pass->count <= pass->capacity; base += LANES) {
        const uint8_t *pairs = pass->pairs + base;
        if (all_invalid(pairs))
            continue;
        for (const Probe *probe = pass->probes; probe < end; probe++) {
            uint64_t survivors[LANES / 64];
            if (!sift(pass, probe, pairs, VECTORS, survivors))
                continue;
            for (unsigned word = 0; word < LANES / 64; word++)
                while (survivors[word]) {
                    size_t lane = 64 * word + pop_lane(&survivors[word]);
                    if (base + lane < pass->owned && !(pairs[lane] & INVALID))
                        add_candidate(pass, base + lane, probe->pattern);
                }
        }
    }
}

/* ---- The words engine: lanes are positions where the automaton is in the same state ---- */

/* Four letters a byte, the first on top, after SPAN letters of padding. */
INLINE void pack(const uint8_t *restrict pairs, size_t length, uint8_t *restrict packed) {
    memset(packed, 0, SPAN / 4);
    for (size_t i = 0; i < length / 4 + 16; i++) {
        uint32_t four;
        memcpy(&four, pairs + 4 * i, 4);
        packed[SPAN / 4 + i] = (uint8_t)(four << 4 | (four >> 16 & 15));
    }
}

/* Four perfect shuffles transpose 16 rows of `count` bytes, within each 16 bytes of the vectors. */
INLINE void transpose(Vector *vectors, int count) {
    Vector zipped[16];
    UNROLL
    for (int round = 0; round < 4; round++) {
        UNROLL
        for (int v = 0; v < count / 2; v++) {
            zipped[2 * v] = zip_low(vectors[v], vectors[v + count / 2]);
            zipped[2 * v + 1] = zip_high(vectors[v], vectors[v + count / 2]);
        }
        UNROLL
        for (int v = 0; v < count; v++)
            vectors[v] = zipped[v];
    }
}

/* Turn the letters at WIDTH positions into a vector for each of their first SPAN pairs. */
INLINE void gather_columns(const uint8_t *packed, const uint32_t *positions, uint8_t *columns) {
    uint64_t contexts[WIDTH];
    for (int i = 0; i < WIDTH; i++) {
        uint64_t bytes;
        memcpy(&bytes, packed + positions[i] / 4, 8);
        contexts[i] = __builtin_bswap64(bytes) << 2 * (positions[i] % 4);
    }
    Vector planes[8];
    UNROLL
    for (int v = 0; v < 8; v++)
        planes[v] = load(contexts + v * WIDTH / 8);
    transpose(planes, 8);
    UNROLL
    for (int byte = 7; byte > 0; byte--, columns += 4 * LANES) {
        store(columns, planes[byte] >> 4);
        store(columns + LANES, planes[byte] >> 2 & 15);
        store(columns + 2 * LANES, planes[byte] & 15);
        store(columns + 3 * LANES, (planes[byte] & 3) << 2 | planes[byte - 1] >> 6);
    }
}

/* Which position a lane holds: the shuffles above stay within each 16 bytes. */
INLINE unsigned slot_of(unsigned lane) {
    return lane / WIDTH * WIDTH + lane % 16 / 2 * (WIDTH / 8) + lane % WIDTH / 16 * 2 + lane % 2;
}

INLINE void run_probes(Pass *pass, const Probe *probe, const Probe *end, const uint8_t *columns,
                       const uint32_t *positions, unsigned count, int vectors) {
    for (; probe < end; probe++) {
        uint64_t survivors[LANES / 64];
        if (probe + 2 < end) {
            __builtin_prefetch(pass->rows + probe[2].first_row);
            __builtin_prefetch(pass->rows + probe[2].first_row + 3);
        }
        if (!sift(pass, probe, columns, vectors, survivors))
            continue;
        for (unsigned word = 0; word < LANES / 64; word++)
            while (survivors[word]) {
                unsigned slot = slot_of(64 * word + pop_lane(&survivors[word]));
                /* A window that would start before the chunk wraps round to a huge number. */
                size_t start = (size_t)positions[slot] - probe->offset;
                if (slot < count && start < pass->owned)
                    add_candidate(pass, start, probe->pattern);
            }
    }
}

/* Try the `count` positions that wait in `state` against each pattern with that core word. */
static TARGET void flush(Pass *pass, const Automaton *automaton, unsigned state, unsigned count) {
    if (state == STATES || automaton->first_probe[state] == automaton->first_probe[state + 1])
        return;
    const Probe *first = pass->probes + automaton->first_probe[state];
    const Probe *end = pass->probes + automaton->first_probe[state + 1];
    uint32_t *positions = automaton->waiting + state * LANES;
    unsigned lanes = count <= LANES / 4 ? LANES / 4 : count <= LANES / 2 ? LANES / 2 : LANES;
    for (unsigned i = count; i < lanes; i++)
        positions[i] = 0;
    _Alignas(64) uint8_t columns[2 * SPAN * LANES];
    for (unsigned first = automaton->wide ? 0 : SPAN - NEAR; first <= SPAN; first += SPAN)
        for (unsigned i = 0; i < lanes; i += WIDTH)
            gather_columns(automaton->packed + first / 4, positions + i,
                           columns + first * LANES + i);
    /* A constant number of vectors keeps the sums in registers. */
    if (lanes == LANES)
        run_probes(pass, first, end, columns, positions, count, VECTORS);
    else if (lanes == LANES / 2)
        run_probes(pass, first, end, columns, positions, count, VECTORS / 2);
    else
        run_probes(pass, first, end, columns, positions, count, VECTORS / 4);
}

/* The state at every second of LANES positions. Only the first pair must be valid, since the
 * motif may end after it. */
INLINE void find_states(const uint8_t *restrict pairs, uint16_t *restrict states) {
    _Static_assert(STRIDE == 2 && STATE_LETTERS == 5, "a state is read as two 16-bit numbers");
    for (int i = 0; i < LANES / STRIDE; i++) {
        uint16_t first, second;
        memcpy(&first, pairs + 2 * i, 2);
        memcpy(&second, pairs + 2 * i + 2, 2);
        uint16_t state = (uint16_t)((first & 31) << 6 | (second & 15) << 2 | (second >> 8 & 3));
        states[i] = state < STATES ? state : STATES;
    }
}

INLINE void enqueue(Pass *pass, const Automaton *automaton, uint32_t *restrict waiting,
                    uint8_t *restrict counts, size_t state, uint32_t position) {
    _Static_assert(LANES == 256, "a count wraps to zero when its queue is full");
    uint8_t count = counts[state];
    waiting[state * LANES + count] = position;
    counts[state] = ++count;
    if (__builtin_expect(count == 0, 0))
        flush(pass, automaton, (unsigned)state, LANES);
}

static TARGET void sift_words(Pass *pass, const Automaton *automaton) {
    uint8_t counts[STATES + 1] = {0}, accepting[STATES + 1] = {0};
    unsigned accepting_states = 0;
    for (unsigned state = 0; state < STATES; state++) {
        accepting[state] = automaton->first_probe[state] < automaton->first_probe[state + 1];
        accepting_states += accepting[state];
    }
    pack(pass->pairs, pass->length, automaton->packed);
    uint32_t *waiting = automaton->waiting;
    for (uint32_t base = 0; base < pass->length && pass->count <= pass->capacity; base += LANES) {
        if (all_invalid(pass->pairs + base))
            continue;
        uint16_t states[LANES / STRIDE];
        find_states(pass->pairs + base, states);
        if (accepting_states > STATES / 2) {
            _Pragma("GCC unroll 4") for (uint32_t i = 0; i < LANES / STRIDE; i++)
                enqueue(pass, automaton, waiting, counts, states[i], base + STRIDE * i);
            continue;
        }
        /* With few core words, it pays to drop the other positions first. */
        uint8_t kept[LANES / STRIDE];
        size_t kept_count = 0;
        UNROLL
        for (unsigned i = 0; i < LANES / STRIDE; i++) {
            kept[kept_count] = (uint8_t)i;
            kept_count += accepting[states[i]];
        }
        for (size_t k = 0; k < kept_count; k++)
            enqueue(pass, automaton, waiting, counts, states[kept[k]], base + STRIDE * kept[k]);
    }
    for (unsigned state = 0; state < STATES && pass->count <= pass->capacity; state++)
        if (counts[state])
            flush(pass, automaton, state, counts[state]);
}

/* ---- The best window of each motif ---- */

typedef struct {
    int64_t score; /* the threshold, until a window is found */
    size_t start;
    uint32_t pattern;
    uint8_t budget; /* a window with a greater sum cannot reach the score */
    bool found;
} Best;

/* The greatest sum of a window that reaches `score`, which may be INT64_MIN. */
INLINE uint8_t budget_for(const Pattern *pattern, int64_t score) {
    uint64_t steps = ((uint64_t)pattern->highest - (uint64_t)score) / (uint64_t)pattern->unit;
    return steps < 255 ? (uint8_t)steps : 255;
}

INLINE void set_score(Best *best, const Pattern *pattern, int64_t score) {
    best->score = score;
    best->budget = budget_for(pattern, score);
}

/* Ties go to the plus strand, whose pattern is tried first, and then to the leftmost. */
INLINE void challenge(Best *best, const Pass *pass, const Scorer *scorer, uint32_t pattern,
                      size_t start) {
    if (pass->pairs[start] & INVALID)
        return;
    int64_t score = score_window(scorer, pattern, pass->pairs + start);
    bool wins_tie = !best->found || (pattern == best->pattern && start < best->start);
    if (score > best->score || (score == best->score && wins_tie)) {
        *best = (Best){.start = start, .pattern = pattern, .found = true};
        set_score(best, &scorer->patterns[pattern], score);
    }
}

INLINE void improve(Best *best, const Pass *pass, const Scorer *scorer, const Probe *probe,
                    size_t base, size_t count) {
    Vector sums[VECTORS] = {{0}};
    const Row *rows = pass->rows + probe->first_row;
    add_rows(sums, VECTORS, pass->pairs + base, rows, rows + probe->rows);
    /* Lanes past the count get the greatest sum. */
    static const uint8_t past[2 * LANES] = {[LANES... 2 * LANES - 1] = 255};
    uint8_t lanes[LANES];
    Vector lowest = splat(255);
    UNROLL
    for (int v = 0; v < VECTORS; v++) {
        sums[v] |= load(past + LANES - count + v * WIDTH);
        store(lanes + v * WIDTH, sums[v]);
        lowest = minimum(lowest, sums[v]);
    }
    if (!at_most(lowest, splat(best->budget)))
        return;
    /* The likeliest window goes first, and sets a budget that few others meet. */
    size_t likeliest = (size_t)((const uint8_t *)memchr(lanes, least_lane(lowest), LANES) - lanes);
    challenge(best, pass, scorer, probe->pattern, base + likeliest);
    for (size_t first = 0; first < count; first += WIDTH)
        for (uint64_t bits = at_most(load(lanes + first), splat(best->budget)); bits;) {
            size_t lane = first + pop_lane(&bits);
            if (lane < count && lane != likeliest && lanes[lane] <= best->budget)
                challenge(best, pass, scorer, probe->pattern, base + lane);
        }
}

/* A candidate for the best window of these probes that starts from `begin` to before `end`. */
INLINE void add_best(Pass *pass, const Scorer *scorer, const Probe *probe, const Probe *last,
                     size_t begin, size_t end) {
    const Pattern *pattern = &scorer->patterns[probe->pattern];
    Best best = {0};
    set_score(&best, pattern, pattern->threshold);
    /* Leave out the windows that run into the separator before the next record. */
    size_t limit = end < pass->owned ? end - 1 : pass->length;
    size_t stop = limit < pattern->rows ? 0 : limit - pattern->rows;
    stop = stop < end ? stop : end;
    for (; probe < last; probe++)
        for (size_t base = begin; base < stop; base += LANES)
            if (!all_invalid(pass->pairs + base))
                improve(&best, pass, scorer, probe, base,
                        stop - base < LANES ? stop - base : LANES);
    if (best.found)
        add_candidate(pass, best.start, best.pattern);
}

/* One motif at a time goes through all the records, so that its weights stay in the cache. */
static TARGET void sift_best(Pass *pass, const Scorer *scorer, const int64_t *bounds,
                             size_t count) {
    const Probe *end = pass->probes + pass->probe_count;
    for (const Probe *first = pass->probes, *last = first; first < end; first = last) {
        while (last < end && last->pattern / 2 == first->pattern / 2)
            last++;
        for (size_t i = 0; i + 1 < count; i++)
            add_best(pass, scorer, first, last, (size_t)bounds[i], (size_t)bounds[i + 1]);
    }
}

/* ---- Spelling ---- */

/* Each hit's word in the motif's direction, padded with NUL to `width`, a multiple of 16. */
static TARGET void spell_words(const Pattern *patterns, const uint8_t *pairs, const uint64_t *hits,
                               size_t count, char *words, size_t width) {
    static const char first_letters[2][17] = {"AAAACCCCGGGGTTTT", "TTTTGGGGCCCCAAAA"};
    static const uint8_t orders[48] = {0,  1,  2,  3,  4,  5,  6, 7, 8, 9, 10, 11, 12, 13, 14, 15,
                                       15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5,  4,  3,  2,  1,  0};
    for (size_t i = 0; i < count; i++) {
        int length = (int)patterns[(uint32_t)hits[i]].rows + 1, minus = -(int)(hits[i] & 1);
        const uint8_t *window = pairs + (hits[i] >> 32);
        Vector letters = load_table((const uint8_t *)first_letters[-minus]);
        for (int done = 0; done < (int)width; done += 16, words += 16) {
            /* The minus strand is read backward, from the end of the letters still to come. */
            int left = length > done ? length - done : 0, taken = left < 16 ? left : 16;
            Vector read = load_table(window + ((done & ~minus) | ((left - taken) & minus))) & 15;
            Vector ordered = look_up(read, load_table(orders + ((32 - taken) & minus)));
            Vector inside = (Vector)(load_table(orders) < splat((uint8_t)taken));
            Vector spelt = look_up(letters, ordered) & inside;
            memcpy(words, &spelt, 16);
        }
    }
}
