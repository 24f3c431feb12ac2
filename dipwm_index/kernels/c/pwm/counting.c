/* Merge and join sorted sums. Each step of either waits for the one before it, so the work is cut
 * into parts that take turns. No step has a branch, and only a run's last number stops it. */
#include "../kernels.h"

enum { PARTS = 4 };

/* Of the `taken` least of a[i] and b[j] + offset, how many are a's. Ties go to a. */
static size_t share_of_first(Run a, Run b, int64_t offset, size_t taken) {
    size_t low = taken > b.count ? taken - b.count : 0, high = taken < a.count ? taken : a.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (a.sums[middle] <= b.sums[taken - middle - 1] + offset)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* What follows the numbers that count in either run must be greater than all that count. */
static Run merge_two(Run a, Run b, int64_t added, int64_t *restrict out) {
    size_t count = a.count + b.count, part = count / PARTS;
    int64_t offset = b.cost - a.cost;
    /* After n steps, part p has taken `firsts[p]` of a, and the rest of `p * part + n` of b. */
    size_t firsts[PARTS];
    for (size_t p = 0; p < PARTS; p++)
        firsts[p] = share_of_first(a, b, offset, p * part);
#define TAKE(p, n)                                                                                 \
    do {                                                                                           \
        int64_t one = a.sums[firsts[p]], other = b.sums[(p) * part + (n) - firsts[p]] + offset;    \
        out[(p) * part + (n)] = (one <= other ? one : other) + added;                              \
        firsts[p] += one <= other;                                                                 \
    } while (0)
    for (size_t n = 0; n < part; n++)
        for (size_t p = 0; p < PARTS; p++)
            TAKE(p, n);
    for (size_t n = part; n < count - (PARTS - 1) * part; n++)
        TAKE(PARTS - 1, n);
    out[count] = INT64_MAX / 2;
    return (Run){out, count, a.cost - added};
}

/* `out` has room for one number more than all runs have, and `spare` for two. */
void merge_runs(const Run runs[4], int64_t *spare, int64_t *out) {
    Run first = merge_two(runs[0], runs[1], 0, spare);
    Run second = merge_two(runs[2], runs[3], 0, spare + first.count + 1);
    merge_two(first, second, first.cost, out);
}

/* The pairs of a number from each run that sum to at most the budget. Each number of the first must
 * make such a pair with the least of the second, and the number after the first run none. */
static uint64_t walk_pairs(Run first, Run second, int64_t budget) {
    /* A walk goes up the first run while its pair fits, and else down the second. After n steps it
     * is at ups[p] in the first, and at `last + ups[p] - (p * part + n)` in the second. */
    if (!first.count || !second.count)
        return 0;
    size_t last = second.count - 1, count = first.count + last, part = count / PARTS, ups[PARTS];
    for (size_t p = 0; p < PARTS; p++) {
        size_t taken = p * part, high = taken < first.count ? taken : first.count;
        for (ups[p] = taken > last ? taken - last : 0; ups[p] < high;) {
            size_t middle = (ups[p] + high) / 2;
            if (first.sums[middle] + second.sums[last + middle + 1 - taken] <= budget)
                ups[p] = middle + 1;
            else
                high = middle;
        }
    }
    uint64_t pairs = first.count;
#define WALK(p, n)                                                                                 \
    do {                                                                                           \
        size_t down = last + ups[p] - ((p) * part + (n));                                          \
        bool fits = first.sums[ups[p]] + second.sums[down] <= budget;                              \
        pairs += down & -(size_t)fits;                                                             \
        ups[p] += fits;                                                                            \
    } while (0)
    for (size_t n = 0; n < part; n++)
        for (size_t p = 0; p < PARTS; p++)
            WALK(p, n);
    for (size_t n = part; n < count - (PARTS - 1) * part; n++)
        WALK(PARTS - 1, n);
    return pairs;
}

/* How many of its numbers are at most `limit`. */
static size_t at_most(Run run, int64_t limit) {
    size_t low = 0;
    for (size_t high = run.count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (run.sums[middle] + run.cost <= limit)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static Run after(Run run, size_t skipped) {
    return (Run){run.sums + skipped, run.count - skipped, run.cost};
}

static size_t total_of(const Run runs[4]) {
    return runs[0].count + runs[1].count + runs[2].count + runs[3].count;
}

static uint64_t pairs_of_slabs(const Run first[4], const Run second[4], int64_t budget,
                               int64_t *room) {
    Run up = {room, total_of(first)}, down = {room + up.count + 1, total_of(second)};
    if (!up.count || !down.count)
        return 0;
    int64_t *spare = room + up.count + down.count + 2;
    merge_runs(first, spare, room), merge_runs(second, spare, room + up.count + 1);
    up.count = at_most(up, budget - down.sums[0]), down.count = at_most(down, budget - up.sums[0]);
    return walk_pairs(up, down, budget);
}

/* It goes up the first runs and down the second, and merges only a slab at a time. That stays in
 * the cache, and spares the memory of the longest lists. */
uint64_t count_pairs(Run first[4], Run second[4], int64_t budget, int64_t *room) {
    uint64_t pairs = 0;
    for (int i = 0; i < 4; i++)
        second[i].count = at_most(second[i], budget);
    while (total_of(first) && total_of(second)) {
        int64_t edge = budget + 1;
        for (int i = 0; i < 4; i++) {
            if (first[i].count > SLAB && first[i].sums[SLAB] + first[i].cost < edge)
                edge = first[i].sums[SLAB] + first[i].cost;
            const Run top = after(second[i], second[i].count > SLAB ? second[i].count - SLAB : 0);
            if (top.count == SLAB && budget - top.sums[0] - top.cost < edge)
                edge = budget - top.sums[0] - top.cost;
        }
        /* Any number may tie at the edge, so those are only counted. */
        Run below[4], above[4];
        uint64_t taken = 0, kept = 0;
        for (int i = 0; i < 4; i++) {
            const size_t up = at_most(first[i], edge), down = at_most(second[i], budget - edge);
            below[i] = first[i], below[i].count = at_most(first[i], edge - 1);
            above[i] = after(second[i], down);
            first[i] = after(first[i], up), taken += up, kept += down;
            second[i].count = at_most(second[i], budget - edge - 1);
            if (below[i].count > SLAB || above[i].count > SLAB)
                return pairs; /* they are not sorted */
        }
        pairs += taken * kept + pairs_of_slabs(below, above, budget, room);
    }
    return pairs;
}
