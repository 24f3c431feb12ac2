/* The border of the kernels of a genome's index. */
#include "binding.h"

static PackedText take_packed(Call *call) {
    IN(uint8_t, UINT8, packed);
    SIZE(length);
    REQUIRE(length < (size_t)1 << (63 - PLACE_SHIFT));
    REQUIRE(packed_count == (length + 3) / 4 + 2 * TEXT_MARGIN);
    return (PackedText){call->failed ? NULL : packed + TEXT_MARGIN, (int64_t)length};
}

static Excerpt take_excerpt(Call *call) {
    IN(int64_t, INT64, starts);
    IN(int64_t, INT64, offsets);
    OUT(uint8_t, UINT8, text);
    REQUIRE(offsets_count == starts_count + 1);
    IN_RANGE(are_rising(offsets, offsets_count) &&
             (size_t)offsets[starts_count] + 64 <= text_count);
    for (size_t i = 0; i < starts_count; i++)
        IN_RANGE(-INT32_MAX < starts[i] && starts[i] < INT64_MAX / 2);
    return (Excerpt){starts, offsets, starts_count, text};
}

KERNEL(unpack_text) {
    PackedText packed = take_packed(call);
    Excerpt excerpt = take_excerpt(call);
    IN(uint8_t, UINT8, alphabet);
    REQUIRE(alphabet_count == 4);
    RETURN_IF_FAILED;
    WITHOUT_GIL_IF_MANY(excerpt.offsets[excerpt.count] / 64,
                        kernels->unpack_text(packed, alphabet, &excerpt));
    Py_RETURN_NONE;
}

KERNEL(paint_runs) {
    IN(LetterRun, STRUCT(LetterRun, letter), runs);
    Excerpt excerpt = take_excerpt(call);
    RETURN_IF_FAILED;
    return PyBool_FromLong(paint_runs(&excerpt, runs, runs_count));
}

KERNEL(prefilter_packed) {
    IN(Row, STRUCT(Row, shortfalls), rows);
    IN(Prefilter, STRUCT(Prefilter, first_row), prefilters);
    PackedText text = take_packed(call);
    NUMBER(first);
    NUMBER(last);
    OUT(uint64_t, INT64, found);
    Pass pass = {NULL, 0, 0, rows, prefilters, prefilters_count, found, found_count};
    REQUIRE(rows_count < INT32_MAX);
    IN_RANGE(0 <= first && last <= text.length);
    IN_RANGE(kernels->prefilters_fit(&pass, rows_count, MAX_ROWS));
    RETURN_IF_FAILED;
    WITHOUT_GIL(prefilter_packed(kernels, text, first, last, &pass));
    return PyLong_FromSize_t(pass.count);
}

KERNEL(sort_entries) {
    IN(uint8_t, UINT8, packed);
    SIZE(key_letters);
    SIZE(first_key);
    OUT(int64_t, INT64, next);
    OUT(EntryBlock, STRUCT(EntryBlock, planes), blocks);
    REQUIRE(MIN_KEY <= key_letters && key_letters <= MAX_KEY);
    REQUIRE(FLANK / 4 + 8 <= packed_count && packed_count < UINT32_MAX);
    RETURN_IF_FAILED;
    EntrySort sort = {packed + FLANK / 4, packed_count - FLANK / 4 - 8, first_key,
                      next_count,         (unsigned)key_letters,        next};
    WITHOUT_GIL(sort_entries(&sort, blocks, blocks_count));
    Py_RETURN_NONE;
}

static Shard take_shard(Call *call) {
    PackedText text = take_packed(call);
    IN(uint32_t, UINT32, firsts);
    IN(EntryBlock, STRUCT(EntryBlock, planes), blocks);
    SIZE(key_letters);
    NUMBER(origin);
    SIZE(first);
    SIZE(last);
    REQUIRE(MIN_KEY <= key_letters && key_letters <= MAX_KEY);
    REQUIRE(firsts_count == ((size_t)1 << 2 * key_letters) + 1);
    IN_RANGE(first <= last && last <= blocks_count * BLOCK_ENTRIES && last <= UINT32_MAX);
    IN_RANGE(-INT32_MAX < origin && origin < INT64_MAX / 2);
    return (Shard){text, firsts, blocks, (int)key_letters, origin, first, last};
}

static bool is_probe(const Probe *probe, size_t length) {
    return probe->number >> PLACE_SHIFT == 0 && length - 1 <= MAX_ROWS &&
           -MAX_ROWS < probe->offset && probe->offset < (int)length;
}

static PyObject *count_of(const Candidates *out) {
    return out->damaged ? Py_NewRef(Py_None) : PyLong_FromSize_t(out->count);
}

KERNEL(look_up_motifs) {
    Scorer scorer = take_scorer(call, 1);
    IN(Probe, STRUCT(Probe, key_errors), probes);
    Shard shard = take_shard(call);
    OUT(uint64_t, INT64, found);
    for (const Probe *probe = probes; probe < probes + probes_count; probe++)
        IN_RANGE(probe->number < scorer.count &&
                 is_probe(probe, scorer.patterns[probe->number].rows + 1));
    RETURN_IF_FAILED;
    Candidates out = {found, found_count};
    WITHOUT_GIL(
        look_up_motifs(kernels->filter_buckets, &shard, &scorer, probes, probes_count, &out));
    return count_of(&out);
}

KERNEL(look_up_words) {
    IN(uint8_t, UINT8, sets);
    IN(Probe, STRUCT(Probe, key_errors), probes);
    Shard shard = take_shard(call);
    OUT(uint64_t, INT64, found);
    for (const Probe *probe = probes; probe < probes + probes_count; probe++) {
        IN_RANGE((size_t)probe->first_letter + probe->length <= sets_count);
        IN_RANGE(is_probe(probe, probe->length));
        REQUIRE(probe->key_errors <= probe->errors && probe->errors <= MAX_BUDGET);
    }
    RETURN_IF_FAILED;
    Candidates out = {found, found_count};
    WITHOUT_GIL(look_up_words(kernels->filter_buckets, &shard, sets, probes, probes_count, &out));
    return count_of(&out);
}

KERNEL(part_shares) {
    Scorer scorer = take_scorer(call, 1);
    IN(PatternPart, STRUCT(PatternPart, pattern), parts);
    IN(double, FLOAT64, following);
    OUT(double, FLOAT64, shares);
    REQUIRE(following_count == 16 && shares_count == parts_count);
    for (size_t i = 0; i < parts_count; i++)
        IN_RANGE(parts[i].pattern < scorer.count);
    RETURN_IF_FAILED;
    WITHOUT_GIL(part_shares(&scorer, parts, parts_count, following, shares));
    Py_RETURN_NONE;
}
