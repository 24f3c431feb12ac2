/* The border of the kernels of `match`. */
#include "binding.h"

static Search take_search(Call *call) {
    SIZE(metric);
    IN(Query, STRUCT(Query, first_letter), queries);
    IN(uint8_t, UINT8, letters);
    IN(void, UINT64, masks);
    IN(uint8_t, UINT8, text);
    REQUIRE(metric <= SUBSEQUENCE && text_count < INT32_MAX);
    return (Search){queries,        letters,       masks,         text,
                    (Metric)metric, queries_count, letters_count, masks_count / SETS,
                    text_count};
}

/* The span of the text in which candidates are to end, and where they go. */
static Ends take_ends(Call *call, const Search *search) {
    SIZE(first);
    SIZE(last);
    OUT(uint64_t, INT64, found);
    IN_RANGE(first <= last && last <= search->text_count);
    return (Ends){first, last, found, found_count};
}

KERNEL(encode_sets) {
    IN(uint8_t, UINT8, text);
    OUT(uint8_t, UINT8, sets);
    REQUIRE(sets_count == text_count);
    RETURN_IF_FAILED;
    WITHOUT_GIL(kernels->encode_sets(text, text_count, sets));
    Py_RETURN_NONE;
}

static bool fits_lanes(const Search *search, uint32_t number, size_t reach) {
    if (!is_query(search, number))
        return false;
    const Query *query = &search->queries[number];
    uint8_t sets = 0;
    for (size_t i = 0; i < query->length; i++)
        sets |= search->letters[query->first_letter + i];
    return sets < SETS &&
           (search->metric == SUBSEQUENCE ? query->window : (size_t)query->rows + query->errors) <=
               reach;
}

KERNEL(prefilter_ends) {
    Search search = take_search(call);
    Ends ends = take_ends(call, &search);
    IN(uint32_t, UINT32, chosen);
    SIZE(reach);
    SIZE(stride);
    SIZE(sets);
    OUT(uint8_t, UINT8, scratch);
    Lanes lanes = {chosen, chosen_count, reach, stride, (unsigned)sets, scratch};
    IN_RANGE(reach <= ends.first && ends.last + reach + 64 <= search.text_count);
    REQUIRE(stride && stride % 64 == 0 && stride < INT16_MAX);
    REQUIRE(scratch_count >= lanes_scratch_size(&lanes) && (uintptr_t)scratch % 64 == 0);
    for (size_t i = 0; i < chosen_count; i++)
        IN_RANGE(fits_lanes(&search, chosen[i], reach));
    RETURN_IF_FAILED;
    WITHOUT_GIL(kernels->prefilter_ends(&search, &lanes, &ends));
    return PyLong_FromSize_t(ends.count);
}

/* There may be many times more seeds than letters in the text, so each is checked as it is met. */
KERNEL(prefilter_seeds) {
    Search search = take_search(call);
    Ends ends = take_ends(call, &search);
    IN(uint64_t, INT64, present);
    IN(uint32_t, UINT32, ranks);
    IN(uint32_t, UINT32, first);
    IN(Seed, STRUCT(Seed, query), listed);
    SIZE(length);
    SIZE(reach);
    REQUIRE(3 <= length && length <= 15 && present_count == (size_t)1 << (2 * length - 6));
    REQUIRE(ranks_count == present_count && first_count);
    IN_RANGE(reach < INT32_MAX && 5 * reach + 16 <= ends.first);
    IN_RANGE(ends.last + 5 * reach + 1024 <= search.text_count);
    RETURN_IF_FAILED;
    Seeds seeds = {present,          ranks, first,           listed,
                   (unsigned)length, reach, first_count - 1, listed_count};
    bool each_seed_fits;
    WITHOUT_GIL(each_seed_fits = prefilter_seeds(&search, &seeds, &ends));
    IN_RANGE(each_seed_fits);
    return call->failed ? NULL : PyLong_FromSize_t(ends.count);
}

KERNEL(prefilter_guides) {
    Search search = take_search(call);
    Ends ends = take_ends(call, &search);
    IN(Guide, STRUCT(Guide, letters), guides);
    IN(uint32_t, UINT32, firsts);
    IN(uint32_t, UINT32, listed);
    SIZE(letters);
    SIZE(errors);
    SIZE(pam_letters);
    SIZE(pam);
    SIZE(first_strand);
    SIZE(last_strand);
    REQUIRE(letters <= 24 && pam_letters <= 15 && letters + pam_letters <= 32);
    REQUIRE(firsts_count == ((size_t)2 << letters / 2 * 2) + 1);
    IN_RANGE(32 <= ends.first && ends.last + 32 <= search.text_count);
    IN_RANGE(first_strand <= last_strand && last_strand < 2);
    RETURN_IF_FAILED;
    GuideTable table = {guides,
                        firsts,
                        listed,
                        guides_count,
                        listed_count,
                        (unsigned)letters,
                        (unsigned)errors,
                        (unsigned)pam_letters,
                        pam,
                        {(uint32_t)first_strand, (uint32_t)last_strand}};
    bool each_list_fits;
    WITHOUT_GIL(each_list_fits = prefilter_guides(search.text, &table, &ends));
    IN_RANGE(each_list_fits);
    return call->failed ? NULL : PyLong_FromSize_t(ends.count);
}

static bool is_end(const Search *search, uint64_t end) {
    if (!is_query(search, (uint32_t)(end >> 32)))
        return false;
    const Query *query = &search->queries[end >> 32];
    const size_t reach = (size_t)query->window + query->length + 8, place = (uint32_t)end;
    return reach <= place && place + reach < search->text_count;
}

KERNEL(measure_ends) {
    Search search = take_search(call);
    IN(uint64_t, INT64, ends);
    OUT(int64_t, INT64, values);
    OUT(int64_t, INT64, lengths);
    REQUIRE(values_count == ends_count && lengths_count == ends_count);
    for (size_t i = 0; i < ends_count; i++)
        IN_RANGE(is_end(&search, ends[i]));
    RETURN_IF_FAILED;
    WITHOUT_GIL(measure_ends(&search, ends, ends_count, values, lengths));
    Py_RETURN_NONE;
}

KERNEL(spell_windows) {
    IN(uint8_t, UINT8, sets);
    IN(uint64_t, INT64, starts);
    IN(uint64_t, INT64, lengths);
    IN(int64_t, INT64, strands);
    OUT(char, STRINGS, words);
    const size_t count = starts_count, width = count ? words_count / count : 0;
    REQUIRE(lengths_count == count && strands_count == count && words_count == count * width);
    for (size_t i = 0; i < count; i++)
        IN_RANGE(lengths[i] <= width && starts[i] < sets_count &&
                 lengths[i] <= sets_count - starts[i]);
    RETURN_IF_FAILED;
    WITHOUT_GIL_IF_MANY(count, spell_windows(sets, starts, lengths, strands, count, words, width));
    Py_RETURN_NONE;
}
