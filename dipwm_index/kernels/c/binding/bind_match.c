/* The binding of the kernels of `match`. */
#include "binding.h"

/* The arguments with which each function here begins, and what they are parsed into. */
#define SEARCH_BUFFERS                                                                             \
    int metric;                                                                                    \
    BUFFER(queries);                                                                               \
    BUFFER(letters);                                                                               \
    BUFFER(masks);                                                                                 \
    BUFFER(text)
#define SEARCH_FORMAT "i(y*y*y*)y*"
#define SEARCH_TARGETS &metric, &queries, &letters, &masks, &text
#define SEARCH ((Search){queries.buf, letters.buf, masks.buf, text.buf, (Metric)metric})

static PyObject *py_encode_sets(PyObject *module, PyObject *args) {
    const Kernels *kernels;
    BUFFER(text);
    BUFFER(sets);
    if (!PyArg_ParseTuple(args, "O&y*w*", find_kernels, &kernels, &text, &sets))
        return NULL;
    REQUIRE(sets.len == text.len);
    WITHOUT_GIL(kernels->encode_sets(text.buf, (size_t)text.len, sets.buf));
    Py_RETURN_NONE;
}

static PyObject *py_sift_ends(PyObject *module, PyObject *args) {
    const Kernels *kernels;
    Py_ssize_t first, last, reach, stride;
    unsigned sets;
    SEARCH_BUFFERS;
    BUFFER(chosen);
    BUFFER(scratch);
    BUFFER(out);
    if (!PyArg_ParseTuple(args, "O&" SEARCH_FORMAT "(nn)(y*nnI)w*w*", find_kernels, &kernels,
                          SEARCH_TARGETS, &first, &last, &chosen, &reach, &stride, &sets, &scratch,
                          &out))
        return NULL;
    Lanes lanes = {chosen.buf, ITEMS(chosen, uint32_t), (size_t)reach, (size_t)stride, sets,
                   scratch.buf};
    REQUIRE(reach <= first && last + reach + 64 <= text.len && text.len < INT32_MAX);
    REQUIRE((size_t)scratch.len >= lanes_scratch_size(&lanes) && !((uintptr_t)scratch.buf & 63));
    Ends ends = {(size_t)first, (size_t)last, out.buf, ITEMS(out, uint64_t), 0};
    WITHOUT_GIL(kernels->sift_ends(&SEARCH, &lanes, &ends));
    return PyLong_FromSize_t(ends.count);
}

static PyObject *py_sift_seeds(PyObject *module, PyObject *args) {
    Py_ssize_t first, last, reach;
    unsigned length;
    SEARCH_BUFFERS;
    BUFFER(present);
    BUFFER(ranks);
    BUFFER(firsts);
    BUFFER(listed);
    BUFFER(out);
    if (!PyArg_ParseTuple(args, SEARCH_FORMAT "(nn)(y*y*y*y*In)w*", SEARCH_TARGETS, &first, &last,
                          &present, &ranks, &firsts, &listed, &length, &reach, &out))
        return NULL;
    REQUIRE(3 <= length && length <= 15 && present.len == 1 << (2 * length - 3));
    REQUIRE(4 * reach <= first && last + 4 * reach + 1024 <= text.len && text.len < INT32_MAX);
    Seeds seeds = {present.buf, ranks.buf, firsts.buf, listed.buf, length, (size_t)reach};
    Ends ends = {(size_t)first, (size_t)last, out.buf, ITEMS(out, uint64_t), 0};
    WITHOUT_GIL(sift_seeds(&SEARCH, &seeds, &ends));
    return PyLong_FromSize_t(ends.count);
}

static PyObject *py_measure_ends(PyObject *module, PyObject *args) {
    SEARCH_BUFFERS;
    BUFFER(ends);
    BUFFER(values);
    BUFFER(lengths);
    if (!PyArg_ParseTuple(args, SEARCH_FORMAT "y*w*w*", SEARCH_TARGETS, &ends, &values, &lengths))
        return NULL;
    REQUIRE(values.len == ends.len && lengths.len == ends.len);
    WITHOUT_GIL(measure_ends(&SEARCH, ends.buf, ITEMS(ends, uint64_t), values.buf, lengths.buf));
    Py_RETURN_NONE;
}

PyMethodDef match_methods[] = {
    {"encode_sets", py_encode_sets, METH_VARARGS, NULL},
    {"sift_ends", py_sift_ends, METH_VARARGS, NULL},
    {"sift_seeds", py_sift_seeds, METH_VARARGS, NULL},
    {"measure_ends", py_measure_ends, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};
