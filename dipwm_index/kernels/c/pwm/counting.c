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
        int64_t one = a.sums[firsts[p]], other = b.sums[(p)*part + (n)-firsts[p]] + offset;        \
        out[(p)*part + (n)] = (one <= other ? one : other) + added;                                \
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
uint64_t count_pairs(Run first, Run second, int64_t budget) {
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
        size_t down = last + ups[p] - ((p)*part + (n));                                            \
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
