/* The binding of the kernels of `common`. These alone get their working memory themselves, since
 * only the search tells how much it takes. */
#include "binding.h"

/* The arguments with which each function here begins, and what they are parsed into. */
#define TEXT_BUFFERS                                                                               \
    const Kernels *kernels;                                                                        \
    BUFFER(planes);                                                                                \
    BUFFER(spans);                                                                                 \
    BUFFER(segments);                                                                              \
    BUFFER(owners)
#define TEXT_FORMAT "O&(y*y*y*y*)"
#define TEXT_TARGETS find_kernels, &kernels, &planes, &spans, &segments, &owners
#define TEXTS                                                                                      \
    texts_of(planes.buf, (size_t)planes.len, spans.buf, ITEMS(spans, int64_t) / 2, segments.buf,   \
             (size_t)segments.len, owners.buf, ITEMS(owners, uint32_t))

static PyObject *py_grow_words(PyObject *module, PyObject *args) {
    TEXT_BUFFERS;
    BUFFER(record);
    BUFFER(stop);
    BUFFER(prefixes);
    BUFFER(found);
    if (!PyArg_ParseTuple(args, TEXT_FORMAT "w*y*y*w*", TEXT_TARGETS, &record, &stop, &prefixes,
                          &found))
        return NULL;
    Texts texts = TEXTS;
    Growth *growth = record.buf;
    REQUIRE(record.len == sizeof(Growth) && stop.len == 1 && texts.count);
    REQUIRE(0 <= growth->first && growth->first < growth->last && growth->last <= growth->length);
    REQUIRE(growth->length <= MAX_COMMON && growth->quorum <= (int64_t)texts.count);
    Harvest harvest = {&texts, growth, found.buf, ITEMS(found, Node), stop.buf, false};
    WITHOUT_GIL(kernels->grow_words(&harvest, prefixes.buf, ITEMS(prefixes, Node)));
    return harvest.out_of_memory ? PyErr_NoMemory() : Py_NewRef(Py_None);
}

static PyObject *py_measure_words(PyObject *module, PyObject *args) {
    Py_ssize_t length;
    TEXT_BUFFERS;
    BUFFER(words);
    BUFFER(distances);
    if (!PyArg_ParseTuple(args, TEXT_FORMAT "ny*w*", TEXT_TARGETS, &length, &words, &distances))
        return NULL;
    Texts texts = TEXTS;
    size_t count = ITEMS(words, Node);
    REQUIRE(0 < length && length <= MAX_COMMON && (size_t)distances.len == count * texts.count);
    bool done;
    WITHOUT_GIL(
        done = kernels->measure_words(&texts, (size_t)length, words.buf, count, distances.buf));
    return done ? Py_NewRef(Py_None) : PyErr_NoMemory();
}

static PyObject *py_step_words(PyObject *module, PyObject *args) {
    Py_ssize_t length;
    TEXT_BUFFERS;
    BUFFER(words);
    if (!PyArg_ParseTuple(args, TEXT_FORMAT "nw*", TEXT_TARGETS, &length, &words))
        return NULL;
    Texts texts = TEXTS;
    REQUIRE(0 < length && length <= MAX_COMMON && texts.count && !texts.groups);
    bool done;
    WITHOUT_GIL(done = kernels->step_words(&texts, (size_t)length, words.buf, ITEMS(words, Node)));
    return done ? Py_NewRef(Py_None) : PyErr_NoMemory();
}

PyMethodDef common_methods[] = {
    {"grow_words", py_grow_words, METH_VARARGS, NULL},
    {"measure_words", py_measure_words, METH_VARARGS, NULL},
    {"step_words", py_step_words, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};
