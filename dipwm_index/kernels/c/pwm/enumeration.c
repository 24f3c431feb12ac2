/* One letter more for each prefix of a valid word. */
#include "../kernels.h"

/* No branch could be foreseen, so each child is written, and only those that fit are counted. */
static inline void extend(const int64_t *row, size_t states, size_t limbs, Prefixes *from,
                          Prefixes *to) {
    const Prefixes parents = *from, children = *to;
    size_t taken = 0, made = 0;
    for (; taken < parents.count && made + 4 <= children.count; taken++) {
        const uint64_t high = parents.words[limbs * taken],
                       low = parents.words[limbs * (taken + 1) - 1];
        const int64_t *costs = row + 4 * (low & (states - 1)), slack = parents.slack[taken];
        for (uint64_t letter = 0; letter < 4; letter++) {
            children.words[limbs * made] = high << 2 | low >> 62;
            children.words[limbs * (made + 1) - 1] = low << 2 | letter;
            const int64_t left = slack - costs[letter];
            children.slack[made] = left, made += left >= 0;
        }
    }
    from->count = taken, to->count = made;
}

void extend_prefixes(const int64_t *row, size_t states, size_t limbs, Prefixes *from,
                     Prefixes *to) {
    limbs == 1 ? extend(row, states, 1, from, to) : extend(row, states, 2, from, to);
}
