/* The prefilters of `match` in which each lane is a stretch of the text. For substitutions and
 * edits a lane is a single bit: a plane has a vector for each column, with a bit for each stretch
 * whose letter in that column is in the plane's set. */

INLINE Vector sets_of(Vector text) {
    static const uint8_t by_number[16] = {1, 2, 4, 8};
    Vector numbers = letter_numbers(text);
    Vector known = look_up(load_table(by_number), numbers & 3) & (Vector)(numbers < 4);
    return known | ((Vector)(text == '>') & (uint8_t)BOUNDARY);
}

static TARGET void encode_sets(const uint8_t *text, size_t length, uint8_t *sets) {
    size_t i = 0;
    for (; i + WIDTH <= length; i += WIDTH)
        store(sets + i, sets_of(load(text + i)));
    uint8_t tail[WIDTH] = {0};
    memcpy(tail, text + i, length - i);
    store(tail, sets_of(load(tail)));
    memcpy(sets + i, tail, length - i);
}

/* Lane n has the `stride` ends from first + n * stride on, and `reach` columns on each side. */
typedef struct {
    Vector *planes;
    size_t first, stride, reach, columns;
} Tile;

INLINE Vector *plane(const Tile *tile, unsigned set) { return tile->planes + set * tile->columns; }

/* Exchange the bits of b under the mask with those of a that are `shift` higher. */
INLINE void swap_bits(Vector *a, Vector *b, int shift, uint8_t mask) {
    Vector differing = ((Vector)((Words)*a >> shift) ^ *b) & mask;
    *b ^= differing;
    *a ^= (Vector)((Words)differing << shift);
}

/* From the sets of eight stretches to a byte for each of the four letters. */
INLINE void slice(const uint8_t *text, size_t start, size_t stride, size_t limit, Vector out[4]) {
    UNROLL
    for (size_t i = 0; i < 4; i++) {
        size_t low = start + i * stride, high = low + 4 * stride;
        out[i] = (load(text + (low < limit ? low : limit)) & 15) |
                 (Vector)((Words)(load(text + (high < limit ? high : limit)) & 15) << 4);
    }
    swap_bits(&out[0], &out[1], 1, 0x55);
    swap_bits(&out[2], &out[3], 1, 0x55);
    swap_bits(&out[0], &out[2], 2, 0x33);
    swap_bits(&out[1], &out[3], 2, 0x33);
}

/* Turn 16 rows of WIDTH columns into 16 bytes of each column. */
INLINE void turn(Vector rows[16], uint8_t *columns) {
    transpose(rows, 16);
    for (int column = 0; column < WIDTH; column++)
        memcpy(columns + column * WIDTH, (uint8_t *)&rows[column % 16] + column / 16 * 16, 16);
}

APART void fill_planes(const Tile *tile, const uint8_t *text, size_t limit, unsigned sets) {
    for (size_t part = 0; part < WIDTH; part += 16)
        for (size_t column = 0; column < tile->columns; column += WIDTH) {
            Vector rows[4][16], letters[4];
            for (size_t row = 0; row < 16; row++) {
                size_t start = tile->first + 8 * (part + row) * tile->stride - tile->reach;
                slice(text, start + column, tile->stride, limit, letters);
                UNROLL
                for (int letter = 0; letter < 4; letter++)
                    rows[letter][row] = letters[letter];
            }
            for (int letter = 0; letter < 4; letter++)
                turn(rows[letter], (uint8_t *)(plane(tile, 1u << letter) + column) + part);
        }
    for (unsigned set = 3; set < SETS; set++)
        for (size_t column = 0; sets >> set & 1 && set & (set - 1) && column < tile->columns;
             column++) {
            Vector any = {0};
            for (unsigned letter = 1; letter < SETS; letter *= 2)
                any |= plane(tile, letter)[column] & splat(set & letter ? 0xff : 0);
            plane(tile, set)[column] = any;
        }
}

INLINE bool any_bit(Vector bits) { return at_most(splat(1), bits); }

APART void add_lanes(const Tile *tile, uint32_t query, size_t column, Vector bits, Ends *ends) {
    for (size_t i = 0; i < WIDTH / 8; i++)
        for (uint64_t lanes = ((Words)bits)[i]; lanes;)
            add_end(ends, query,
                    tile->first + (64 * i + pop_lane(&lanes)) * tile->stride + column -
                        tile->reach);
}

/* A number in each lane, as a vector for each of its bits. */
INLINE void set_counter(Vector *counter, int bits, uint32_t value) {
    UNROLL
    for (int bit = 0; bit < bits; bit++)
        counter[bit] = splat(value >> bit & 1 ? 0xff : 0);
}

/* Add one in the lanes of `carry`, and return those that overflow. */
INLINE Vector count_up(Vector *counter, int bits, Vector carry) {
    UNROLL
    for (int bit = 0; bit < bits; bit++) {
        counter[bit] ^= carry;
        carry &= ~counter[bit];
    }
    return carry;
}

/* The counter starts so that one mismatch too many makes it overflow. */
INLINE void filter_substitutions(const Search *search, const Tile *tile, uint32_t number, int bits,
                                 Ends *ends) {
    const Query *query = &search->queries[number];
    const uint8_t *letters = search->letters + query->first_letter;
    const ptrdiff_t step = step_of(number);
    for (size_t column = tile->reach; column < tile->reach + tile->stride; column += 2) {
        Vector counters[2][16], failed[2] = {{0}, {0}};
        for (int c = 0; c < 2; c++)
            set_counter(counters[c], bits, ~query->errors);
        for (uint32_t row = 0; row < query->rows; row++) {
            const Vector *matches = plane(tile, letters[row]) + column - row * step;
            for (int c = 0; c < 2; c++)
                failed[c] |= count_up(counters[c], bits, ~matches[c]);
        }
        if (any_bit(~(failed[0] & failed[1])))
            for (size_t c = 0; c < 2; c++)
                add_lanes(tile, number, column + c, ~failed[c], ends);
    }
}

/* Myers's recurrence for one cell of every lane, where it needs no carries. The steps down a column
 * keep "not up", which saves the negations. */
typedef struct {
    Vector up, down;
} Across;
typedef struct {
    Vector not_up, down;
} Along;

INLINE void cell(Along *along, Across *across, Vector matches) {
    Vector level = matches | along->down | across->down;
    Across next = {along->down | (~level & along->not_up), level & ~along->not_up};
    *along = (Along){(level | across->up) & ~across->down, level & across->up};
    *across = next;
}

/* The counter holds the edits, less those allowed, less one: it is negative for a candidate. */
INLINE void filter_edits(const Search *search, const Tile *tile, uint32_t number, int bits,
                         Ends *ends) {
    const Query query = search->queries[number];
    const uint8_t *letters = search->letters + query.first_letter;
    const ptrdiff_t step = step_of(number);
    const size_t lead = query.rows + query.errors;
    Along *rows = (Along *)plane(tile, SETS);
    memset(rows, 0, query.rows * sizeof *rows);
    Vector counter[16];
    set_counter(counter, bits, query.rows - query.errors - 1);
    size_t column = step > 0 ? tile->reach - lead : tile->reach + tile->stride - 1 + lead;
    for (size_t done = 0; done < lead + tile->stride; done += 2) {
        Across across[2] = {{{0}, {0}}, {{0}, {0}}};
        for (uint32_t row = query.rows; row--;) {
            const Vector *matches = plane(tile, letters[row]) + column;
            Along along = rows[row];
            cell(&along, &across[0], matches[0]);
            cell(&along, &across[1], matches[step]);
            rows[row] = along;
        }
        UNROLL
        for (int c = 0; c < 2; c++, column += (size_t)step) {
            Vector change = across[c].up | across[c].down;
            UNROLL
            for (int bit = 0; bit < bits; bit++) {
                Vector carry = change & (counter[bit] ^ across[c].down);
                counter[bit] ^= change;
                change = carry;
            }
            if (any_bit(counter[bits - 1]) && column - tile->reach < tile->stride)
                add_lanes(tile, number, column, counter[bits - 1], ends);
        }
    }
}

/* A counter of a constant size stays in registers. */
APART void filter_tile(const Search *search, const Tile *tile, uint32_t number, Ends *ends) {
    const Query *query = &search->queries[number];
    int bits = bits_for(query->errors);
    if (search->metric != SUBSTITUTIONS) {
        bits = 1 + bits_for(query->errors | (query->rows - query->errors - 1));
        bits <= 5   ? filter_edits(search, tile, number, 5, ends)
        : bits <= 8 ? filter_edits(search, tile, number, 8, ends)
                    : filter_edits(search, tile, number, 15, ends);
    } else {
        bits <= 1   ? filter_substitutions(search, tile, number, 1, ends)
        : bits <= 2 ? filter_substitutions(search, tile, number, 2, ends)
        : bits <= 4 ? filter_substitutions(search, tile, number, 4, ends)
                    : filter_substitutions(search, tile, number, 14, ends);
    }
}

/* ---- Subsequences, in lanes of 16 bits ---- */

typedef int16_t Seaweeds __attribute__((vector_size(WIDTH), may_alias));
enum { SEAWEED_LANES = WIDTH / 2 };

/* Tiskin's seaweeds: each column sends its number down the rows. A row takes it in exchange
 * for its own at a match, or if it is the older. Then the longest common subsequence of the word
 * and any window that ends here is the number of rows that hold a column of that window. */
APART void comb(const Search *search, const Tile *tile, uint32_t number, Ends *ends) {
    const Query query = search->queries[number];
    const uint8_t *letters = search->letters + query.first_letter;
    const Seaweeds *columns = (const Seaweeds *)tile->planes, none = {0};
    const int16_t window = (int16_t)query.window, needed = (int16_t)(query.length - query.errors);
    const ptrdiff_t step = step_of(number);
    Seaweeds *rows = (Seaweeds *)plane(tile, SETS);
    memset(rows, 0, query.length * sizeof *rows);
    size_t column = step > 0 ? tile->reach - window : tile->reach + tile->stride - 1 + window;
    for (int now = 1; now <= window + (int)tile->stride; now += 2, column += 2 * (size_t)step) {
        Seaweeds falling[2], outside[2], inside[2], sets[2];
        for (int c = 0; c < 2; c++) {
            falling[c] = none + (int16_t)(now + c);
            outside[c] = none + (int16_t)(now + c > window ? now + c - window : 0);
            inside[c] = none, sets[c] = columns[column + c * step];
        }
        for (uint32_t row = query.length; row--;) {
            Seaweeds held = rows[row], letter = (Seaweeds)splat(letters[row]);
            UNROLL
            for (int c = 0; c < 2; c++) {
                Seaweeds passes = ((letter & sets[c]) == 0) & (falling[c] > held);
                Seaweeds exchanged = (held ^ falling[c]) & ~passes;
                held ^= exchanged, falling[c] ^= exchanged;
                inside[c] -= held > outside[c];
            }
            rows[row] = held;
        }
        for (int c = 0; c < 2; c++) {
            size_t place = column + c * step - tile->reach;
            if (any_bit((Vector)(inside[c] >= needed)) && place < tile->stride)
                for (size_t lane = 0; lane < SEAWEED_LANES; lane++)
                    if (inside[c][lane] >= needed)
                        add_end(ends, number, tile->first + lane * tile->stride + place);
        }
    }
}

APART void fill_columns(const Tile *tile, const uint8_t *text, size_t limit) {
    int16_t(*columns)[SEAWEED_LANES] = (void *)tile->planes;
    for (size_t lane = 0; lane < SEAWEED_LANES; lane++)
        for (size_t column = 0; column < tile->columns; column++) {
            size_t place = tile->first + lane * tile->stride - tile->reach + column;
            columns[column][lane] = text[place < limit ? place : limit];
        }
}

static TARGET void prefilter_ends(const Search *search, const Lanes *lanes, Ends *ends) {
    const bool combing = search->metric == SUBSEQUENCE;
    const size_t count = combing ? SEAWEED_LANES : 8 * WIDTH, limit = ends->last + lanes->reach;
    Tile tile = {.planes = (Vector *)lanes->scratch, .first = ends->first, .reach = lanes->reach};
    for (; tile.first < ends->last; tile.first += count * tile.stride) {
        size_t enough = ((ends->last - tile.first) / count + 2) / 2 * 2;
        tile.stride = enough < lanes->stride ? enough : lanes->stride;
        tile.columns = (tile.stride + 2 * tile.reach + 63) / 64 * 64;
        combing ? fill_columns(&tile, search->text, limit)
                : fill_planes(&tile, search->text, limit, lanes->sets);
        for (size_t i = 0; i < lanes->count && ends->count <= ends->capacity; i++)
            (combing ? comb : filter_tile)(search, &tile, lanes->chosen[i], ends);
    }
}
