/* Grow words a letter at a time, and drop a prefix that misses the quorum or passes the bound.
 * One more letter leaves a sequence's distance as it is, if that letter follows one of the prefix's
 * nearest windows; any other adds one. So one pass over the text judges all four. */
#include "distances.h"

#include "anchors.h"
#include "blocks.h"

/* The arrays have a part for each depth. */
typedef struct {
    Harvest *harvest;
    uint8_t *distances; /* by sequence */
    uint8_t *keepers;   /* by sequence: the next letters that keep its distance, as a set */
    uint8_t *rows;      /* for edits */
    Endings *block;     /* if one can be used */
} Walk;

INLINE uint8_t union_of(Vector sets) {
    uint64_t all = 0;
    for (size_t i = 0; i < WIDTH / 8; i++)
        all |= ((Words)sets)[i];
    all |= all >> 32, all |= all >> 16;
    return (uint8_t)(all | all >> 8);
}

APART void keepers_by_substitutions(const Walk *walk, Node prefix, size_t depth,
                                    const uint8_t *distances, uint8_t *keepers) {
    const Texts *texts = walk->harvest->texts;
    Growth *growth = walk->harvest->growth;
    Spread letters;
    spread(&letters, prefix, depth);
    for (size_t sequence = 0; sequence < texts->count; sequence++) {
        if (growth->bound < 0 && distances[sequence] > growth->errors)
            continue;
        Vector least = splat(distances[sequence]), sets = {0};
        EACH_VECTOR (place, texts->spans[sequence])
            sets |= load(texts->sets + place + depth) &
                    (Vector)(mismatches(texts, &letters, place) == least);
        keepers[sequence] = union_of(sets);
        growth->work += pass_work(texts, sequence, &letters);
    }
}

APART void keepers_by_edits(const Walk *walk, Node prefix, size_t depth, const uint8_t *distances,
                            uint8_t *keepers) {
    const Texts *texts = walk->harvest->texts;
    uint8_t *row = walk->rows + depth * row_size(texts);
    for (size_t segment = 0; segment < texts->groups * SEGMENTS; segment += WIDTH) {
        const uint32_t *owners = texts->owners + segment;
        uint8_t lanes[WIDTH];
        Vector kept = {0};
        for (size_t lane = 0; lane < WIDTH; lane++)
            lanes[lane] = distances[owners[lane]];
        if (depth)
            next_row(texts, segment, depth - 1, letter_at(prefix, depth - 1), row - row_size(texts),
                     row, load(lanes), &kept);
        for (size_t step = 0; !depth && step < texts->steps; step++)
            kept |= load(texts->segments + lanes_start(texts, segment) + step * SEGMENTS);
        store(lanes, kept);
        for (size_t lane = 0; lane < WIDTH; lane++)
            keepers[owners[lane]] |= lanes[lane];
    }
    walk->harvest->growth->work += (int64_t)(texts->groups * SEGMENTS * (texts->steps / 10 + 4));
}

/* Up to `first` letters, it only follows those that the prefix was given with. */
APART void visit(const Walk *walk, Node prefix, size_t depth) {
    Harvest *harvest = walk->harvest;
    Growth *growth = harvest->growth;
    const size_t count = harvest->texts->count, rest = (size_t)growth->length - depth - 1;
    const bool given = depth < (size_t)growth->first;
    uint8_t *distances = walk->distances + depth * count, *keepers = walk->keepers + depth * count;
    if (walk->block && rest + 1 == BLOCK_LETTERS)
        return finish_block(harvest, walk->block, prefix, distances);
    const int64_t work = growth->work;
    memset(keepers, 0, count);
    if (walk->rows)
        keepers_by_edits(walk, prefix, depth, distances, keepers);
    else
        keepers_by_substitutions(walk, prefix, depth, distances, keepers);
    growth->work = given ? work : growth->work + 100 + 2 * (int64_t)count;
    for (unsigned letter = 0; letter < 4 && !must_stop(harvest); letter++) {
        if (given && letter != letter_at(prefix, depth))
            continue;
        const uint8_t errors = (uint8_t)growth->errors, set = (uint8_t)(1 << letter);
        uint32_t total = 0, within = 0;
        for (size_t i = 0; i < count; i++) {
            uint8_t distance = distances[i] + !(keepers[i] & set);
            distances[count + i] = distance, total += distance, within += distance <= errors;
        }
        if (within < growth->quorum ||
            (growth->bound >= 0 && total + growth->rests[rest] > growth->bound))
            continue;
        if (depth + 1 == (size_t)growth->last)
            add_word(harvest, with_letter(prefix, depth, letter), total);
        else
            visit(walk, with_letter(prefix, depth, letter), depth + 1);
    }
}

static TARGET void grow_words(Harvest *harvest, const Node *prefixes, size_t count) {
    const Texts *texts = harvest->texts;
    const Growth *growth = harvest->growth;
    if (growth->anchored)
        return grow_from_anchors(harvest, prefixes, count);
    const size_t depths = (size_t)growth->last + 1;
    const bool blocks = !texts->groups && growth->last == growth->length &&
                        growth->first + BLOCK_LETTERS <= growth->length;
    Walk walk = {harvest, calloc(depths, texts->count), malloc(depths * texts->count),
                 texts->groups ? calloc(depths, row_size(texts)) : NULL,
                 blocks ? aligned_alloc(32, sizeof(Endings) + (texts->count / 8 + 1) * 32) : NULL};
    harvest->out_of_memory = !walk.distances || !walk.keepers || (texts->groups && !walk.rows) ||
                             (blocks && !walk.block);
    if (walk.block)
        prepare_block(walk.block);
    for (size_t i = 0; i < count && !must_stop(harvest); i++)
        visit(&walk, prefixes[i], 0);
    free(walk.distances), free(walk.keepers), free(walk.rows), free(walk.block);
}
