/* The border of the kernels of set-up, which read no sequence. */
#include "binding.h"

static bool are_states(size_t count) {
    return 4 <= count && count <= MAX_STATES && !(count & (count - 1));
}

KERNEL(best_suffixes) {
    IN(int64_t, INT64, weights);
    SIZE(rows);
    OUT(int64_t, INT64, best);
    REQUIRE(rows < INT32_MAX && are_states(best_count / (rows + 1)));
    REQUIRE(weights_count == best_count / (rows + 1) * 4 * rows);
    RETURN_IF_FAILED;
    best_suffixes(weights, rows, best_count / (rows + 1), best);
    Py_RETURN_NONE;
}

static Chain take_chain(Call *call) {
    IN(int64_t, INT64, costs);
    IN(double, FLOAT64, first);
    IN(double, FLOAT64, following);
    REQUIRE(are_states(first_count) && costs_count % (4 * first_count) == 0 &&
            following_count == 16);
    for (size_t i = 0; i < costs_count; i++)
        IN_RANGE(costs[i] >= 0);
    const size_t states = call->failed ? 4 : first_count;
    return (Chain){costs, first, following, costs_count / 4 / states, states};
}

KERNEL(top_probabilities) {
    Chain chain = take_chain(call);
    NUMBER(end);
    OUT(int64_t, INT64, sums);
    OUT(double, FLOAT64, probabilities);
    REQUIRE(sums_count == probabilities_count && sums_count && end <= INT64_MAX / 2);
    RETURN_IF_FAILED;
    Top top = {sums, probabilities, 0, end};
    bool done;
    WITHOUT_GIL(done = top_probabilities(&chain, sums_count, &top));
    return done ? Py_BuildValue("nL", (Py_ssize_t)top.count, (long long)top.end) : PyErr_NoMemory();
}

KERNEL(spread_probabilities) {
    Chain chain = take_chain(call);
    OUT(double, FLOAT64, grid);
    SIZE(counted);
    OUT(double, FLOAT64, totals);
    const size_t cells = grid_count / chain.states - TILE;
    REQUIRE(grid_count > chain.states * TILE && grid_count % (chain.states * TILE) == 0);
    REQUIRE(!totals_count || totals_count == chain.rows);
    IN_RANGE(counted <= cells);
    RETURN_IF_FAILED;
    WITHOUT_GIL(
        kernels->spread_probabilities(&chain, grid, cells, counted, totals_count ? totals : NULL));
    Py_RETURN_NONE;
}

KERNEL(rounded_steps) {
    IN(double, FLOAT64, probabilities);
    SIZE(first);
    SIZE(bits);
    OUT(int64_t, INT64, cells);
    OUT(double, FLOAT64, pvalues);
    IN_RANGE(first < probabilities_count);
    REQUIRE(0 < bits && bits < DBL_MANT_DIG);
    REQUIRE(cells_count == probabilities_count - first && pvalues_count == cells_count);
    RETURN_IF_FAILED;
    return PyLong_FromSize_t(
        rounded_steps(probabilities, first, probabilities_count, (unsigned)bits, cells, pvalues));
}

/* Each run is three numbers, by letter and then by state. */
static const int64_t *run_of(const int64_t *table, size_t states, size_t state, size_t a) {
    return table + 3 * (a * states + state);
}

static void merge_by_state(const int64_t *sums, const int64_t *table, size_t states, int64_t *spare,
                           int64_t *out) {
    for (size_t state = 0; state < states; state++) {
        Run runs[4];
        size_t total = 0;
        for (size_t a = 0; a < 4; a++) {
            const int64_t *run = run_of(table, states, state, a);
            runs[a] = (Run){sums + run[0], (size_t)run[1], run[2]}, total += runs[a].count;
        }
        merge_runs(runs, spare, out);
        out += total + 1;
    }
}

KERNEL(merge_runs) {
    IN(int64_t, INT64, sums);
    IN(int64_t, INT64, table);
    OUT(int64_t, INT64, spare);
    OUT(int64_t, INT64, out);
    const size_t states = table_count / 12;
    REQUIRE(states && table_count == 12 * states);
    for (size_t state = 0, end = 0; state < states && !call->failed; state++) {
        size_t total = 0;
        for (size_t a = 0; a < 4; a++) {
            const int64_t *run = run_of(table, states, state, a);
            IN_RANGE((size_t)run[0] < sums_count && (size_t)run[1] < sums_count - (size_t)run[0]);
            total += (size_t)run[1];
        }
        end += total + 1;
        REQUIRE(total + 2 <= spare_count && end <= out_count);
    }
    RETURN_IF_FAILED;
    WITHOUT_GIL(merge_by_state(sums, table, states, spare, out));
    Py_RETURN_NONE;
}

KERNEL(count_pairs) {
    IN(int64_t, INT64, first);
    SIZE(firsts);
    IN(int64_t, INT64, second);
    SIZE(seconds);
    NUMBER(budget);
    IN_RANGE(firsts < first_count && seconds < second_count);
    RETURN_IF_FAILED;
    uint64_t pairs;
    WITHOUT_GIL(pairs = count_pairs((Run){first, firsts}, (Run){second, seconds}, budget));
    return PyLong_FromUnsignedLongLong(pairs);
}

static Prefixes take_prefixes(Call *call, size_t limbs) {
    OUT(uint64_t, UINT64, words);
    OUT(int64_t, INT64, slack);
    REQUIRE((limbs == 1 || limbs == 2) && words_count == limbs * slack_count);
    return (Prefixes){words, slack, slack_count};
}

KERNEL(extend_prefixes) {
    IN(int64_t, INT64, row);
    SIZE(limbs);
    Prefixes from = take_prefixes(call, limbs), to = take_prefixes(call, limbs);
    REQUIRE(row_count % 4 == 0 && are_states(row_count / 4));
    RETURN_IF_FAILED;
    WITHOUT_GIL_IF_MANY(from.count / 8, extend_prefixes(row, row_count / 4, limbs, &from, &to));
    return Py_BuildValue("nn", (Py_ssize_t)from.count, (Py_ssize_t)to.count);
}

KERNEL(running_sums) {
    IN(uint64_t, UINT64, steps);
    SIZE(rows);
    OUT(uint64_t, UINT64, sums);
    REQUIRE(steps_count == sums_count && (rows ? sums_count % rows == 0 : !sums_count));
    RETURN_IF_FAILED;
    for (const uint64_t *end = sums + sums_count; sums < end;)
        for (uint64_t sum = 0, *stop = sums + rows; sums < stop;)
            *sums++ = sum += *steps++;
    Py_RETURN_NONE;
}
