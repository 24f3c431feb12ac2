/* The inner loops of the words engine, whose lanes are places where the automaton is in the same
 * state. It tries prefilters on LANES of them at a time. */

/* ---- Trying prefilters ---- */

/* Which prefilter survives how many rows is a matter of chance, and a branch on it would cost more
 * than the rows. So some trials go through each step together, and a bit says which are left. */
enum { WORDS = LANES / 64, TRIALS = 64 / WORDS };

/* Trial n is the nth prefilter on the same columns. */
typedef struct {
    const Prefilter *prefilters;
    const uint8_t *columns;
    int vectors; /* a constant number of them keeps the sums in registers */
    /* The lanes are the first `slots` of these. */
    const uint32_t *places;
    unsigned slots;
} Trials;

INLINE void add_rows(Vector *sums, int vectors, const uint8_t *columns, const Row *rows,
                     int count) {
    UNROLL_IF_WIDE
    for (int i = 0; i < count; i++) {
        Vector table = load_table(rows[i].shortfalls);
        const uint8_t *pairs = columns + rows[i].column;
        UNROLL
        for (int v = 0; v < vectors; v++)
            sums[v] = add_saturated(sums[v], look_up(table, load(pairs + v * WIDTH)));
    }
}

/* A prefilter's rows up to its depth. Sums start so high that every budget ends at the same number.
 */
INLINE void add_first_rows(Vector *sums, int vectors, const uint8_t *columns, const Row *rows,
                           const Prefilter *prefilter) {
    Vector table =
        add_saturated(load_table(rows->shortfalls), splat(MAX_BUDGET - prefilter->budget));
    UNROLL
    for (int v = 0; v < vectors; v++)
        sums[v] = look_up(table, load(columns + rows->column + v * WIDTH));
    add_rows(sums, vectors, columns, rows + 1, STEP - 1);
    for (const Row *row = rows + STEP, *end = rows + prefilter->depth; row < end; row += STEP)
        add_rows(sums, vectors, columns, row, STEP);
}

/* Which slot of a queue a lane holds: `transpose` stays within each 16 bytes. */
INLINE unsigned slot_of(unsigned lane) {
    return lane / WIDTH * WIDTH + lane % 16 / 2 * (WIDTH / 8) + lane % WIDTH / 16 * 2 + lane % 2;
}

/* Pass on the lanes of the `done` trials that are within their budgets. */
INLINE void pass_on(Pass *pass, Trials trials, Vector (*sums)[VECTORS], uint64_t done) {
    uint64_t survivors[TRIALS * WORDS], left = 0;
    while (done) {
        unsigned n = pop_lane(&done);
        UNROLL
        for (int word = 0; word < trials.vectors * WIDTH / 64; word++) {
            uint64_t bits = at_most_of_64(sums[n] + word * (64 / WIDTH), MAX_BUDGET);
            survivors[n * WORDS + word] = bits;
            left |= (uint64_t)(bits != 0) << (n * WORDS + word);
        }
    }
    Pass local = *pass;
    while (left)
        for (uint64_t round = left; round;) {
            unsigned word = pop_lane(&round), lane = word % WORDS * 64 + pop_lane(&survivors[word]);
            const Prefilter *prefilter = trials.prefilters + word / WORDS;
            left ^= (uint64_t)!survivors[word] << word;
            /* A window that would start before the chunk wraps round to a huge number. */
            size_t start = STRIDE * (size_t)trials.places[slot_of(lane)] - prefilter->offset;
            if (start < local.owned && slot_of(lane) < trials.slots)
                add_candidate(&local, start, prefilter->pattern);
        }
    pass->count = local.count;
}

INLINE void prefetch_step(const Row *rows) {
    __builtin_prefetch(rows);
    __builtin_prefetch((const char *)(rows + STEP) - 1);
}

/* Take the first `count` trials through their rows, for as long as they have a lane left. */
INLINE void run_trials(Pass *pass, Trials trials, unsigned count) {
    const Row *rows = pass->rows;
    Vector stored[TRIALS][VECTORS], sums[VECTORS];
    uint64_t left = 0, done = 0;
    for (unsigned n = 0; n < count; n++) {
        const Prefilter *prefilter = trials.prefilters + n;
        add_first_rows(sums, trials.vectors, trials.columns, rows + prefilter->first_row,
                       prefilter);
        left |= (uint64_t)store_sums(stored[n], sums, trials.vectors) << n;
    }
    for (unsigned added = 0; left; added += STEP) {
        uint64_t open = 0;
        for (uint64_t round = left; round;) {
            unsigned n = pop_lane(&round);
            const Prefilter *prefilter = trials.prefilters + n;
            open |= (uint64_t)(prefilter->depth + added < prefilter->rows) << n;
            prefetch_step(rows + prefilter->first_row + prefilter->depth + added);
        }
        done |= left & ~open;
        for (left = 0; open;) {
            unsigned n = pop_lane(&open);
            const Prefilter *prefilter = trials.prefilters + n;
            UNROLL
            for (int v = 0; v < trials.vectors; v++)
                sums[v] = stored[n][v];
            add_rows(sums, trials.vectors, trials.columns,
                     rows + prefilter->first_row + prefilter->depth + added, STEP);
            left |= (uint64_t)store_sums(stored[n], sums, trials.vectors) << n;
        }
    }
    pass_on(pass, trials, stored, done);
}

INLINE void prefetch_rows(const Pass *pass, const Prefilter *first, const Prefilter *end) {
    for (const Prefilter *prefilter = first; prefilter < end && prefilter < first + TRIALS;
         prefilter++)
        prefetch_step(pass->rows + prefilter->first_row);
}

/* Run all the prefilters up to `end` on the same columns. */
INLINE void run_prefilters(Pass *pass, Trials trials, const Prefilter *end) {
    for (; end - trials.prefilters > 0; trials.prefilters += TRIALS) {
        size_t count = (size_t)(end - trials.prefilters);
        if (count > TRIALS)
            prefetch_rows(pass, trials.prefilters + TRIALS, end);
        run_trials(pass, trials, count < TRIALS ? (unsigned)count : TRIALS);
    }
}

/* ---- The automaton ---- */

_Static_assert(STRIDE == 4 && STATE_LETTERS == 5, "a place is a byte of the packed text");

/* Four letters a byte, the first on top, after BEHIND letters of padding. */
INLINE void pack(const uint8_t *restrict pairs, size_t length, uint8_t *restrict packed) {
    memset(packed, 0, BEHIND / 4);
    for (size_t i = 0; i < length / 4 + 16; i++) {
        uint32_t four;
        memcpy(&four, pairs + 4 * i, 4);
        packed[BEHIND / 4 + i] = (uint8_t)(four << 4 | (four >> 16 & 15));
    }
}

/* Turn the 32 letters at WIDTH places into a vector for each of their pairs. */
INLINE void gather_columns(const uint8_t *packed, const uint32_t *places, uint8_t *columns) {
    Vector planes[8];
    UNROLL
    for (int v = 0; v < 8; v++) {
        Words contexts;
        UNROLL
        for (int i = 0; i < WIDTH / 8; i++)
            contexts[i] = load_eight(packed + places[v * WIDTH / 8 + i]);
        planes[v] = (Vector)contexts;
    }
    transpose(planes, 8);
    UNROLL
    for (int byte = 0; byte < 8; byte++, columns += 4 * LANES) {
        Words letters = (Words)planes[byte];
        store(columns, (Vector)(letters >> 4) & 15);
        store(columns + LANES, (Vector)(letters >> 2) & 15);
        store(columns + 2 * LANES, planes[byte] & 15);
        if (byte < 7)
            store(columns + 3 * LANES,
                  ((Vector)(letters << 2) & 12) | ((Vector)((Words)planes[byte + 1] >> 6) & 3));
    }
}

/* Try the `count` places that wait in `state` against each pattern with that core word. */
APART void flush(Pass *pass, const Automaton *automaton, unsigned state, unsigned count) {
    if (!count || state == STATES ||
        automaton->first_prefilter[state] == automaton->first_prefilter[state + 1])
        return;
    const Prefilter *first = pass->prefilters + automaton->first_prefilter[state];
    const Prefilter *end = pass->prefilters + automaton->first_prefilter[state + 1];
    for (const Prefilter *prefilter = first; prefilter < end && prefilter < first + 4 * TRIALS;
         prefilter += 5)
        __builtin_prefetch(prefilter);
    uint32_t *places = automaton->waiting + state * LANES;
    unsigned lanes = count <= LANES / 4 ? LANES / 4 : count <= LANES / 2 ? LANES / 2 : LANES;
    for (unsigned i = count; i < lanes; i++)
        places[i] = places[0];
    _Alignas(64) uint8_t columns[2 * SPAN * LANES];
    for (unsigned from = automaton->wide ? 0 : BEHIND - NEAR; from <= SPAN; from += SPAN)
        for (unsigned i = 0; i < lanes; i += WIDTH)
            gather_columns(automaton->packed + from / 4, places + i, columns + from * LANES + i);
    prefetch_rows(pass, first, end);
    if (lanes == LANES)
        run_prefilters(pass, (Trials){first, columns, VECTORS, places, count}, end);
    else if (lanes == LANES / 2)
        run_prefilters(pass, (Trials){first, columns, VECTORS / 2, places, count}, end);
    else
        run_prefilters(pass, (Trials){first, columns, VECTORS / 4, places, count}, end);
}

/* The state at each place among LANES letters. Only the first pair must be valid, since the motif
 * may end after it. */
INLINE void find_states(const uint8_t *restrict pairs, uint32_t *restrict states) {
    for (int i = 0; i < LANES / STRIDE; i++) {
        uint32_t four;
        memcpy(&four, pairs + 4 * i, 4);
        uint32_t state = (four & 31) << 6 | (four >> 14 & 60) | (four >> 24 & 3);
        states[i] = state < STATES ? state : STATES;
    }
}

INLINE void enqueue(Pass *pass, const Automaton *automaton, uint32_t *restrict waiting,
                    uint8_t *restrict counts, size_t state, uint32_t place) {
    _Static_assert(LANES == 256, "a count wraps to zero when its queue is full");
    uint8_t count = counts[state];
    waiting[state * LANES + count] = place;
    counts[state] = ++count;
    if (__builtin_expect(count == 0, 0))
        flush(pass, automaton, (unsigned)state, LANES);
}

static TARGET void prefilter_words(Pass *pass, const Automaton *automaton) {
    uint8_t counts[STATES + 1] = {0}, accepting[STATES + 1] = {0};
    unsigned accepting_states = 0;
    for (unsigned state = 0; state < STATES; state++) {
        accepting[state] =
            automaton->first_prefilter[state] < automaton->first_prefilter[state + 1];
        accepting_states += accepting[state];
    }
    pack(pass->pairs, pass->length, automaton->packed);
    uint32_t *waiting = automaton->waiting;
    for (uint32_t base = 0; base < pass->length && pass->count <= pass->capacity; base += LANES) {
        if (all_invalid(pass->pairs + base))
            continue;
        uint32_t states[LANES / STRIDE];
        find_states(pass->pairs + base, states);
        if (accepting_states > STATES / 2) {
#pragma GCC unroll 4
            for (uint32_t i = 0; i < LANES / STRIDE; i++)
                enqueue(pass, automaton, waiting, counts, states[i], base / STRIDE + i);
            continue;
        }
        /* With few core words, it pays to drop the other places first. */
        uint8_t kept[LANES / STRIDE];
        size_t kept_count = 0;
        UNROLL
        for (unsigned i = 0; i < LANES / STRIDE; i++) {
            kept[kept_count] = (uint8_t)i;
            kept_count += accepting[states[i]];
        }
        for (size_t k = 0; k < kept_count; k++)
            enqueue(pass, automaton, waiting, counts, states[kept[k]], base / STRIDE + kept[k]);
    }
    for (unsigned state = 0; state < STATES && pass->count <= pass->capacity; state++)
        flush(pass, automaton, state, counts[state]);
}
