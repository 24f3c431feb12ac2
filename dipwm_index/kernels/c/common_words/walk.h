/* Grow words a letter at a time, and drop a prefix that misses the quorum or passes the bound.
 * One more letter leaves a sequence's distance as it is, if that letter follows one of the prefix's
 * nearest windows; any other adds one. So one pass over the text judges all four. */
#include "distances.h"

#include "anchors.h"
#include "blocks.h"

/* The arrays have a part for each depth. */
typedef struct {
    SearchOutput *output;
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
    const Texts *texts = walk->output->texts;
    SearchParameters *params = walk->output->params;
    Spread letters;
    spread(&letters, prefix, depth);
    for (size_t sequence = 0; sequence < texts->count; sequence++) {
        if (params->bound < 0 && distances[sequence] > params->errors)
            continue;
        Vector least = splat(distances[sequence]), sets = {0};
        EACH_VECTOR (place, texts->spans[sequence])
            sets |= load(texts->sets + place + depth) &
                    (Vector)(mismatches(texts, &letters, place) == least);
        keepers[sequence] = union_of(sets);
        params->work += pass_work(texts, sequence, &letters);
    }
}

APART void keepers_by_edits(const Walk *walk, Node prefix, size_t depth, const uint8_t *distances,
                            uint8_t *keepers) {
    const Texts *texts = walk->output->texts;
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
    walk->output->params->work += (int64_t)(texts->groups * SEGMENTS * (texts->steps / 10 + 4));
}

/* Up to `first` letters, it only follows those that the prefix was given with. */
APART void visit(const Walk *walk, Node prefix, size_t depth) {
    SearchOutput *output = walk->output;
    SearchParameters *params = output->params;
    const size_t count = output->texts->count, rest = (size_t)params->length - depth - 1;
    const bool given = depth < (size_t)params->first;
    uint8_t *distances = walk->distances + depth * count, *keepers = walk->keepers + depth * count;
    if (walk->block && rest + 1 == BLOCK_LETTERS)
        return finish_block(output, walk->block, prefix, distances);
    const int64_t work = params->work;
    memset(keepers, 0, count);
    if (walk->rows)
        keepers_by_edits(walk, prefix, depth, distances, keepers);
    else
        keepers_by_substitutions(walk, prefix, depth, distances, keepers);
    params->work = given ? work : params->work + 100 + 2 * (int64_t)count;
    for (unsigned letter = 0; letter < 4 && !must_stop(output); letter++) {
        if (given && letter != letter_at(prefix, depth))
            continue;
        const uint8_t errors = (uint8_t)params->errors, set = (uint8_t)(1 << letter);
        uint32_t total = 0, within = 0;
        for (size_t i = 0; i < count; i++) {
            uint8_t distance = distances[i] + !(keepers[i] & set);
            distances[count + i] = distance, total += distance, within += distance <= errors;
        }
        if (within < params->quorum ||
            (params->bound >= 0 && total + params->rests[rest] > params->bound))
            continue;
        if (depth + 1 == (size_t)params->last)
            add_word(output, with_letter(prefix, depth, letter), total);
        else
            visit(walk, with_letter(prefix, depth, letter), depth + 1);
    }
}

static TARGET void grow_words(SearchOutput *output, const Node *prefixes, size_t count) {
    const Texts *texts = output->texts;
    const SearchParameters *params = output->params;
    if (params->anchored)
        return grow_from_anchors(output, prefixes, count);
    const size_t depths = (size_t)params->last + 1;
    const bool blocks = !texts->groups && params->last == params->length &&
                        params->first + BLOCK_LETTERS <= params->length;
    /* Aligned by hand, since Windows has no `aligned_alloc`. */
    char *room = blocks ? malloc(sizeof(BitRow) + sizeof(Endings) + 4 * (texts->count + 8)) : NULL;
    Walk walk = {output, calloc(depths, texts->count), malloc(depths * texts->count),
                 texts->groups ? calloc(depths, row_size(texts)) : NULL,
                 room ? (Endings *)(room + -(uintptr_t)room % sizeof(BitRow)) : NULL};
    output->out_of_memory = !walk.distances || !walk.keepers || (texts->groups && !walk.rows) ||
                            (blocks && !walk.block);
    if (walk.block)
        prepare_block(walk.block);
    for (size_t i = 0; i < count && !must_stop(output); i++)
        visit(&walk, prefixes[i], 0);
    free(walk.distances), free(walk.keepers), free(walk.rows), free(room);
}
