/* The binding of the kernels of set-up, which read no sequence. */
#include "binding.h"

static PyObject *py_best_suffixes(PyObject *module, PyObject *args) {
    Py_ssize_t rows;
    BUFFER(weights);
    BUFFER(best);
    if (!PyArg_ParseTuple(args, "y*nw*", &weights, &rows, &best))
        return NULL;
    REQUIRE(rows >= 0);
    size_t motifs = ITEMS(best, int64_t) / 4 / (size_t)(rows + 1);
    REQUIRE(ITEMS(weights, int64_t) == 16 * motifs * (size_t)rows);
    best_suffixes(weights.buf, motifs, (size_t)rows, best.buf);
    Py_RETURN_NONE;
}

static PyObject *py_top_chances(PyObject *module, PyObject *args) {
    long long end;
    BUFFER(costs);
    BUFFER(following);
    BUFFER(states);
    BUFFER(chances);
    if (!PyArg_ParseTuple(args, "y*y*Lw*w*", &costs, &following, &end, &states, &chances))
        return NULL;
    REQUIRE(ITEMS(following, double) == 16 && states.len == chances.len && states.len >= 32);
    Chain chain = {costs.buf, following.buf, ITEMS(costs, int64_t) / 16};
    Top top = {states.buf, chances.buf, 0, end};
    bool done;
    WITHOUT_GIL(done = top_chances(&chain, ITEMS(states, int64_t) / 4, &top));
    return done ? Py_BuildValue("nL", (Py_ssize_t)top.count, (long long)top.end) : PyErr_NoMemory();
}

static PyObject *py_spread_chances(PyObject *module, PyObject *args) {
    Py_ssize_t counted;
    BUFFER(costs);
    BUFFER(following);
    BUFFER(grid);
    BUFFER(totals);
    if (!PyArg_ParseTuple(args, "y*y*w*nw*", &costs, &following, &grid, &counted, &totals))
        return NULL;
    Chain chain = {costs.buf, following.buf, ITEMS(costs, int64_t) / 16};
    size_t width = ITEMS(grid, double) / 4, cells = width - TILE;
    REQUIRE(ITEMS(following, double) == 16 && width > TILE && !(width & (TILE - 1)));
    REQUIRE((size_t)counted <= cells && (!totals.len || ITEMS(totals, double) == chain.rows));
    const Kernels *kernels = fastest_kernels();
    WITHOUT_GIL(kernels->spread_chances(&chain, grid.buf, cells, (size_t)counted,
                                        totals.len ? totals.buf : NULL));
    Py_RETURN_NONE;
}

/* The run of `count` sums from `first` on, if a last number follows it. */
static bool run_in(const Py_buffer *sums, const int64_t *own, Run *run) {
    *run = (Run){(const int64_t *)sums->buf + own[0], (size_t)own[1], own[2]};
    return own[0] >= 0 && own[1] >= 0 && (size_t)(own[0] + own[1]) < ITEMS(*sums, int64_t);
}

static PyObject *py_merge_runs(PyObject *module, PyObject *args) {
    BUFFER(sums);
    BUFFER(table);
    BUFFER(spare);
    BUFFER(out);
    if (!PyArg_ParseTuple(args, "y*y*w*w*", &sums, &table, &spare, &out))
        return NULL;
    REQUIRE(ITEMS(table, int64_t) == 16 * 3);
    Run runs[4][4];
    size_t ends[5] = {0};
    for (int b = 0; b < 4; b++) {
        size_t count = 0;
        for (int a = 0; a < 4; a++) {
            REQUIRE(run_in(&sums, (const int64_t *)table.buf + 3 * (4 * a + b), &runs[b][a]));
            count += runs[b][a].count;
        }
        ends[b + 1] = ends[b] + count + 1;
        REQUIRE(count + 2 <= ITEMS(spare, int64_t) && ends[b + 1] <= ITEMS(out, int64_t));
    }
    WITHOUT_GIL(for (int b = 0; b < 4; b++)
                    merge_runs(runs[b], spare.buf, (int64_t *)out.buf + ends[b]));
    Py_RETURN_NONE;
}

static PyObject *py_count_pairs(PyObject *module, PyObject *args) {
    long long budget;
    Py_ssize_t first_count, second_count;
    BUFFER(first);
    BUFFER(second);
    if (!PyArg_ParseTuple(args, "y*ny*nL", &first, &first_count, &second, &second_count, &budget))
        return NULL;
    Run runs[2];
    REQUIRE(run_in(&first, (int64_t[]){0, first_count, 0}, &runs[0]));
    REQUIRE(run_in(&second, (int64_t[]){0, second_count, 0}, &runs[1]));
    uint64_t pairs;
    WITHOUT_GIL(pairs = count_pairs(runs[0], runs[1], budget));
    return PyLong_FromUnsignedLongLong(pairs);
}

static PyObject *py_running_sums(PyObject *module, PyObject *args) {
    BUFFER(steps);
    BUFFER(sums);
    Py_ssize_t rows;
    if (!PyArg_ParseTuple(args, "y*nw*", &steps, &rows, &sums))
        return NULL;
    REQUIRE(steps.len == sums.len && (rows > 0 ? sums.len / 8 % rows == 0 : !sums.len));
    const uint64_t *step = steps.buf;
    for (uint64_t *out = sums.buf, *end = out + ITEMS(sums, uint64_t); out < end;)
        for (uint64_t sum = 0, *stop = out + rows; out < stop;)
            *out++ = sum += *step++;
    Py_RETURN_NONE;
}

PyMethodDef setup_methods[] = {
    {"running_sums", py_running_sums, METH_VARARGS, NULL},
    {"best_suffixes", py_best_suffixes, METH_VARARGS, NULL},
    {"top_chances", py_top_chances, METH_VARARGS, NULL},
    {"spread_chances", py_spread_chances, METH_VARARGS, NULL},
    {"merge_runs", py_merge_runs, METH_VARARGS, NULL},
    {"count_pairs", py_count_pairs, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};
