/* The prefilter for many guides: at each PAM, look up both halves of the letters before it. */
#include "../kernels.h"

enum { BATCH = 2048, AHEAD = 16 };

/* A PAM, and the letters before it on its strand: two bits each, the nearest lowest. */
typedef struct {
    uint64_t letters;
    uint32_t place, minus;
} Site;

/* An unknown letter passes for A, which can only take errors away; and for any in the PAM but N,
 * it fails. */
static size_t find_sites(const GuideTable *table, const uint8_t *text, size_t first, size_t last,
                         Site *sites) {
    static const uint8_t numbers[SETS] = {[2] = 1, [4] = 2, [8] = 3};
    static const uint8_t complements[SETS] = {15, 8, 4, [4] = 2, [8] = 1},
                         sets[SETS] = {15, 1, 2, [4] = 4, [8] = 8};
    const size_t pam = table->pam_letters, window = pam + table->letters;
    const uint64_t barred = ~table->pam & low_bits(4 * pam), guide = low_bits(2 * table->letters);
    size_t count = 0;
    for (uint32_t minus = table->strands[0]; minus <= table->strands[1]; minus++) {
        const ptrdiff_t step = step_of(minus);
        const uint8_t *spelling = minus ? complements : sets;
        size_t place = minus ? last - 1 + window : first - window;
        uint64_t letters = 0, recent = 0;
        for (size_t done = 0; done < window + last - first; done++, place += (size_t)step) {
            const uint8_t set = spelling[text[place] % SETS];
            letters = letters << 2 | numbers[set], recent = recent << 4 | set;
            sites[count] = (Site){letters >> 2 * pam & guide, (uint32_t)place, minus};
            count += !(recent & barred) & (done >= window);
        }
    }
    return count;
}

static inline unsigned differing(uint64_t a, uint64_t b) {
    uint64_t bits = ((a ^ b) | (a ^ b) >> 1) & 0x5555555555555555;
    bits = (bits + (bits >> 2)) & 0x3333333333333333;
    return (unsigned)(((bits + (bits >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >> 56);
}

static bool try_half(const GuideTable *table, unsigned half, const Site *sites, size_t count,
                     Ends *ends) {
    const unsigned bits = table->letters / 2 * 2;
    const uint32_t *firsts = table->firsts + ((size_t)half << bits);
    for (size_t i = 0; i < count; i++) {
#define LISTED(n) (firsts + (sites[(n) < count ? (n) : i].letters >> half * bits & low_bits(bits)))
        __builtin_prefetch(LISTED(i + 2 * AHEAD));
        __builtin_prefetch(table->listed + *LISTED(i + AHEAD));
        const Site site = sites[i];
        for (uint32_t n = LISTED(i)[0], end = LISTED(i)[1]; n < end; n++) {
            if (n >= table->listed_count || table->listed[n] >= table->guide_count)
                return false;
            const Guide *guide = &table->guides[table->listed[n]];
            if (__builtin_expect(differing(guide->letters, site.letters) <= table->errors, 0))
                add_end(ends, (uint32_t)guide->query + site.minus, site.place);
        }
    }
    return true;
}

bool prefilter_guides(const uint8_t *text, const GuideTable *table, Ends *ends) {
    Site sites[2 * BATCH + 1];
    for (size_t first = ends->first; first < ends->last && ends->count <= ends->capacity;
         first += BATCH) {
        const size_t last = first + BATCH < ends->last ? first + BATCH : ends->last;
        const size_t count = find_sites(table, text, first, last, sites);
        if (!try_half(table, 0, sites, count, ends) || !try_half(table, 1, sites, count, ends))
            return false;
    }
    return true;
}
