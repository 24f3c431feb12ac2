/* The Python module, and the binding of the kernels for motifs and for text. */
#include "binding.h"

int find_kernels(PyObject *name, void *result) {
    for (const Kernels *const *kernels = all_kernels; *kernels && PyUnicode_Check(name); kernels++)
        if (!PyUnicode_CompareWithASCIIString(name, (*kernels)->name) && (*kernels)->usable()) {
            *(const Kernels **)result = *kernels;
            return 1;
        }
    PyErr_Format(PyExc_ValueError, "this processor has no instruction set %R", name);
    return 0;
}

static PyObject *py_instruction_sets(PyObject *module, PyObject *no_args) {
    PyObject *names = PyList_New(0);
    for (const Kernels *const *kernels = all_kernels; *kernels && names; kernels++) {
        if (!(*kernels)->usable())
            continue;
        PyObject *name = PyUnicode_FromString((*kernels)->name);
        if (!name || PyList_Append(names, name) < 0)
            Py_CLEAR(names);
        Py_XDECREF(name);
    }
    return names;
}

static PyObject *py_encode(PyObject *module, PyObject *args) {
    const Kernels *kernels;
    BUFFER(text);
    BUFFER(pairs);
    if (!PyArg_ParseTuple(args, "O&y*w*", find_kernels, &kernels, &text, &pairs))
        return NULL;
    REQUIRE(pairs.len == text.len + PADDING);
    WITHOUT_GIL(kernels->encode(text.buf, (size_t)text.len, pairs.buf));
    Py_RETURN_NONE;
}

/* sift_words takes the arguments of sift_windows, and three arrays more. */
static PyObject *py_sift(PyObject *module, PyObject *args) {
    const Kernels *kernels;
    Py_ssize_t owned, columns;
    BUFFER(pairs);
    BUFFER(rows);
    BUFFER(probes);
    BUFFER(out);
    BUFFER(first_probe);
    BUFFER(waiting);
    BUFFER(packed);
    if (!PyArg_ParseTuple(args, "O&y*ny*y*w*n|y*w*w*", find_kernels, &kernels, &pairs, &owned,
                          &rows, &probes, &out, &columns, &first_probe, &waiting, &packed))
        return NULL;
    REQUIRE(0 <= owned && owned <= pairs.len - PADDING && pairs.len < INT32_MAX);
    Pass pass = {.pairs = pairs.buf,
                 .length = (size_t)pairs.len - PADDING,
                 .owned = (size_t)owned,
                 .rows = rows.buf,
                 .probes = probes.buf,
                 .probe_count = ITEMS(probes, Probe),
                 .candidates = out.buf,
                 .capacity = ITEMS(out, uint64_t)};
    if (first_probe.obj) {
        REQUIRE(ITEMS(first_probe, uint32_t) == STATES + 1);
        REQUIRE(ITEMS(waiting, uint32_t) >= (STATES + 1) * LANES && packed.len >= pairs.len / 4);
        Automaton automaton = {first_probe.buf, waiting.buf, packed.buf, columns != 0};
        WITHOUT_GIL(kernels->sift_words(&pass, &automaton));
    } else {
        REQUIRE(0 <= columns && columns <= MAX_ROWS);
        WITHOUT_GIL(kernels->sift_windows(&pass, (size_t)columns));
    }
    return PyLong_FromSize_t(pass.count);
}

/* sift_variants and score_alleles take the same arguments, but for the two that the latter fills.
 */
static PyObject *py_try_variants(PyObject *module, PyObject *args) {
    const Kernels *kernels;
    BUFFER(patterns);
    BUFFER(weights);
    BUFFER(shortfalls);
    BUFFER(strands);
    BUFFER(pairs);
    BUFFER(stretches);
    BUFFER(tasks);
    BUFFER(windows);
    BUFFER(scores);
    if (!PyArg_ParseTuple(args, "O&(y*y*y*y*)y*y*w*|w*w*", find_kernels, &kernels, &patterns,
                          &weights, &shortfalls, &strands, &pairs, &stretches, &tasks, &windows,
                          &scores))
        return NULL;
    REQUIRE(shortfalls.len == weights.len / 8 && ITEMS(strands, uint32_t) == 2);
    REQUIRE(pairs.len < INT32_MAX);
    Alleles alleles = {.scorer = {patterns.buf, weights.buf},
                       .shortfalls = shortfalls.buf,
                       .strands = strands.buf,
                       .pairs = pairs.buf,
                       .stretches = stretches.buf,
                       .motifs = ITEMS(patterns, Pattern) / 2,
                       .variants = ITEMS(stretches, Stretch) / 2};
    size_t count = ITEMS(tasks, uint64_t);
    if (!windows.obj) {
        REQUIRE(count >= alleles.motifs * alleles.variants);
        WITHOUT_GIL(count = kernels->sift_variants(&alleles, tasks.buf));
        return PyLong_FromSize_t(count);
    }
    REQUIRE(windows.len == 2 * tasks.len && scores.len == windows.len);
    WITHOUT_GIL(kernels->score_alleles(&alleles, tasks.buf, count, windows.buf, scores.buf));
    Py_RETURN_NONE;
}

static PyObject *py_best_windows(PyObject *module, PyObject *args) {
    const Kernels *kernels;
    BUFFER(patterns);
    BUFFER(weights);
    BUFFER(shortfalls);
    BUFFER(pairs);
    BUFFER(starts);
    BUFFER(lengths);
    BUFFER(windows);
    BUFFER(scores);
    if (!PyArg_ParseTuple(args, "O&(y*y*y*)y*y*y*w*w*", find_kernels, &kernels, &patterns, &weights,
                          &shortfalls, &pairs, &starts, &lengths, &windows, &scores))
        return NULL;
    Peaks peaks = {.scorer = {patterns.buf, weights.buf},
                   .shortfalls = shortfalls.buf,
                   .pairs = pairs.buf,
                   .starts = starts.buf,
                   .lengths = lengths.buf,
                   .strands = ITEMS(patterns, Pattern),
                   .count = ITEMS(starts, int64_t)};
    REQUIRE(shortfalls.len == weights.len / 8 && (peaks.strands == 1 || peaks.strands == 2));
    REQUIRE(lengths.len == starts.len && windows.len == starts.len && scores.len == starts.len);
    REQUIRE(pairs.len < INT32_MAX);
    WITHOUT_GIL(kernels->best_windows(&peaks, windows.buf, scores.buf));
    Py_RETURN_NONE;
}

static PyObject *py_rescore(PyObject *module, PyObject *args) {
    const Kernels *kernels;
    BUFFER(patterns);
    BUFFER(weights);
    BUFFER(pairs);
    BUFFER(candidates);
    BUFFER(hits);
    BUFFER(scores);
    BUFFER(tops);
    if (!PyArg_ParseTuple(args, "O&y*y*y*y*w*w*w*", find_kernels, &kernels, &patterns, &weights,
                          &pairs, &candidates, &hits, &scores, &tops))
        return NULL;
    REQUIRE(hits.len == candidates.len && scores.len == hits.len && pairs.len < 1 << START_BITS);
    Scorer scorer = {patterns.buf, weights.buf};
    size_t count = ITEMS(candidates, uint64_t), kinds = ITEMS(patterns, Pattern);
    REQUIRE(ITEMS(tops, int64_t) == kinds);
    uint32_t *ends = PyMem_New(uint32_t, kinds);
    if (!ends)
        return PyErr_NoMemory();
    WITHOUT_GIL_IF_MANY(count,
                        count = kernels->rescore(&scorer, kinds, ends, pairs.buf, candidates.buf,
                                                 count, hits.buf, scores.buf, tops.buf));
    PyMem_Free(ends);
    return PyLong_FromSize_t(count);
}

static PyObject *py_sort_hits(PyObject *module, PyObject *args) {
    BUFFER(windows);
    BUFFER(scores);
    BUFFER(pvalues);
    BUFFER(keys);
    BUFFER(out);
    if (!PyArg_ParseTuple(args, "y*y*y*w*w*", &windows, &scores, &pvalues, &keys, &out))
        return NULL;
    REQUIRE(scores.len == windows.len && (pvalues.len == windows.len || !pvalues.len));
    REQUIRE(keys.len >= 2 * windows.len && out.len == 2 * windows.len + pvalues.len);
    size_t count = ITEMS(windows, uint64_t);
    Hits from = {windows.buf, scores.buf, pvalues.len ? pvalues.buf : NULL};
    Hits to = {out.buf, (int64_t *)out.buf + count, (double *)out.buf + 2 * count};
    WITHOUT_GIL_IF_MANY(count, sort_hits(&from, count, keys.buf, &to));
    Py_RETURN_NONE;
}

static PyObject *py_join_lines(PyObject *module, PyObject *args) {
    BUFFER(head);
    BUFFER(text);
    BUFFER(letters);
    BUFFER(names);
    BUFFER(starts);
    if (!PyArg_ParseTuple(args, "y*y*w*w*w*", &head, &text, &letters, &names, &starts))
        return NULL;
    REQUIRE(letters.len >= head.len + text.len + 64 && names.len >= head.len + text.len);
    Fasta out = {letters.buf, names.buf, starts.buf, ITEMS(starts, int64_t)};
    const Kernels *kernels = fastest_kernels();
    bool tidy;
    WITHOUT_GIL(tidy = kernels->join_lines(head.buf, (size_t)head.len, &out) &&
                       kernels->join_lines(text.buf, (size_t)text.len, &out));
    if (!tidy)
        Py_RETURN_NONE;
    return Py_BuildValue("nnnn", (Py_ssize_t)out.length, (Py_ssize_t)out.names_length,
                         (Py_ssize_t)out.records, (Py_ssize_t)out.line_ends);
}

static PyObject *py_address_of(PyObject *module, PyObject *text) {
    REQUIRE(PyUnicode_Check(text));
    const char *bytes = PyUnicode_AsUTF8(text);
    return bytes ? PyLong_FromVoidPtr((void *)bytes) : NULL;
}

static PyObject *py_spell_words(PyObject *module, PyObject *args) {
    const Kernels *kernels;
    Py_ssize_t width;
    BUFFER(patterns);
    BUFFER(pairs);
    BUFFER(hits);
    BUFFER(words);
    if (!PyArg_ParseTuple(args, "O&y*y*y*w*n", find_kernels, &kernels, &patterns, &pairs, &hits,
                          &words, &width))
        return NULL;
    size_t count = ITEMS(hits, uint64_t);
    REQUIRE(width > 0 && width <= 64 && !(width & 15) &&
            (size_t)words.len == count * (size_t)width);
    WITHOUT_GIL_IF_MANY(count, kernels->spell_words(patterns.buf, pairs.buf, hits.buf, count,
                                                    words.buf, (size_t)width));
    Py_RETURN_NONE;
}

static PyObject *py_pack_letters(PyObject *module, PyObject *args) {
    BUFFER(words);
    BUFFER(packed);
    if (!PyArg_ParseTuple(args, "y*w*", &words, &packed))
        return NULL;
    REQUIRE(words.len == 4 * packed.len);
    WITHOUT_GIL_IF_MANY(packed.len / 8, pack_letters(words.buf, (size_t)packed.len, packed.buf));
    Py_RETURN_NONE;
}

static PyObject *py_pvalue_table(PyObject *module, PyObject *args) {
    BUFFER(scores);
    BUFFER(pvalues);
    if (!PyArg_ParseTuple(args, "y*y*", &scores, &pvalues))
        return NULL;
    size_t count = ITEMS(scores, int64_t);
    REQUIRE(count && scores.len == pvalues.len);
    PyObject *table = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)pvalue_table_size(count));
    if (table)
        fill_pvalue_table((PvalueTable *)PyBytes_AsString(table), scores.buf, pvalues.buf, count);
    return table;
}

static PyObject *py_look_up_pvalues(PyObject *module, PyObject *args) {
    PyObject *tuple;
    BUFFER(hits);
    BUFFER(scores);
    BUFFER(pvalues);
    if (!PyArg_ParseTuple(args, "O!y*y*w*", &PyTuple_Type, &tuple, &hits, &scores, &pvalues))
        return NULL;
    REQUIRE(hits.len == scores.len && hits.len == pvalues.len);
    Py_ssize_t motifs = PyTuple_Size(tuple), held = 0;
    const PvalueTable **tables = PyMem_New(const PvalueTable *, motifs);
    if (!tables)
        return PyErr_NoMemory();
    while (held < motifs && (tables[held] = (void *)PyBytes_AsString(PyTuple_GetItem(tuple, held))))
        held++;
    if (held == motifs)
        WITHOUT_GIL_IF_MANY(
            ITEMS(hits, uint64_t),
            look_up_pvalues(tables, hits.buf, scores.buf, ITEMS(hits, uint64_t), pvalues.buf));
    PyMem_Free(tables);
    return held == motifs ? Py_NewRef(Py_None) : NULL;
}

static PyObject *py_shuffle(PyObject *module, PyObject *args) {
    unsigned long long seed;
    BUFFER(pairs);
    BUFFER(out);
    if (!PyArg_ParseTuple(args, "y*Kw*", &pairs, &seed, &out))
        return NULL;
    REQUIRE(out.len == pairs.len);
    WITHOUT_GIL(shuffle(pairs.buf, (size_t)pairs.len, seed, out.buf));
    Py_RETURN_NONE;
}

/* Fill `field` from (kind, suffix, values, names, name_ends), holding the arrays in `held`. */
static bool parse_field(PyObject *tuple, size_t rows, Field *field, Py_buffer held[2]) {
    Py_ssize_t suffix_length, names_length;
    if (!PyArg_ParseTuple(tuple, "Cy#y*y#y*", &field->kind, &field->suffix, &suffix_length,
                          &held[0], &field->names, &names_length, &held[1]))
        return false;
    field->suffix_length = (size_t)suffix_length;
    field->values = held[0].buf;
    field->width = (size_t)held[0].len / rows;
    field->name_ends = held[1].buf;
    field->name_count = ITEMS(held[1], int64_t) - 1;
    bool padded = held[1].len && field->name_ends[field->name_count] + SLACK <= names_length;
    if (padded && (field->kind == 'w' || field->width == 8))
        return true;
    PyErr_SetString(PyExc_ValueError, "a field needs 8-byte values and padded names");
    return false;
}

static PyObject *format_parsed(const Field *fields, size_t count, size_t rows) {
    size_t size = formatted_size_bound(fields, count, rows);
    PyObject *text = PyByteArray_FromStringAndSize(NULL, (Py_ssize_t)size);
    if (!text)
        return NULL;
    char *out = PyByteArray_AsString(text);
    WITHOUT_GIL_IF_MANY(rows * count / 8, size = format_rows(fields, count, rows, out));
    if (PyByteArray_Resize(text, (Py_ssize_t)size) < 0)
        Py_CLEAR(text);
    return text;
}

static PyObject *py_format_rows(PyObject *module, PyObject *args) {
    PyObject *list, *text = NULL;
    Py_ssize_t rows;
    if (!PyArg_ParseTuple(args, "O!n", &PyList_Type, &list, &rows))
        return NULL;
    REQUIRE(rows > 0);
    size_t count = (size_t)PyList_Size(list), parsed = 0;
    Field *fields = PyMem_Calloc(count, sizeof *fields);
    Py_buffer *held = PyMem_Calloc(2 * count, sizeof *held);
    if (fields && held) {
        while (parsed < count && parse_field(PyList_GetItem(list, (Py_ssize_t)parsed), (size_t)rows,
                                             &fields[parsed], &held[2 * parsed]))
            parsed++;
        if (parsed == count)
            text = format_parsed(fields, count, (size_t)rows);
        for (size_t i = 0; i < 2 * count; i++)
            PyBuffer_Release(&held[i]);
    } else {
        PyErr_NoMemory();
    }
    PyMem_Free(fields);
    PyMem_Free(held);
    return text;
}

static PyMethodDef methods[] = {
    {"instruction_sets", py_instruction_sets, METH_NOARGS, NULL},
    {"encode", py_encode, METH_VARARGS, NULL},
    {"sift_windows", py_sift, METH_VARARGS, NULL},
    {"sift_words", py_sift, METH_VARARGS, NULL},
    {"sift_variants", py_try_variants, METH_VARARGS, NULL},
    {"score_alleles", py_try_variants, METH_VARARGS, NULL},
    {"best_windows", py_best_windows, METH_VARARGS, NULL},
    {"rescore", py_rescore, METH_VARARGS, NULL},
    {"sort_hits", py_sort_hits, METH_VARARGS, NULL},
    {"join_lines", py_join_lines, METH_VARARGS, NULL},
    {"address_of", py_address_of, METH_O, NULL},
    {"pack_letters", py_pack_letters, METH_VARARGS, NULL},
    {"spell_words", py_spell_words, METH_VARARGS, NULL},
    {"pvalue_table", py_pvalue_table, METH_VARARGS, NULL},
    {"look_up_pvalues", py_look_up_pvalues, METH_VARARGS, NULL},
    {"shuffle", py_shuffle, METH_VARARGS, NULL},
    {"format_rows", py_format_rows, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "_native", .m_methods = methods};

PyMODINIT_FUNC PyInit__native(void) {
    prepare_formatting();
    PyObject *module = PyModule_Create(&definition);
    PyMethodDef *others[] = {common_methods, match_methods, probes_methods, setup_methods};
    for (size_t i = 0; i < sizeof others / sizeof *others && module; i++)
        if (PyModule_AddFunctions(module, others[i]) < 0)
            Py_CLEAR(module);
    return module;
}
