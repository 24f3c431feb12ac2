/* From candidates to hits: their exact scores. */

/* How many candidates ahead the loops ask for the pairs that they will need. */
enum { FETCH_AHEAD = 16 };

/* The hits that are kept take the places of the `count` candidates, from the first on. */
typedef struct {
    const uint8_t *pairs;
    uint64_t *hits;
    int64_t *scores;
    size_t count, kept;
} Rescoring;

INLINE const uint8_t *window_of(const Rescoring *work, size_t i, size_t rows) {
    size_t later = i + FETCH_AHEAD < work->count ? i + FETCH_AHEAD : i;
    const uint8_t *coming = work->pairs + (work->hits[later] >> 32);
    __builtin_prefetch(coming), __builtin_prefetch(coming + rows + 7);
    return work->pairs + (work->hits[i] >> 32);
}

INLINE void rescore_one(Rescoring *work, size_t i, Pattern pattern, const int64_t *weights) {
    const uint8_t *window = window_of(work, i, pattern.rows);
    if (!is_valid(window, pattern.rows))
        return;
    int64_t score = score_valid(weights, pattern.rows, pattern.order, window);
    work->hits[work->kept] = work->hits[i], work->scores[work->kept] = score;
    work->kept += score >= pattern.threshold;
}

#if WIDTH == 64
/* A di-PWM's row fills just two vectors, so one instruction finds the weights of eight windows. */
INLINE void rescore_eight(Rescoring *work, size_t i, Pattern pattern, const int64_t *weights) {
    const uint8_t *windows[8];
    UNROLL
    for (size_t n = 0; n < 8; n++)
        windows[n] = window_of(work, i + n, pattern.rows);
    Words sums = {0}, flags = {0};
    for (size_t first = 0; first < pattern.rows; first += 8) {
        Words pairs = {0};
        UNROLL
        for (int n = 0; n < 8; n++)
            pairs[n] = load_eight(windows[n] + first);
        flags |= pairs << 8 * (first + 8 > pattern.rows ? first + 8 - pattern.rows : 0);
        UNROLL
        for (size_t row = 0; row < 8; row++)
            sums += look_up_weights(weights + 16 * (first + row), pairs >> 8 * row);
    }
    uint8_t chosen = reaching(sums, pattern.threshold) & ~reaching(flags & INVALID_EIGHT, 1);
    store(work->hits + work->kept, chosen_first((Words)load(work->hits + i), chosen));
    store(work->scores + work->kept, chosen_first(sums, chosen));
    work->kept += (size_t)__builtin_popcount(chosen);
}
#endif

/* `ends` gets where each pattern's candidates end. */
INLINE void group_by_pattern(const uint64_t *candidates, size_t count, size_t patterns,
                             uint32_t *ends, uint64_t *grouped) {
    memset(ends, 0, patterns * sizeof *ends);
    for (size_t i = 0; i < count; i++)
        ends[(uint32_t)candidates[i]]++;
    to_offsets(ends, patterns);
    for (size_t i = 0; i < count; i++) {
        uint64_t *place = grouped + ends[(uint32_t)candidates[i]]++;
        __builtin_prefetch(place + 8);
        *place = candidates[i];
    }
}

/* Candidates are taken a pattern at a time, so that its weights stay in the cache and its loop
 * is foreseen. `ends` has room for a number for each pattern. */
static TARGET size_t rescore(const Scorer *scorer, uint32_t *ends, const uint8_t *pairs,
                             const uint64_t *candidates, size_t count, uint64_t *hits,
                             int64_t *scores, int64_t *tops) {
    group_by_pattern(candidates, count, scorer->count, ends, hits);
    Rescoring work = {pairs, hits, scores, count, 0};
    for (size_t number = 0, i = 0; number < scorer->count; number++) {
        Pattern pattern = scorer->patterns[number];
        const int64_t *weights = scorer->weights + pattern.first_weight;
        size_t first = work.kept, end = ends[number];
#if WIDTH == 64
        for (; pattern.order == 1 && i + 8 <= end; i += 8)
            rescore_eight(&work, i, pattern, weights);
#endif
        for (; i < end; i++)
            rescore_one(&work, i, pattern, weights);
        int64_t top = INT64_MIN;
        for (size_t hit = first; hit < work.kept; hit++)
            top = scores[hit] > top ? scores[hit] : top;
        tops[number] = top;
    }
    return work.kept;
}
