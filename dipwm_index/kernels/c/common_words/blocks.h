/* With substitutions: all the endings of a prefix at once, as a bitmap. The first four of the eight
 * letters choose a row, and the last four a bit of it; both are coded like `quads`. */

typedef uint64_t BitRow __attribute__((vector_size(32)));

enum { QUADS = 256, MISS_BITS = 26 };
/* Where the changes of 0, 1, 2, 3 and 4 letters start among those of a quad. */
static const unsigned shell_starts[] = {0, 1, 13, 67, 175, QUADS};

typedef struct {
    BitRow balls[5][QUADS]; /* by errors and quad, the quads that are within them */
    BitRow near[QUADS];     /* the endings that are within the errors of one sequence */
    BitRow alive[QUADS];
    /* Each ending's count of the sequences that it misses, which overflows at one too many. */
    BitRow misses[QUADS * MISS_BITS];
    uint32_t live[QUADS];    /* the rows that have an ending alive */
    uint32_t changes[QUADS]; /* by the letters that they change, times the size of a row */
    uint32_t order[];
} Endings;

APART void prepare_block(Endings *block) {
    unsigned filled[5] = {0};
    memset(block->balls, 0, sizeof block->balls);
    for (unsigned quad = 0; quad < QUADS; quad++) {
        int letters = __builtin_popcount((quad | quad >> 4) & 15);
        block->changes[shell_starts[letters] + filled[letters]++] = quad * sizeof(BitRow);
        block->balls[0][quad][quad / 64] = (uint64_t)1 << quad % 64;
    }
    for (size_t errors = 1; errors < 5; errors++)
        for (unsigned quad = 0; quad < QUADS; quad++)
            for (unsigned i = 0; i < shell_starts[2]; i++)
                block->balls[errors][quad] |=
                    block->balls[errors - 1][quad ^ block->changes[i] / sizeof(BitRow)];
}

/* Mark the endings that are within `errors` of this one, and return the rows that it took. Rows are
 * reached by their offsets in bytes, which saves a shift for each. */
INLINE int64_t mark(Endings *block, unsigned row, unsigned bit, int errors) {
    const int shells = errors < 4 ? errors : 4;
    const size_t offset = row * sizeof(BitRow);
    char *near = (char *)block->near;
    block->near[row] |= block->balls[shells][bit];
    for (int shell = 1; shell <= shells; shell++) {
        const BitRow ball = block->balls[errors - shell < 4 ? errors - shell : 4][bit];
        for (unsigned i = shell_starts[shell]; i < shell_starts[shell + 1]; i += 3)
            for (unsigned j = 0; j < 3; j++)
                *(BitRow *)(near + (offset ^ block->changes[i + j])) |= ball;
    }
    return shell_starts[shells + 1];
}

/* An unknown letter is an error whichever letter faces it. */
APART int64_t mark_any(Endings *block, unsigned row, unsigned bit, unsigned unknown, int errors) {
    if (errors < 0)
        return 1;
    if (!unknown)
        return mark(block, row, bit, errors);
    const unsigned place = (unsigned)__builtin_ctz(unknown);
    int64_t work = 0;
    for (unsigned change = 0; change < 4; change++) {
        unsigned bits = (change / 2 << 4 | change % 2) << place % 4;
        work += mark_any(block, row ^ (place < 4 ? bits : 0), bit ^ (place < 4 ? 0 : bits),
                         unknown & (unknown - 1), errors - 1);
    }
    return work;
}

/* Fill `near` for one sequence, and return the work. Windows with the same errors left go together,
 * which keeps the branches foreseeable. */
APART int64_t mark_sequence(Endings *block, const Texts *texts, size_t sequence,
                            const Spread *prefix, size_t depth, int errors) {
    const uint8_t *quads = texts->quads + depth, *unknown = texts->unknown + depth;
    int64_t work = pass_work(texts, sequence, prefix);
    memset(block->near, 0, sizeof block->near);
    for (size_t start = (size_t)texts->spans[sequence][0];
         start < (size_t)texts->spans[sequence][1]; start += 64) {
        uint8_t spent[64];
        uint64_t none_left = 0, one_left = 0, others = 0;
        UNROLL
        for (size_t i = 0; i < 64; i += WIDTH) {
            Vector wrong = mismatches(texts, prefix, start + i);
            Vector known = wrong | (Vector)(load(unknown + start + i) != 0);
            store(spent + i, wrong);
            none_left |= at_most(known - (uint8_t)errors, splat(0)) << i;
            one_left |= at_most(known - (uint8_t)(errors ? errors - 1 : 128), splat(0)) << i;
            others |= at_most(wrong, splat((uint8_t)errors)) << i;
        }
        others &= ~(none_left | one_left);
        work += 40 + 3 * __builtin_popcountll(none_left) + 16 * __builtin_popcountll(one_left);
        while (none_left) {
            size_t place = start + pop_lane(&none_left);
            block->near[quads[place]] |= block->balls[0][quads[place + 4]];
        }
        while (one_left) {
            size_t place = start + pop_lane(&one_left);
            mark(block, quads[place], quads[place + 4], 1);
        }
        while (others) {
            size_t lane = pop_lane(&others), place = start + lane;
            work += 30 + mark_any(block, quads[place], quads[place + 4], unknown[place],
                                  errors - spent[lane]);
        }
    }
    return work;
}

INLINE bool any_in(const BitRow *row) { return (*row)[0] | (*row)[1] | (*row)[2] | (*row)[3]; }

/* Count a miss for each ending that is not near, and return how many of the live rows still live.
 */
INLINE size_t count_misses(Endings *block, int bits, size_t rows) {
    size_t kept = 0;
    for (size_t i = 0; i < rows; i++) {
        const size_t row = block->live[kept] = block->live[i];
        BitRow carry = ~block->near[row];
        for (int bit = 0; bit < bits; bit++) {
            block->misses[row * bits + bit] ^= carry;
            carry &= ~block->misses[row * bits + bit];
        }
        BitRow alive = block->alive[row] &= ~carry;
        kept += any_in(&alive);
    }
    return kept;
}

INLINE bool at_most_alive(const Endings *block, size_t rows, int64_t few) {
    few -= (int64_t)rows;
    for (size_t i = 0; i < rows && few >= 0; i++, few++)
        for (size_t part = 0; part < 4; part++)
            few -= __builtin_popcountll(block->alive[block->live[i]][part]);
    return few >= 0;
}

/* Try one word on the sequences that have not had their turn, of which it may miss so many. */
APART void finish_word(SearchOutput *output, const Endings *block, Node word, size_t turn,
                       int64_t spare) {
    const Texts *texts = output->texts;
    SearchParameters *params = output->params;
    Spread letters;
    spread(&letters, word, (size_t)params->length);
    for (; spare >= 0 && (size_t)spare < texts->count - turn; turn++) {
        spare -= first_within(texts, block->order[turn], &letters, params->errors) < 0;
        params->work += pass_work(texts, block->order[turn], &letters);
    }
    int64_t total = 0;
    for (size_t sequence = 0; spare >= 0 && total <= params->bound && sequence < texts->count;
         sequence++) {
        total += least_mismatches(texts, sequence, &letters);
        params->work += pass_work(texts, sequence, &letters);
    }
    if (spare >= 0 && (params->bound < 0 || total <= params->bound))
        add_word(output, word, total);
}

/* The sequences that are furthest from the prefix come first: they have the fewest endings near,
 * which are the quickest to mark and leave the fewest alive. */
INLINE void order_sequences(Endings *block, const uint8_t *distances, size_t count, size_t depth) {
    uint32_t starts[MAX_COMMON + 2] = {0};
    for (size_t i = 0; i < count; i++)
        starts[depth - distances[i] + 1]++;
    for (size_t i = 0; i < depth; i++)
        starts[i + 1] += starts[i];
    for (uint32_t i = 0; i < count; i++)
        block->order[starts[depth - distances[i]]++] = i;
}

/* Return how many rows are alive: all. */
INLINE size_t start_counting(Endings *block, int bits, uint32_t spare) {
    memset(block->alive, 0xff, sizeof block->alive);
    for (uint32_t row = 0; row < QUADS; row++) {
        block->live[row] = row;
        for (int bit = 0; bit < bits; bit++)
            block->misses[row * bits + bit] = (BitRow){0} - (~spare >> bit & 1);
    }
    return QUADS;
}

APART void finish_rows(SearchOutput *output, const Endings *block, Node prefix, size_t rows,
                       int bits, size_t turn) {
    const size_t depth = (size_t)output->params->length - BLOCK_LETTERS;
    while (rows-- && !must_stop(output)) {
        const uint64_t row = block->live[rows];
        for (size_t i = 0; i < 4; i++)
            for (uint64_t endings = block->alive[row][i]; endings;) {
                uint64_t quad = 64 * i + pop_lane(&endings), spare = 0;
                for (int bit = 0; bit < bits; bit++)
                    spare |= (~block->misses[row * bits + bit][i] >> quad % 64 & 1) << bit;
                Node word = {prefix.high | (row / 16 | (quad & 0xf0)) << depth,
                             prefix.low | (row % 16 | quad % 16 << 4) << depth, 0};
                finish_word(output, block, word, turn, (int64_t)spare);
            }
    }
}

/* A bitmap for one sequence after another, until it is quicker to try the survivors one by one.
 * With a bound and no quorum, what is counted is distance: a word that misses a sequence with 0, 1
 * and 2 errors is 3 or more away. `distances` are those of the prefix. */
APART void finish_block(SearchOutput *output, Endings *block, Node prefix,
                        const uint8_t *distances) {
    const Texts *texts = output->texts;
    SearchParameters *params = output->params;
    const bool totals = params->bound >= 0 && !params->quorum;
    const size_t depth = (size_t)params->length - BLOCK_LETTERS;
    const int most = (int)(totals ? params->bound / (int64_t)texts->count + 1 : params->errors);
    int64_t spare = totals ? params->bound : (int64_t)texts->count - params->quorum, few = 0;
    for (size_t i = 0; totals && i < texts->count; i++)
        spare -= distances[i];
    const int bits = bits_for((uint32_t)spare);
    size_t turn = 0, rows = spare < 0 ? 0 : start_counting(block, bits, (uint32_t)spare);
    Spread letters;
    spread(&letters, prefix, depth);
    order_sequences(block, distances, texts->count, depth);
    for (; turn < texts->count && !at_most_alive(block, rows, few) && !*output->stop; turn++) {
        const size_t sequence = block->order[turn];
        for (int errors = totals ? distances[sequence] : most; errors <= most; errors++) {
            int64_t work = mark_sequence(block, texts, sequence, &letters, depth, errors);
            work += QUADS + 2 * (int64_t)rows * (bits + 1);
            rows = bits ? count_misses(block, bits, rows) : count_misses(block, 0, rows);
            few = totals ? 0 : work / (2 * pass_work(texts, sequence, &letters));
            params->work += work;
        }
    }
    finish_rows(output, block, prefix, rows, bits, totals ? texts->count : turn);
}
