/* From text to pairs, and from pairs back to words. */

/* 0 to 3 for ACGT and U in either case; else at least INVALID. */
INLINE Vector letter_numbers(Vector text) {
    /* The low four bits of A, C, T, U and G differ: 1, 3, 4, 5 and 7. No capital has bit 5. */
    static const uint8_t keys[16] = {32, 'A' ^ 0, 32, 'C' ^ 1, 'T' ^ 3, 'U' ^ 3, 32, 'G' ^ 2,
                                     32, 32,      32, 32,      32,      32,      32, 32};
    return (text & 0xdf) ^ look_up(load_table(keys), text & 15);
}

INLINE Vector pairs_at(const uint8_t *text) {
    Vector first = letter_numbers(load(text)), second = letter_numbers(load(text + 1));
    first = add_saturated(first, first);
    return minimum(add_saturated(first, first), splat(INVALID)) | minimum(second, splat(INVALID));
}

static TARGET void encode(const uint8_t *text, size_t length, uint8_t *pairs) {
    size_t i = 0;
    for (; i + WIDTH < length; i += WIDTH) {
        __builtin_prefetch(text + i + 4096);
        store(pairs + i, pairs_at(text + i));
    }
    uint8_t tail[WIDTH + 1] = {0};
    memcpy(tail, text + i, length - i);
    store(pairs + i, pairs_at(tail));
    memset(pairs + length, INVALID, PADDING);
}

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
