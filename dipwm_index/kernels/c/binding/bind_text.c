/* The border of the kernels that read and write text. */
#include "binding.h"

KERNEL(encode) {
    IN(uint8_t, UINT8, text);
    OUT(uint8_t, UINT8, pairs);
    REQUIRE(pairs_count == text_count + PADDING);
    RETURN_IF_FAILED;
    WITHOUT_GIL(kernels->encode(text, text_count, pairs));
    Py_RETURN_NONE;
}

KERNEL(spell_words) {
    Scorer scorer = take_scorer(call, MAX_ORDER);
    IN(uint8_t, UINT8, pairs);
    IN(uint64_t, INT64, hits);
    OUT(char, STRINGS, words);
    size_t width = hits_count ? words_count / hits_count : 16;
    REQUIRE(width && width <= MAX_ROWS + 1 && width % 16 == 0 && words_count == hits_count * width);
    REQUIRE(pairs_count >= PADDING);
    IN_RANGE(kernels->halves_below(hits, hits_count, pairs_count - PADDING, scorer.count));
    RETURN_IF_FAILED;
    WITHOUT_GIL_IF_MANY(
        hits_count, kernels->spell_words(scorer.patterns, pairs, hits, hits_count, words, width));
    Py_RETURN_NONE;
}

KERNEL(pack_letters) {
    IN(uint32_t, STRINGS, words);
    OUT(uint8_t, UINT8, packed);
    REQUIRE(words_count == 4 * packed_count && (uintptr_t)words % 4 == 0);
    RETURN_IF_FAILED;
    WITHOUT_GIL_IF_MANY(packed_count / 8, pack_letters(words, packed_count, packed));
    Py_RETURN_NONE;
}

KERNEL(join_lines) {
    IN(uint8_t, UINT8, head);
    IN(uint8_t, UINT8, rest);
    OUT(uint8_t, UINT8, letters);
    OUT(uint8_t, UINT8, names);
    OUT(int64_t, INT64, starts);
    REQUIRE(letters_count >= head_count + rest_count + 64 &&
            names_count >= head_count + rest_count);
    RETURN_IF_FAILED;
    Fasta out = {letters, names, starts, starts_count};
    bool tidy;
    WITHOUT_GIL(tidy = kernels->join_lines(head, head_count, &out) &&
                       kernels->join_lines(rest, rest_count, &out));
    if (!tidy)
        Py_RETURN_NONE;
    return Py_BuildValue("nnnn", (Py_ssize_t)out.length, (Py_ssize_t)out.names_length,
                         (Py_ssize_t)out.records, (Py_ssize_t)out.line_ends);
}

KERNEL(shuffle) {
    IN(uint8_t, UINT8, pairs);
    NUMBER(seed);
    OUT(uint8_t, UINT8, out);
    REQUIRE(out_count == pairs_count);
    RETURN_IF_FAILED;
    WITHOUT_GIL(shuffle(pairs, pairs_count, (uint64_t)seed, out));
    Py_RETURN_NONE;
}

KERNEL(address_of) {
    PyObject *text = take_object(call);
    RETURN_IF_FAILED;
    const char *bytes = PyUnicode_AsUTF8AndSize(text, NULL);
    return bytes ? PyLong_FromVoidPtr((void *)bytes) : NULL;
}

/* From the items of a `Cells`. */
static Cells take_cells(Call *call, const Kernels *kernels, size_t rows) {
    SIZE(style);
    const bool is_word = style == WORD || style == QUOTED_WORD;
    IN(void, is_word ? STRINGS : style == PVALUE ? FLOAT64 : INT64, values);
    IN(char, UINT8, suffix);
    IN(char, UINT8, missing);
    IN(char, UINT8, names);
    IN(int64_t, INT64, ends);
    REQUIRE(style <= NAME && (is_word ? values_count % rows == 0 : values_count == rows));
    REQUIRE((values_count || !is_word) && missing_count <= MAX_MISSING && ends_count);
    IN_RANGE(are_rising(ends, ends_count) && (size_t)ends[ends_count - 1] + SLACK <= names_count);
    IN_RANGE(style != NAME || kernels->halves_below(values, rows, 1, ends_count - 1));
    return (Cells){
        (Style)style, values, values_count / rows, {suffix, suffix_count}, {missing, missing_count},
        names,        ends,   ends_count - 1};
}

static PyObject *formatted(Literal opening, const Cells *columns, size_t count, size_t rows) {
    size_t size = rows * opening.length + formatted_size_bound(columns, count, rows);
    PyObject *text = PyByteArray_FromStringAndSize(NULL, (Py_ssize_t)size);
    if (!text)
        return NULL;
    char *out = PyByteArray_AsString(text);
    WITHOUT_GIL_IF_MANY(rows * count / 8, size = format_rows(opening, columns, count, rows, out));
    if (PyByteArray_Resize(text, (Py_ssize_t)size) < 0)
        Py_CLEAR(text);
    return text;
}

KERNEL(format_rows) {
    IN(char, UINT8, opening);
    PyObject *list = take_object(call), *text = NULL;
    NUMBER(rows);
    CHECK(PyExc_TypeError, PyList_Check(list));
    REQUIRE(rows > 0 && PyList_Size(list) > 0);
    RETURN_IF_FAILED;
    size_t count = (size_t)PyList_Size(list), taken = 0;
    Cells *columns = PyMem_New(Cells, count);
    Call *calls = PyMem_New(Call, count);
    if (!columns || !calls)
        PyErr_NoMemory();
    for (; taken < count && !PyErr_Occurred(); taken++) {
        open_call(&calls[taken], call->kernel, PyList_GetItem(list, (Py_ssize_t)taken));
        columns[taken] = take_cells(&calls[taken], kernels, (size_t)rows);
    }
    if (!PyErr_Occurred())
        text = formatted((Literal){opening, opening_count}, columns, count, (size_t)rows);
    while (taken)
        close_call(&calls[--taken]);
    PyMem_Free(columns), PyMem_Free(calls);
    return text;
}
