/* The border with Python; interface.py documents each kernel. Python owns the memory. Before a
 * kernel runs, each array's dtype and size are checked here, and so is each number in it that
 * serves as an index. Every long loop runs without the GIL. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "../kernels.h"

enum { MAX_ARGUMENTS = 20 };

/* The arguments, with each tuple's items in its place. They are taken one after another, and
 * after the first fault all else is skipped. */
typedef struct {
    const char *kernel;
    PyObject *arguments[MAX_ARGUMENTS];
    Py_buffer held[MAX_ARGUMENTS];
    size_t count, taken;
    bool failed;
} Call;

/* What the items of an array must be. */
typedef struct {
    const char *name;
    const char *codes; /* of the buffer protocol; or for a struct, its first field between colons */
    size_t size;       /* 0 for strings of any width */
} Dtype;

static const Dtype UINT8 = {"uint8", "B", 1}, UINT16 = {"uint16", "H", 2},
                   UINT32 = {"uint32", "IL", 4}, UINT64 = {"uint64", "LQ", 8},
                   INT64 = {"int64", "lq", 8}, FLOAT64 = {"float64", "d", 8},
                   STRINGS = {"bytes strings", "s", 0};
#define STRUCT(type, field) ((Dtype){#type, ":" #field ":", sizeof(type)})

void open_call(Call *call, const char *kernel, PyObject *arguments);
void close_call(Call *call);
bool refuse(Call *call, PyObject *error, const char *need);
PyObject *take_object(Call *call);
int64_t take_number(Call *call);
/* `count` is of items; or for strings, of bytes. */
void *take_array(Call *call, const char *name, Dtype dtype, bool writable, size_t *count);

/* Each takes the next argument. An array `x` comes with `x_count`. */
#define ARRAY(type, dtype, name, writable)                                                         \
    size_t name##_count;                                                                           \
    type *name = take_array(call, #name, dtype, writable, &name##_count)
#define IN(type, dtype, name) ARRAY(const type, dtype, name, false)
#define OUT(type, dtype, name) ARRAY(type, dtype, name, true)
#define NUMBER(name) const int64_t name = take_number(call)
/* A negative one becomes huge, and so fails its upper bound. */
#define SIZE(name) const size_t name = (size_t)take_number(call)

#define CHECK(error, condition)                                                                    \
    (void)(call->failed || (condition) || refuse(call, error, #condition))
#define REQUIRE(condition) CHECK(PyExc_ValueError, condition)
#define IN_RANGE(condition) CHECK(PyExc_IndexError, condition)
#define RETURN_IF_FAILED                                                                           \
    CHECK(PyExc_TypeError, call->taken == call->count);                                            \
    if (call->failed)                                                                              \
    return NULL

static inline bool are_rising(const int64_t *ends, size_t count) {
    int64_t signs = ends[0];
    for (size_t i = 1; i < count; i++)
        signs |= ends[i] | (int64_t)((uint64_t)ends[i] - (uint64_t)ends[i - 1]);
    return signs >= 0;
}

/* The two arrays of `ScoringTables`. Only the kernels that score exactly take an order above 1. */
Scorer take_scorer(Call *call, int max_order);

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

#define KERNEL(name) PyObject *bind_##name(Call *call, const Kernels *kernels)

/* The methods of `Kernels`, a line for each file. */
/* clang-format off */
#define EACH_KERNEL(X)                                                                             \
    X(encode) X(spell_words) X(pack_letters) X(join_lines) X(shuffle) X(format_rows) X(address_of) \
    X(round_shortfalls) X(window_prefilters) X(word_prefilters) X(narrow_leak)                     \
        X(prefilter_windows) X(prefilter_words) X(prefilter_cores) X(prefilter_variants)           \
        X(rescore) X(sort_hits) X(score_alleles) X(best_windows) X(posteriors) X(pvalue_table)     \
        X(look_up_pvalues) X(prefilter_text)                                                       \
    X(best_suffixes) X(top_probabilities) X(spread_probabilities) X(merge_runs) X(count_pairs)     \
        X(rounded_steps) X(extend_prefixes) X(running_sums)                                        \
    X(encode_sets) X(prefilter_ends) X(prefilter_seeds) X(prefilter_guides) X(measure_ends)        \
        X(spell_windows)                                                                           \
    X(unpack_text) X(paint_runs) X(sort_entries) X(look_up_motifs) X(look_up_words)                \
        X(prefilter_packed) X(part_shares)                                                         \
    X(climb)                                                                                       \
    X(grow_words) X(measure_words) X(step_words)
/* clang-format on */
#define DECLARE(name) KERNEL(name);
EACH_KERNEL(DECLARE)
