/* The border of the kernels of set-up, which read no sequence. */
#include "binding.h"

KERNEL(best_suffixes) {
    IN(int64_t, INT64, weights);
    SIZE(rows);
    OUT(int64_t, INT64, best);
    REQUIRE(rows < INT32_MAX && best_count % (4 * (rows + 1)) == 0);
    REQUIRE(weights_count == best_count / (rows + 1) * 4 * rows);
    RETURN_IF_FAILED;
    best_suffixes(weights, best_count / 4 / (rows + 1), rows, best);
    Py_RETURN_NONE;
}

static Chain take_chain(Call *call) {
    IN(int64_t, INT64, costs);
    IN(double, FLOAT64, following);
    REQUIRE(costs_count % 16 == 0 && following_count == 16);
    for (size_t i = 0; i < costs_count; i++)
        IN_RANGE(costs[i] >= 0);
    return (Chain){costs, following, costs_count / 16};
}

KERNEL(top_probabilities) {
    Chain chain = take_chain(call);
    NUMBER(end);
    OUT(int64_t, INT64, states);
    OUT(double, FLOAT64, probabilities);
    REQUIRE(states_count == probabilities_count && states_count >= 4 && end <= INT64_MAX / 2);
    RETURN_IF_FAILED;
    Top top = {states, probabilities, 0, end};
    bool done;
    WITHOUT_GIL(done = top_probabilities(&chain, states_count / 4, &top));
    return done ? Py_BuildValue("nL", (Py_ssize_t)top.count, (long long)top.end) : PyErr_NoMemory();
}

KERNEL(spread_probabilities) {
    Chain chain = take_chain(call);
    OUT(double, FLOAT64, grid);
    SIZE(counted);
    OUT(double, FLOAT64, totals);
    const size_t cells = grid_count / 4 - TILE;
    REQUIRE(grid_count > 4 * TILE && grid_count % (4 * TILE) == 0);
    REQUIRE(!totals_count || totals_count == chain.rows);
    IN_RANGE(counted <= cells);
    RETURN_IF_FAILED;
    WITHOUT_GIL(
        kernels->spread_probabilities(&chain, grid, cells, counted, totals_count ? totals : NULL));
    Py_RETURN_NONE;
}

KERNEL(merge_runs) {
    IN(int64_t, INT64, sums);
    IN(int64_t, INT64, table);
    OUT(int64_t, INT64, spare);
    OUT(int64_t, INT64, out);
    REQUIRE(table_count == 16 * 3);
    Run runs[4][4];
    size_t ends[5] = {0};
    for (int b = 0; b < 4; b++) {
        size_t total = 0;
        for (int a = 0; a < 4 && !call->failed; a++) {
            const int64_t *run = table + 3 * (4 * a + b);
            const size_t first = (size_t)run[0], count = (size_t)run[1];
            IN_RANGE(first < sums_count && count < sums_count - first);
            runs[b][a] = (Run){sums + (call->failed ? 0 : first), count, run[2]}, total += count;
        }
        ends[b + 1] = ends[b] + total + 1;
        REQUIRE(total + 2 <= spare_count && ends[b + 1] <= out_count);
    }
    RETURN_IF_FAILED;
    WITHOUT_GIL(for (int b = 0; b < 4; b++) merge_runs(runs[b], spare, out + ends[b]));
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
