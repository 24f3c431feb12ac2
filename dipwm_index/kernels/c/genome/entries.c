/* Fill the buckets of a shard by a counting sort, a range of its entries at a time. */
#include "../kernels.h"

enum { BATCH = 4096 };

/* While it is sorted, an entry is its flanks and then its place, and so takes one cache line. */
typedef struct __attribute__((may_alias)) {
    uint8_t flanks[PLANES];
    uint32_t place;
} Entry;

static void to_planes(EntryBlock *block) {
    Entry entries[BLOCK_ENTRIES];
    memcpy(entries, block, sizeof entries);
    for (int i = 0; i < BLOCK_ENTRIES; i++) {
        for (int plane = 0; plane < PLANES; plane++)
            block->planes[plane][i] = entries[i].flanks[plane];
        block->places[i] = entries[i].place;
    }
}

static size_t key_at(const EntrySort *sort, size_t place) {
    return (packed_letters(sort->bytes + place) >> (64 - 2 * sort->key_letters)) - sort->first_key;
}

/* In turns, so that the reads from memory overlap. */
static void place_batch(const EntrySort *sort, const uint32_t *places, size_t count, Entry *entries,
                        size_t room) {
    enum { AHEAD = 32 };
    const unsigned bits = 2 * sort->key_letters;
    size_t ranks[BATCH + AHEAD];
    memset(ranks + count, 0, AHEAD * sizeof *ranks);
    for (size_t i = 0; i < count; i++)
        ranks[i] = (size_t)sort->next[key_at(sort, places[i])]++;
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch(entries + (ranks[i + AHEAD] < room ? ranks[i + AHEAD] : 0), 1);
        const uint64_t around = packed_letters(sort->bytes + places[i] - FLANK / 4);
        if (ranks[i] < room)
            entries[ranks[i]] =
                (Entry){{around >> 56, around >> 48, around >> (40 - bits), around >> (32 - bits)},
                        places[i]};
    }
}

void sort_entries(const EntrySort *sort, EntryBlock *blocks, size_t count) {
    if (count)
        memset(blocks + count - 1, 0, sizeof *blocks); /* the others get filled */
    for (size_t first = 0; first < sort->places; first += BATCH) {
        uint32_t places[BATCH + 1];
        size_t kept = 0;
        for (size_t place = first; place < first + BATCH && place < sort->places; place++) {
            places[kept] = (uint32_t)place;
            kept += key_at(sort, place) < sort->keys;
        }
        place_batch(sort, places, kept, (Entry *)blocks, count * BLOCK_ENTRIES);
    }
    for (size_t i = 0; i < count; i++)
        to_planes(blocks + i);
}
