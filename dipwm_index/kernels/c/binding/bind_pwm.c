/* The binding of what prepares the two engines. */
#include "binding.h"

static PyObject *py_window_probes(PyObject *module, PyObject *args) {
    int pitch;
    BUFFER(patterns);
    BUFFER(weights);
    BUFFER(sought);
    BUFFER(rows);
    BUFFER(probes);
    if (!PyArg_ParseTuple(args, "(y*y*)y*iw*w*", &patterns, &weights, &sought, &pitch, &rows,
                          &probes))
        return NULL;
    size_t count = ITEMS(sought, Sought);
    REQUIRE(count && ITEMS(probes, Probe) == count);
    Scorer scorer = {patterns.buf, weights.buf};
    window_probes(&scorer, sought.buf, count, pitch, ITEMS(rows, Row) / count, rows.buf,
                  probes.buf);
    Py_RETURN_NONE;
}

static PyObject *py_word_probes(PyObject *module, PyObject *args) {
    int wide;
    BUFFER(patterns);
    BUFFER(weights);
    BUFFER(sought);
    BUFFER(words);
    BUFFER(rows);
    BUFFER(probes);
    BUFFER(states);
    if (!PyArg_ParseTuple(args, "(y*y*)y*y*pw*w*w*", &patterns, &weights, &sought, &words, &wide,
                          &rows, &probes, &states))
        return NULL;
    size_t count = ITEMS(sought, Sought), most = count * STRIDE * STATES;
    REQUIRE(count && ITEMS(probes, Probe) >= most && ITEMS(states, uint16_t) >= most);
    Scorer scorer = {patterns.buf, weights.buf};
    size_t width = ITEMS(rows, Row) / count / STRIDE;
    return PyLong_FromSize_t(word_probes(&scorer, sought.buf, count, words.buf, wide, width,
                                         rows.buf, probes.buf, states.buf));
}

static PyObject *py_narrow_leak(PyObject *module, PyObject *args) {
    BUFFER(patterns);
    BUFFER(weights);
    BUFFER(sought);
    if (!PyArg_ParseTuple(args, "(y*y*)y*", &patterns, &weights, &sought))
        return NULL;
    Scorer scorer = {patterns.buf, weights.buf};
    return PyFloat_FromDouble(narrow_leak(&scorer, sought.buf, ITEMS(sought, Sought)));
}

PyMethodDef probes_methods[] = {
    {"window_probes", py_window_probes, METH_VARARGS, NULL},
    {"word_probes", py_word_probes, METH_VARARGS, NULL},
    {"narrow_leak", py_narrow_leak, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};
