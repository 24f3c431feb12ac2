/* The Python module: the type `NativeKernels`, and how its methods take their arguments. */
#include "binding.h"

/* ---- Arguments ---- */

bool refuse(Call *call, PyObject *error, const char *need) {
    PyErr_Format(error, "the kernel %s needs %s", call->kernel, need);
    call->failed = true;
    return false;
}

static void add_arguments(Call *call, PyObject *tuple) {
    for (Py_ssize_t i = 0; i < PyTuple_Size(tuple) && !call->failed; i++) {
        PyObject *argument = PyTuple_GetItem(tuple, i);
        if (PyTuple_Check(argument))
            add_arguments(call, argument);
        else if (call->count == MAX_ARGUMENTS)
            refuse(call, PyExc_TypeError, "fewer arguments");
        else
            call->held[call->count].obj = NULL, call->arguments[call->count++] = argument;
    }
}

void open_call(Call *call, const char *kernel, PyObject *arguments) {
    call->kernel = kernel, call->count = call->taken = 0, call->failed = false;
    CHECK(PyExc_TypeError, PyTuple_Check(arguments));
    if (!call->failed)
        add_arguments(call, arguments);
}

void close_call(Call *call) {
    for (size_t i = 0; i < call->count; i++)
        PyBuffer_Release(&call->held[i]);
}

PyObject *take_object(Call *call) {
    CHECK(PyExc_TypeError, call->taken < call->count);
    return call->failed ? NULL : call->arguments[call->taken++];
}

int64_t take_number(Call *call) {
    PyObject *object = take_object(call);
    int64_t number = object ? PyLong_AsLongLong(object) : 0;
    call->failed |= number == -1 && PyErr_Occurred();
    return number;
}

static bool has_dtype(const Py_buffer *view, Dtype dtype) {
    const char *format = view->format ? view->format : "B";
    if (!dtype.size)
        return !strcmp(format + strspn(format, "0123456789"), dtype.codes);
    size_t alignment = dtype.size % 8 ? dtype.size & -dtype.size : 8;
    if ((size_t)view->itemsize != dtype.size || (view->len && (uintptr_t)view->buf % alignment))
        return false;
    if (*dtype.codes == ':')
        return strstr(format, dtype.codes);
    return format[0] && !format[1] && strchr(dtype.codes, format[0]);
}

void *take_array(Call *call, const char *name, Dtype dtype, bool writable, size_t *count) {
    PyObject *object = take_object(call);
    *count = 0;
    if (!object)
        return NULL;
    Py_buffer *view = &call->held[call->taken - 1];
    int flags = PyBUF_C_CONTIGUOUS | PyBUF_FORMAT | (writable ? PyBUF_WRITABLE : 0);
    if (PyObject_GetBuffer(object, view, flags) < 0 || !has_dtype(view, dtype)) {
        PyErr_Format(PyExc_TypeError, "the kernel %s needs %s to be a %scontiguous array of %s",
                     call->kernel, name, writable ? "writable, " : "", dtype.name);
        call->failed = true;
        return NULL;
    }
    *count = (size_t)view->len / (dtype.size ? dtype.size : 1);
    return view->buf;
}

/* ---- The type ---- */

typedef struct {
    PyObject head;
    const Kernels *kernels;
} NativeKernels;

#define METHOD(name)                                                                               \
    static PyObject *method_##name(PyObject *self, PyObject *arguments) {                          \
        Call call;                                                                                 \
        open_call(&call, #name, arguments);                                                        \
        PyObject *result = bind_##name(&call, ((NativeKernels *)self)->kernels);                   \
        close_call(&call);                                                                         \
        return result;                                                                             \
    }
EACH_KERNEL(METHOD)

static PyObject *new_kernels(PyTypeObject *type, PyObject *arguments, PyObject *keywords) {
    const char *name;
    if (!PyArg_ParseTuple(arguments, "s", &name))
        return NULL;
    for (const Kernels *const *kernels = all_kernels; *kernels; kernels++)
        if (!strcmp(name, (*kernels)->name) && (*kernels)->usable()) {
            PyObject *self = PyType_GenericAlloc(type, 0);
            if (self)
                ((NativeKernels *)self)->kernels = *kernels;
            return self;
        }
    return PyErr_Format(PyExc_ValueError, "this processor has no instruction set %s", name);
}

static PyObject *instruction_set(PyObject *self, void *unused) {
    return PyUnicode_FromString(((NativeKernels *)self)->kernels->name);
}

#define ENTRY(name) {#name, method_##name, METH_VARARGS, NULL},
static PyMethodDef methods[] = {EACH_KERNEL(ENTRY){NULL}};
static PyGetSetDef properties[] = {{"instruction_set", instruction_set}, {NULL}};
static PyType_Slot slots[] = {
    {Py_tp_new, new_kernels}, {Py_tp_methods, methods}, {Py_tp_getset, properties}, {0}};
static PyType_Spec spec = {"dipwm_index.kernels._native.NativeKernels", sizeof(NativeKernels), 0,
                           Py_TPFLAGS_DEFAULT, slots};

/* ---- The module ---- */

static PyObject *instruction_sets(PyObject *module, PyObject *no_arguments) {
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

static PyMethodDef functions[] = {{"instruction_sets", instruction_sets, METH_NOARGS}, {NULL}};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "_native",
                                 .m_methods = functions};

PyMODINIT_FUNC PyInit__native(void) {
    prepare_formatting();
    PyObject *module = PyModule_Create(&definition), *type = PyType_FromSpec(&spec);
    if (module && PyModule_AddObjectRef(module, "NativeKernels", type) < 0)
        Py_CLEAR(module);
    Py_XDECREF(type);
    return module;
}
