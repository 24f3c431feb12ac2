/* With substitutions, for long words: the pruning of the qPMS solvers. A common word has a first
 * window within the errors, its anchor. So change each anchor a letter at a time, and keep a list
 * of the later sequences' windows that are still in reach: with `spent` changes made, none is
 * further than 2 * errors - spent. */

typedef struct {
    Letters window;
    size_t sequence;
} Entry;

/* The lists of a prefix and of those that it came from, one after another. */
typedef struct {
    SearchOutput *output;
    Entry *entries;
    size_t capacity;
    size_t own_sequence;
} Lists;

APART bool reserve(Lists *lists, size_t needed) {
    if (needed <= lists->capacity)
        return true;
    Entry *larger = realloc(lists->entries, 2 * needed * sizeof *larger);
    if (larger)
        lists->entries = larger, lists->capacity = 2 * needed;
    lists->output->out_of_memory |= !larger;
    return larger;
}

/* The sequences after the anchor's that a word may miss. */
INLINE int64_t spare_after(const Lists *lists) {
    const SearchOutput *output = lists->output;
    return (int64_t)(output->texts->count - lists->own_sequence) - output->params->quorum;
}

INLINE bool is_anchored_here(const Lists *lists, Node word) {
    const Texts *texts = lists->output->texts;
    SearchParameters *params = lists->output->params;
    Spread letters;
    spread(&letters, word, (size_t)params->length);
    int64_t first = -1;
    for (size_t sequence = 0; first < 0 && sequence <= lists->own_sequence; sequence++) {
        first = first_within(texts, sequence, &letters, params->errors);
        params->work += pass_work(texts, sequence, &letters);
    }
    return first == word.tag;
}

/* The entries from `begin` to `end` are those of the prefix that is one letter shorter. */
APART void change_anchor(Lists *lists, Node word, size_t depth, int64_t spent, size_t begin,
                         size_t end) {
    SearchParameters *params = lists->output->params;
    if (must_stop(lists->output) || !reserve(lists, 2 * end - begin))
        return;
    const bool whole = spent == params->errors || depth == (size_t)params->length;
    const uint64_t prefix = whole ? UINT64_MAX : low_bits(depth);
    const int64_t errors = params->errors, reach = 2 * errors - spent, spare = spare_after(lists);
    Entry *entries = lists->entries;
    size_t kept = end, last = lists->own_sequence, i = begin;
    int64_t missed = 0;
    for (; i < end && missed + (int64_t)(entries[i].sequence - last) - 1 <= spare; i++) {
        uint64_t wrong = differences(entries[i].window, word);
        if (__builtin_popcountll(wrong) <= reach &&
            __builtin_popcountll(wrong & prefix) <= errors) {
            missed += (int64_t)(entries[i].sequence - last) - (entries[i].sequence != last);
            last = (entries[kept++] = entries[i]).sequence;
        }
    }
    params->work += 30 + 8 * (int64_t)(i - begin);
    if (missed + (int64_t)(lists->output->texts->count - 1 - last) > spare)
        return;
    if (whole || depth == (size_t)params->last) {
        if (params->last < params->length || is_anchored_here(lists, word))
            add_node(lists->output, word);
        return;
    }
    for (unsigned letter = 0; letter < 4; letter++)
        change_anchor(lists, with_letter(word, depth, letter), depth + 1,
                      spent + (letter != letter_at(word, depth)), end, kept);
}

/* An unknown letter of the anchor passes for A, which can only let more words in. */
INLINE void start_from_anchor(Lists *lists, Node word) {
    const Texts *texts = lists->output->texts;
    SearchParameters *params = lists->output->params;
    const size_t length = (size_t)params->length;
    Letters anchor = window_at(texts, (size_t)word.tag, length);
    const uint64_t given = low_bits((size_t)params->first);
    word.high = (word.high & given) | (anchor.high & ~given);
    word.low = (word.low & given) | (anchor.low & ~given);
    anchor.unknown = 0;
    const int64_t spent = __builtin_popcountll(differences(anchor, word));
    for (lists->own_sequence = 0; texts->spans[lists->own_sequence][1] <= word.tag;)
        lists->own_sequence++;
    Spread letters;
    spread(&letters, word, length);
    const Vector reach = splat((uint8_t)(2 * params->errors - spent));
    size_t count = 0, sequence = lists->own_sequence + 1;
    for (int64_t spare = spare_after(lists); spare >= 0 && sequence < texts->count; sequence++) {
        const size_t before = count;
        EACH_VECTOR (place, texts->spans[sequence]) {
            uint64_t near = at_most(mismatches(texts, &letters, place), reach);
            while (near && reserve(lists, count + 1))
                lists->entries[count++] =
                    (Entry){window_at(texts, place + pop_lane(&near), length), sequence};
        }
        spare -= count == before;
        params->work += params->first ? 0 : pass_work(texts, sequence, &letters);
    }
    change_anchor(lists, word, (size_t)params->first, spent, 0, count);
}

APART void grow_from_anchors(SearchOutput *output, const Node *prefixes, size_t count) {
    Lists lists = {.output = output};
    for (size_t i = 0; i < count && !must_stop(output); i++)
        start_from_anchor(&lists, prefixes[i]);
    free(lists.entries);
}
