/* The cores engine: a table by TABLE_LETTERS letters has a bit for each of eight patterns. */

/* A motif may end before the last letters, so an N among those must not spoil the first. */
INLINE void read_letters(const uint8_t *restrict pairs, uint16_t *restrict words) {
    _Static_assert(TABLE_LETTERS == 8, "four pairs fill a word");
    for (int i = 0; i < LANES; i++)
        words[i] = (uint16_t)(pairs[i] << 12 | (pairs[i + 2] & 15) << 8 | (pairs[i + 4] & 15) << 4 |
                              (pairs[i + 6] & 15));
}

static TARGET void prefilter_cores(Pass *pass, const uint8_t *table, const int64_t moves[8]) {
    Pass local = *pass;
    for (size_t base = 0; base < local.length && local.count <= local.capacity; base += LANES) {
        if (all_invalid(local.pairs + base))
            continue;
        uint16_t words[LANES];
        uint8_t found[LANES];
        read_letters(local.pairs + base, words);
        UNROLL
        for (int i = 0; i < LANES; i++)
            found[i] = table[words[i]];
        for (size_t first = 0; first < LANES; first += 64)
            for (uint64_t lanes = ~at_most_of_64(found + first, 0); lanes;) {
                size_t lane = first + pop_lane(&lanes);
                for (uint64_t bits = found[lane]; bits;) {
                    /* A window that would start before the chunk wraps round to a huge number. */
                    uint64_t window = ((base + lane) << 32) + (uint64_t)moves[pop_lane(&bits)];
                    if (window >> 32 < local.owned && local.count++ < local.capacity)
                        local.candidates[local.count - 1] = window;
                }
            }
    }
    pass->count = local.count;
}
