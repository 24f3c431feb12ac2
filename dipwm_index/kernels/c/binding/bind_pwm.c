/* The border of the kernels that run motifs over sequence. */
#include "binding.h"

static const char PVALUE_TABLE[] = "dipwm_index.PvalueTable";

/* ---- Tables ---- */

/* Whether each has all its rows, padded to a multiple of 8, among so many weights. */
static bool patterns_fit(const Pattern *patterns, size_t count, int max_order, size_t weights) {
    bool fit = true;
    for (const Pattern *p = patterns; p < patterns + count; p++)
        fit &= 1 <= p->order && p->order <= max_order && p->order <= p->rows &&
               p->rows <= MAX_ROWS &&
               p->first_weight + ((size_t)(p->rows + 8 - p->order) / 8 * 32 << 2 * p->order) <=
                   weights;
    return fit;
}

Scorer take_scorer(Call *call, int max_order) {
    IN(Pattern, STRUCT(Pattern, threshold), patterns);
    IN(int64_t, INT64, weights);
    IN_RANGE(patterns_fit(patterns, patterns_count, max_order, weights_count));
    return (Scorer){patterns, weights, patterns_count};
}

/* The two arrays of `ShortfallTables`. A motif's two strands have as many rows. */
static Bounds take_bounds(Call *call) {
    IN(Pattern, STRUCT(Pattern, threshold), patterns);
    IN(uint8_t, UINT8, shortfalls);
    IN_RANGE(patterns_fit(patterns, patterns_count, 1, shortfalls_count));
    for (size_t i = 0; i < patterns_count; i++)
        REQUIRE(patterns[i].unit > 0 && patterns[i].rows == patterns[i / 2 * 2].rows);
    return (Bounds){patterns, shortfalls, patterns_count};
}

static void require_same_rows(Call *call, Scorer scorer, Bounds bounds) {
    REQUIRE(scorer.count == bounds.count);
    for (size_t i = 0; i < scorer.count; i++)
        REQUIRE(scorer.patterns[i].rows == bounds.patterns[i].rows);
}

/* The cores of some patterns. `width` gets the rows that the longest of those needs. */
static const PatternCore *take_cores(Call *call, Scorer scorer, size_t *count, size_t *width) {
    IN(PatternCore, STRUCT(PatternCore, first_word), cores);
    REQUIRE(cores_count);
    *count = cores_count, *width = 0;
    for (const PatternCore *core = cores; !call->failed && core < cores + cores_count; core++) {
        IN_RANGE(core->pattern < scorer.count);
        size_t rows = call->failed ? 0 : scorer.patterns[core->pattern].rows;
        IN_RANGE(2 <= core->length && (size_t)core->offset + core->length <= rows + 1);
        *width = rows > *width ? (rows + STEP - 1) / STEP * STEP : *width;
    }
    return cores;
}

/* The automaton would step over all of a shorter pattern. */
static void require_states(Call *call, const PatternCore *cores, size_t count) {
    for (size_t i = 0; i < count; i++)
        REQUIRE(STATE_LETTERS <= cores[i].length && cores[i].length <= CORE_LETTERS);
}

KERNEL(round_shortfalls) {
    Scorer scorer = take_scorer(call, 1);
    OUT(Pattern, STRUCT(Pattern, threshold), patterns);
    OUT(uint8_t, UINT8, shortfalls);
    REQUIRE(patterns_count == scorer.count);
    IN_RANGE(patterns_fit(scorer.patterns, scorer.count, 1, shortfalls_count));
    RETURN_IF_FAILED;
    round_shortfalls(&scorer, patterns, shortfalls);
    Py_RETURN_NONE;
}

KERNEL(window_prefilters) {
    size_t count, width;
    Scorer scorer = take_scorer(call, 1);
    const PatternCore *cores = take_cores(call, scorer, &count, &width);
    OUT(Row, STRUCT(Row, shortfalls), rows);
    OUT(Prefilter, STRUCT(Prefilter, first_row), prefilters);
    REQUIRE(prefilters_count == count && rows_count / count >= width);
    RETURN_IF_FAILED;
    window_prefilters(&scorer, cores, count, rows_count / count, rows, prefilters);
    Py_RETURN_NONE;
}

KERNEL(word_prefilters) {
    size_t count, width;
    Scorer scorer = take_scorer(call, 1);
    const PatternCore *cores = take_cores(call, scorer, &count, &width);
    IN(uint64_t, UINT64, words);
    NUMBER(wide);
    OUT(Row, STRUCT(Row, shortfalls), rows);
    OUT(Prefilter, STRUCT(Prefilter, first_row), prefilters);
    OUT(uint16_t, UINT16, states);
    require_states(call, cores, count);
    REQUIRE(prefilters_count >= count * STRIDE * STATES && states_count >= prefilters_count);
    REQUIRE(rows_count / count / STRIDE >= width);
    for (size_t i = 0; i < count; i++)
        IN_RANGE((size_t)cores[i].first_word + cores[i].words <= words_count);
    RETURN_IF_FAILED;
    size_t made;
    WITHOUT_GIL(made = word_prefilters(&scorer, cores, count, words, wide,
                                       rows_count / count / STRIDE, rows, prefilters, states));
    return PyLong_FromSize_t(made);
}

KERNEL(narrow_leak) {
    size_t count, width;
    Scorer scorer = take_scorer(call, 1);
    const PatternCore *cores = take_cores(call, scorer, &count, &width);
    require_states(call, cores, count);
    RETURN_IF_FAILED;
    return PyFloat_FromDouble(narrow_leak(&scorer, cores, count));
}

/* ---- Finding candidates ---- */

/* What both engines take after the pairs. `row_count` gets the number of rows. */
static Pass take_pass(Call *call, const uint8_t *pairs, size_t pairs_count, size_t *row_count) {
    SIZE(owned);
    IN(Row, STRUCT(Row, shortfalls), rows);
    IN(Prefilter, STRUCT(Prefilter, first_row), prefilters);
    OUT(uint64_t, INT64, candidates);
    REQUIRE(PADDING <= pairs_count && pairs_count < INT32_MAX && rows_count < INT32_MAX);
    IN_RANGE(owned <= pairs_count - PADDING);
    *row_count = rows_count;
    return (Pass){pairs,      pairs_count - PADDING, owned,      rows,
                  prefilters, prefilters_count,      candidates, candidates_count};
}

KERNEL(prefilter_windows) {
    size_t rows;
    IN(uint8_t, UINT8, pairs);
    Pass pass = take_pass(call, pairs, pairs_count, &rows);
    IN_RANGE(kernels->prefilters_fit(&pass, rows, MAX_ROWS));
    RETURN_IF_FAILED;
    WITHOUT_GIL(kernels->prefilter_windows(&pass));
    return PyLong_FromSize_t(pass.count);
}

KERNEL(prefilter_text) {
    size_t rows;
    IN(uint8_t, UINT8, text);
    OUT(uint8_t, UINT8, pairs);
    Pass pass = take_pass(call, pairs, pairs_count, &rows);
    REQUIRE(pairs_count == text_count + PADDING);
    IN_RANGE(kernels->prefilters_fit(&pass, rows, MAX_ROWS));
    RETURN_IF_FAILED;
    WITHOUT_GIL(prefilter_text(kernels, text, pairs, &pass));
    return PyLong_FromSize_t(pass.count);
}

KERNEL(prefilter_words) {
    size_t rows;
    IN(uint8_t, UINT8, pairs);
    Pass pass = take_pass(call, pairs, pairs_count, &rows);
    NUMBER(wide);
    IN(uint32_t, UINT32, firsts);
    OUT(uint32_t, UINT32, waiting);
    OUT(uint8_t, UINT8, packed);
    REQUIRE(firsts_count == STATES + 1 && waiting_count >= (STATES + 1) * LANES);
    REQUIRE(packed_count >= (pass.length + PADDING) / 4);
    for (size_t state = 0; state < STATES; state++)
        IN_RANGE(firsts[state] <= firsts[state + 1] && firsts[state + 1] <= pass.prefilter_count);
    IN_RANGE(kernels->prefilters_fit(&pass, rows, (2 * SPAN - 1) * LANES));
    RETURN_IF_FAILED;
    WITHOUT_GIL(kernels->prefilter_words(&pass, &(Automaton){firsts, waiting, packed, wide}));
    return PyLong_FromSize_t(pass.count);
}

KERNEL(prefilter_cores) {
    IN(uint8_t, UINT8, pairs);
    SIZE(owned);
    IN(uint8_t, UINT8, table);
    IN(int64_t, INT64, moves);
    OUT(uint64_t, INT64, candidates);
    REQUIRE(PADDING <= pairs_count && pairs_count < INT32_MAX);
    REQUIRE(table_count == 1 << 2 * TABLE_LETTERS && moves_count == 8);
    IN_RANGE(owned <= pairs_count - PADDING);
    RETURN_IF_FAILED;
    Pass pass = {pairs, pairs_count - PADDING, owned, .candidates = candidates, candidates_count};
    WITHOUT_GIL(kernels->prefilter_cores(&pass, table, moves));
    return PyLong_FromSize_t(pass.count);
}

static Alleles take_alleles(Call *call) {
    Bounds bounds = take_bounds(call);
    SIZE(first_strand);
    SIZE(last_strand);
    IN(uint8_t, UINT8, pairs);
    IN(int64_t, INT64, stretches);
    REQUIRE(bounds.count % 2 == 0 && stretches_count % 4 == 0 && pairs_count < INT32_MAX);
    IN_RANGE(first_strand <= last_strand && last_strand < 2);
    int64_t flank = 0, last = (int64_t)pairs_count - PADDING;
    for (size_t i = 0; i < bounds.count; i++)
        flank = bounds.patterns[i].rows > flank ? bounds.patterns[i].rows : flank;
    for (const int64_t *ends = stretches; ends < stretches + stretches_count; ends += 2)
        IN_RANGE(flank <= ends[0] && ends[0] <= ends[1] && ends[1] <= last);
    return (Alleles){bounds,
                     {(uint32_t)first_strand, (uint32_t)last_strand},
                     pairs,
                     (const Stretch *)stretches,
                     stretches_count / 4};
}

KERNEL(prefilter_variants) {
    Alleles alleles = take_alleles(call);
    OUT(uint64_t, INT64, tasks);
    REQUIRE(tasks_count >= alleles.bounds.count / 2 * alleles.variants);
    RETURN_IF_FAILED;
    WITHOUT_GIL(tasks_count = kernels->prefilter_variants(&alleles, tasks));
    return PyLong_FromSize_t(tasks_count);
}

/* ---- Exact scores ---- */

KERNEL(rescore) {
    Scorer scorer = take_scorer(call, MAX_ORDER);
    IN(uint8_t, UINT8, pairs);
    IN(uint64_t, INT64, candidates);
    OUT(uint64_t, INT64, hits);
    OUT(int64_t, INT64, scores);
    OUT(int64_t, INT64, tops);
    size_t count = candidates_count;
    REQUIRE(hits_count == count && scores_count == count && tops_count == scorer.count);
    REQUIRE(PADDING <= pairs_count && pairs_count < 1 << START_BITS);
    IN_RANGE(kernels->halves_below(candidates, count, pairs_count - PADDING, scorer.count));
    RETURN_IF_FAILED;
    uint32_t *ends = PyMem_New(uint32_t, scorer.count);
    if (!ends)
        return PyErr_NoMemory();
    WITHOUT_GIL_IF_MANY(count, count = kernels->rescore(&scorer, ends, pairs, candidates, count,
                                                        hits, scores, tops));
    PyMem_Free(ends);
    return PyLong_FromSize_t(count);
}

KERNEL(sort_hits) {
    IN(uint64_t, INT64, windows);
    IN(int64_t, INT64, scores);
    IN(double, FLOAT64, pvalues);
    OUT(uint64_t, INT64, keys);
    OUT(int64_t, INT64, out);
    const size_t count = windows_count;
    REQUIRE(scores_count == count && (pvalues_count == count || !pvalues_count));
    REQUIRE(keys_count >= 2 * count && out_count == 2 * count + pvalues_count);
    IN_RANGE(kernels->halves_below(windows, count, 1 << START_BITS, UINT32_MAX));
    RETURN_IF_FAILED;
    Hits from = {(uint64_t *)windows, (int64_t *)scores, pvalues_count ? (double *)pvalues : NULL};
    Hits to = {(uint64_t *)out, out + count, (double *)out + 2 * count};
    WITHOUT_GIL_IF_MANY(count, sort_hits(&from, count, keys, &to));
    Py_RETURN_NONE;
}

KERNEL(score_alleles) {
    Scorer scorer = take_scorer(call, MAX_ORDER);
    Alleles alleles = take_alleles(call);
    IN(uint64_t, INT64, tasks);
    OUT(uint64_t, INT64, windows);
    OUT(int64_t, INT64, scores);
    require_same_rows(call, scorer, alleles.bounds);
    REQUIRE(windows_count == 2 * tasks_count && scores_count == windows_count);
    IN_RANGE(kernels->halves_below(tasks, tasks_count, scorer.count / 2, alleles.variants));
    RETURN_IF_FAILED;
    WITHOUT_GIL(kernels->score_alleles(&scorer, &alleles, tasks, tasks_count, windows, scores));
    Py_RETURN_NONE;
}

static bool sequences_fit(const uint64_t *starts, const uint64_t *lengths, size_t count,
                          size_t letters) {
    uint64_t signs = 0;
    for (size_t i = 0; i < count; i++)
        signs |=
            starts[i] | lengths[i] | (letters - starts[i]) | (letters - starts[i] - lengths[i]);
    return !(signs >> 63);
}

KERNEL(best_windows) {
    Scorer scorer = take_scorer(call, MAX_ORDER);
    Bounds bounds = take_bounds(call);
    IN(uint8_t, UINT8, pairs);
    IN(void, INT64, starts);
    IN(void, INT64, lengths);
    OUT(uint64_t, INT64, windows);
    OUT(int64_t, INT64, scores);
    const size_t count = starts_count;
    require_same_rows(call, scorer, bounds);
    REQUIRE(lengths_count == count && windows_count == count && scores_count == count);
    REQUIRE(scorer.count - 1 < 2 && PADDING <= pairs_count && pairs_count < INT32_MAX);
    REQUIRE(scorer.patterns->order == scorer.patterns[scorer.count - 1].order);
    IN_RANGE(sequences_fit(starts, lengths, count, pairs_count - PADDING));
    RETURN_IF_FAILED;
    Peaks peaks = {scorer, bounds, pairs, starts, lengths, count};
    WITHOUT_GIL(kernels->best_windows(&peaks, windows, scores));
    Py_RETURN_NONE;
}

KERNEL(posteriors) {
    IN(double, FLOAT64, odds);
    SIZE(lead);
    SIZE(after);
    IN(uint8_t, UINT8, pairs);
    IN(uint64_t, INT64, windows);
    OUT(double, FLOAT64, out);
    Hmm hmm = {odds, odds_count / HMM_ROWS, lead, after};
    REQUIRE(odds_count % HMM_ROWS == 0 && lead < 2 && after < 2 && out_count == windows_count);
    REQUIRE(2 + lead <= hmm.states && hmm.states + after <= MAX_ROWS + 1);
    REQUIRE(PADDING <= pairs_count && pairs_count < INT32_MAX);
    IN_RANGE(kernels->halves_below(windows, windows_count, pairs_count - PADDING, UINT32_MAX));
    RETURN_IF_FAILED;
    WITHOUT_GIL(posteriors(&hmm, pairs, windows, windows_count, out));
    Py_RETURN_NONE;
}

/* ---- P-values ---- */

static void free_table(PyObject *capsule) {
    PyMem_Free(PyCapsule_GetPointer(capsule, PVALUE_TABLE));
}

/* In a capsule, which Python cannot change, so that it need not be checked at each use. */
KERNEL(pvalue_table) {
    IN(int64_t, INT64, scores);
    IN(double, FLOAT64, pvalues);
    REQUIRE(scores_count && scores_count == pvalues_count && scores_count < INT32_MAX);
    RETURN_IF_FAILED;
    PvalueTable *table = PyMem_Malloc(pvalue_table_size(scores_count));
    if (!table)
        return PyErr_NoMemory();
    fill_pvalue_table(table, scores, pvalues, scores_count);
    PyObject *capsule = PyCapsule_New(table, PVALUE_TABLE, free_table);
    if (!capsule)
        PyMem_Free(table);
    return capsule;
}

KERNEL(look_up_pvalues) {
    PyObject *list = take_object(call);
    IN(uint64_t, INT64, hits);
    IN(int64_t, INT64, scores);
    OUT(double, FLOAT64, pvalues);
    CHECK(PyExc_TypeError, PyList_Check(list));
    REQUIRE(scores_count == hits_count && pvalues_count == hits_count);
    RETURN_IF_FAILED;
    /* Another thread may replace a table in the list meanwhile. */
    PyObject *held = PyList_AsTuple(list);
    size_t motifs = held ? (size_t)PyTuple_Size(held) : 0;
    const PvalueTable **tables = held ? PyMem_Calloc(motifs, sizeof *tables) : NULL;
    for (size_t i = 0; tables && i < motifs; i++) {
        PyObject *table = PyTuple_GetItem(held, (Py_ssize_t)i);
        if (PyCapsule_IsValid(table, PVALUE_TABLE))
            tables[i] = PyCapsule_GetPointer(table, PVALUE_TABLE);
    }
    bool each_hit_has_a_table_and_a_score = false;
    if (tables)
        WITHOUT_GIL_IF_MANY(hits_count, each_hit_has_a_table_and_a_score = look_up_pvalues(
                                            tables, motifs, hits, scores, hits_count, pvalues));
    PyMem_Free(tables), Py_XDECREF(held);
    if (!tables)
        return PyErr_NoMemory();
    IN_RANGE(each_hit_has_a_table_and_a_score);
    return call->failed ? NULL : Py_NewRef(Py_None);
}
