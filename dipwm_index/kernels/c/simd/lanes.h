/* What the vector loops share, beyond the primitives. */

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

/* 255 in each lane but the first `count`. */
INLINE Vector lanes_past(size_t count) {
    static const uint8_t past[2 * WIDTH] = {[WIDTH... 2 * WIDTH - 1] = 255};
    return load(past + WIDTH - (count < WIDTH ? count : WIDTH));
}

/* Like `at_most`, for 64 bytes. */
INLINE uint64_t at_most_of_64(const void *bytes, uint8_t high) {
    uint64_t bits = 0;
    UNROLL
    for (int i = 0; i < 64; i += WIDTH)
        bits |= at_most(load((const uint8_t *)bytes + i), splat(high)) << i;
    return bits;
}

/* Of LANES pairs. */
INLINE bool all_invalid(const uint8_t *pairs) {
    if (__builtin_expect(!(*pairs & INVALID), 1))
        return false;
    Vector least = load(pairs);
    UNROLL
    for (int v = 1; v < VECTORS; v++)
        least = minimum(least, load(pairs + v * WIDTH));
    return !at_most(least, splat(INVALID - 1));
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

/* The greatest sum of a window that reaches `score`, which may be INT64_MIN. */
INLINE uint8_t budget_for(const Pattern *pattern, int64_t score) {
    uint64_t steps = ((uint64_t)pattern->highest - (uint64_t)score) / (uint64_t)pattern->unit;
    return steps < 255 ? (uint8_t)steps : 255;
}
