/* The vector loops of a genome's index: from packed text to letters, and through its buckets. */

/* Each byte of two vectors that hold a text and the same a byte later, moved on by some bits. */
INLINE Vector bits_from(Vector bytes, Vector next, unsigned bits) {
    Vector kept = splat((uint8_t)(255 << bits));
    return ((Vector)((Words)bytes << bits) & kept) | ((Vector)((Words)next >> (8 - bits)) & ~kept);
}

INLINE Vector letters_at(const uint8_t *bytes, unsigned bits, Vector spelling) {
#define FOUR(n) n, n, n, n
#define SIXTEEN(n) FOUR(n), FOUR(n + 1), FOUR(n + 2), FOUR(n + 3)
    static const uint8_t owners[64] = {SIXTEEN(0), SIXTEEN(4), SIXTEEN(8), SIXTEEN(12)};
    Vector packed = bits_from(load_table(bytes), load_table(bytes + 1), bits);
    Words own = (Words)look_up(packed, load(owners)) & 0x030c30c0030c30c0;
    return look_up(spelling, (Vector)(own | own >> 4) & 15);
}

INLINE void unpack(PackedText packed, int64_t first, int64_t last, unsigned bits, Vector spelling,
                   uint8_t *out) {
    const uint8_t *bytes = packed.bytes + (first >> 2);
    for (; first < last; first += WIDTH, bytes += WIDTH / 4, out += WIDTH)
        store(out, letters_at(bytes, bits, spelling));
}

/* What lies outside the genome becomes separators. */
static TARGET void unpack_text(PackedText packed, const uint8_t alphabet[4],
                               const Excerpt *excerpt) {
    /* A letter's two bits are the top or the bottom ones of a nibble. */
    uint8_t by_nibble[16] = {0};
    for (int number = 0; number < 4; number++)
        by_nibble[number] = by_nibble[4 * number] = alphabet[number];
    const Vector spelling = load_table(by_nibble);
    const int64_t *starts = excerpt->starts, *offsets = excerpt->offsets;
    for (size_t i = 0; i < excerpt->count; i++) {
        __builtin_prefetch(packed.bytes + starts[i + 16 < excerpt->count ? i + 16 : i] / 4);
        uint8_t *out = excerpt->text + offsets[i];
        const int64_t start = starts[i], end = start + offsets[i + 1] - offsets[i];
        const int64_t first = start > 0 ? start : 0,
                      last = end < packed.length ? end : packed.length;
        /* With a constant, the shifts fall away for a whole chunk. */
        first % 4 ? unpack(packed, first, last, first % 4 * 2, spelling, out + (first - start))
                  : unpack(packed, first, last, 0, spelling, out + (first - start));
        for (int64_t at = start; at < 0 && at < end; at++)
            out[at - start] = '>';
        for (int64_t at = last > start ? last : start; at < end; at++)
            out[at - start] = '>';
    }
}

INLINE Vector add_pairs(Vector sums, const uint8_t *row, Vector pairs) {
    return add_saturated(sums, look_up(load_table(row), pairs & 15));
}

INLINE Vector flank_sums(const uint8_t *entries, const FlankRows *rows, const Bucket *bucket) {
    Vector sums = {0}, before = {0};
    UNROLL
    for (int plane = 0; plane < PLANES; plane++) {
        if (plane < rows->first_plane || plane > rows->last_plane)
            continue;
        const Vector letters = load(entries + plane * BLOCK_ENTRIES);
        const uint8_t (*inside)[16] = rows->inside[plane];
        const uint8_t *top = plane == 2 ? rows->beside_key[1][bucket->last_letter] : inside[0];
        const uint8_t *low = plane == 1 ? rows->beside_key[0][bucket->first_letter] : inside[2];
        sums = add_pairs(sums, top, (Vector)((Words)letters >> 4));
        sums = add_pairs(sums, inside[1], (Vector)((Words)letters >> 2));
        sums = add_pairs(sums, low, letters);
        if (plane % 2)
            sums = add_pairs(sums, rows->shared[plane / 2], bits_from(before, letters, 2));
        before = letters;
    }
    return sums;
}

INLINE void prefetch_planes(const EntryBlock *block, const FlankRows *rows) {
    for (int plane = rows->first_plane; plane <= rows->last_plane; plane++)
        __builtin_prefetch(block->planes[plane]);
}

/* Write the entries whose flanks stay within their bucket's budget, until the room may run out.
 * `next` and its bucket move on past what is done. */
static TARGET size_t filter_buckets(const EntryBlock *blocks, const FlankRows *rows, Bucket **next,
                                    const Bucket *end, uint32_t *survivors, size_t room) {
    enum { BLOCKS_AHEAD = 16 };
    size_t count = 0, awaited = 0;
    const Bucket *coming = *next;
    size_t coming_block = coming->first / BLOCK_ENTRIES;
    for (Bucket *bucket = *next; bucket < end; *next = ++bucket) {
        const size_t first = bucket->first, last = bucket->end;
        for (size_t base = first - first % BLOCK_ENTRIES; base < last; base += BLOCK_ENTRIES) {
            for (; awaited <= BLOCKS_AHEAD && coming < end; awaited++) {
                prefetch_planes(blocks + coming_block, rows);
                if (++coming_block * BLOCK_ENTRIES >= coming->end && ++coming < end)
                    coming_block = coming->first / BLOCK_ENTRIES;
            }
            awaited--;
            if (count + BLOCK_ENTRIES > room) {
                bucket->first = (uint32_t)(base > first ? base : first);
                return count;
            }
            const EntryBlock *block = blocks + base / BLOCK_ENTRIES;
            uint64_t lanes = 0;
            UNROLL
            for (int lane = 0; lane < BLOCK_ENTRIES; lane += WIDTH) {
                Vector sums = flank_sums((const uint8_t *)block + lane, rows, bucket);
                lanes |= at_most(sums, splat(bucket->budget)) << lane;
            }
            lanes &= low_bits(last - base) & ~low_bits(first > base ? first - base : 0);
            while (lanes) {
                const unsigned lane = pop_lane(&lanes);
                __builtin_prefetch(&block->places[lane]);
                survivors[count++] = (uint32_t)base + lane;
            }
        }
    }
    return count;
}
