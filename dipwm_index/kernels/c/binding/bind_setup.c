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

/* For each state, four runs of some sums. In the table, a run is three numbers. */
typedef struct {
    const int64_t *sums, *table;
    size_t states;
} Runs;

static Runs take_runs(Call *call) {
    IN(int64_t, INT64, sums);
    IN(int64_t, INT64, table);
    REQUIRE(are_states(table_count / 12) && table_count % 12 == 0);
    for (const int64_t *run = table; !call->failed && run < table + table_count; run += 3)
        IN_RANGE((size_t)run[0] < sums_count && (size_t)run[1] < sums_count - (size_t)run[0]);
    return (Runs){sums, table, table_count / 12};
}

/* Returns how many numbers they have. */
static size_t runs_of(Runs all, size_t state, Run runs[4]) {
    size_t total = 0;
    for (size_t a = 0; a < 4; a++) {
        const int64_t *run = all.table + 3 * (a * all.states + state);
        runs[a] = (Run){all.sums + run[0], (size_t)run[1], run[2]}, total += runs[a].count;
    }
    return total;
}

static void merge_by_state(Runs all, int64_t *spare, int64_t *out) {
    for (size_t state = 0; state < all.states; state++) {
        Run runs[4];
        const size_t total = runs_of(all, state, runs);
        merge_runs(runs, spare, out);
        out += total + 1;
    }
}

KERNEL(merge_runs) {
    Runs all = take_runs(call);
    OUT(int64_t, INT64, spare);
    OUT(int64_t, INT64, out);
    for (size_t state = 0, end = 0; state < all.states && !call->failed; state++) {
        const size_t total = runs_of(all, state, (Run[4]){0});
        end += total + 1;
        REQUIRE(total + 2 <= spare_count && end <= out_count);
    }
    RETURN_IF_FAILED;
    WITHOUT_GIL(merge_by_state(all, spare, out));
    Py_RETURN_NONE;
}

static uint64_t count_by_state(Runs first, Runs second, int64_t budget, int64_t *room) {
    uint64_t pairs = 0;
    for (size_t state = 0; state < first.states; state++) {
        Run runs[2][4];
        runs_of(first, state, runs[0]), runs_of(second, state, runs[1]);
        pairs += count_pairs(runs[0], runs[1], budget, room);
    }
    return pairs;
}

KERNEL(count_pairs) {
    Runs first = take_runs(call), second = take_runs(call);
    NUMBER(budget);
    OUT(int64_t, INT64, room);
    REQUIRE(first.states == second.states && room_count >= PAIR_ROOM && budget < INT64_MAX / 4);
    RETURN_IF_FAILED;
    uint64_t pairs;
    WITHOUT_GIL(pairs = count_by_state(first, second, budget, room));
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
