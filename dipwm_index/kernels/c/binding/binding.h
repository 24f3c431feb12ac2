/* What the files of the Python binding share; _native.pyi documents it. Python owns all memory and
 * builds the tables, whose contents are trusted. Sizes of outputs are checked here. Every long loop
 * runs without the GIL. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "../kernels.h"

/* A buffer that is released when it goes out of scope. */
#define BUFFER(name) __attribute__((cleanup(PyBuffer_Release))) Py_buffer name = {0}
#define ITEMS(buffer, type) ((size_t)(buffer).len / sizeof(type))
#define REQUIRE(condition)                                                                         \
    if (!(condition))                                                                              \
    return PyErr_Format(PyExc_ValueError, "native call needs %s", #condition)
#define WITHOUT_GIL(statement)                                                                     \
    do {                                                                                           \
        PyThreadState *thread = PyEval_SaveThread();                                               \
        statement;                                                                                 \
        PyEval_RestoreThread(thread);                                                              \
    } while (0)
/* To win the GIL back can take longer than a loop over a few items. */
#define WITHOUT_GIL_IF_MANY(items, statement)                                                      \
    do {                                                                                           \
        if ((items) < 1000)                                                                        \
            statement;                                                                             \
        else                                                                                       \
            WITHOUT_GIL(statement);                                                                \
    } while (0)

/* An "O&" converter from the name of an instruction set. */
int find_kernels(PyObject *name, void *result);

extern PyMethodDef match_methods[], common_methods[], probes_methods[], setup_methods[];
