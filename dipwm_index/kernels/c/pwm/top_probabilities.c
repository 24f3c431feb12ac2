/* The exact probabilities of the least sums of costs. Probabilities are added in the order of
 * fallback/setup.py.
 */
#include "../kernels.h"

#include <stdlib.h>

/* Lists of these rise in their sums, and end with END. */
typedef struct {
    int64_t sum;
    double probability;
} Entry;

static const int64_t END = INT64_MAX / 2;

/* The list for letter `b`, from the lists of the letters before it: at most `most` sums below
 * `end`. */
static void follow(Entry *const lists[4], const int64_t *costs, const double *following,
                   int64_t end, size_t most, Entry *out) {
    /* Equal sums come together in the order of the sums that they grew from. */
    int order[4] = {0, 1, 2, 3};
    for (int i = 1; i < 4; i++)
        for (int j = i; j && costs[4 * order[j]] > costs[4 * order[j - 1]]; j--) {
            int later = order[j - 1];
            order[j - 1] = order[j], order[j] = later;
        }
    const Entry *heads[4];
    int64_t own_costs[4];
    double factors[4];
    for (int i = 0; i < 4; i++) {
        heads[i] = lists[order[i]];
        own_costs[i] = costs[4 * order[i]], factors[i] = following[4 * order[i]];
    }
    for (; most; most--, out++) {
        int64_t sums[4], least = END;
        for (int i = 0; i < 4; i++) {
            sums[i] = heads[i]->sum + own_costs[i];
            least = sums[i] < least ? sums[i] : least;
        }
        if (least >= end)
            break;
        double probability = 0;
        for (int i = 0; i < 4; i++) {
            probability += heads[i]->probability * factors[i] * (sums[i] == least);
            heads[i] += sums[i] == least;
        }
        *out = (Entry){least, probability};
    }
    *out = (Entry){END, 0};
}

/* The first sum after the `most` least distinct ones; END if there is none. */
static int64_t sum_after(Entry *const lists[4], size_t most) {
    const Entry *heads[4] = {lists[0], lists[1], lists[2], lists[3]};
    for (;; most--) {
        int64_t least = END;
        for (int i = 0; i < 4; i++)
            least = heads[i]->sum < least ? heads[i]->sum : least;
        if (!most || least == END)
            return least;
        for (int i = 0; i < 4; i++)
            heads[i] += heads[i]->sum == least;
    }
}

static void interleave(Entry *const lists[4], Top *top) {
    const Entry *heads[4] = {lists[0], lists[1], lists[2], lists[3]};
    for (top->count = 0;; top->count++) {
        int letter = 0;
        for (int i = 1; i < 4; i++)
            letter = heads[i]->sum < heads[letter]->sum ? i : letter;
        if (heads[letter]->sum >= top->end)
            return;
        top->states[top->count] = 4 * heads[letter]->sum + letter;
        top->probabilities[top->count] = heads[letter]++->probability;
    }
}

/* False if memory runs out. */
bool top_probabilities(const Chain *chain, size_t most, Top *top) {
    Entry *room = malloc(8 * (most + 2) * sizeof *room), *lists[2][4];
    if (!room)
        return false;
    for (size_t a = 0; a < 4; a++) {
        lists[0][a] = room + a * (most + 2), lists[1][a] = room + (4 + a) * (most + 2);
        lists[0][a][0] = (Entry){0, top->probabilities[a]}, lists[0][a][1] = (Entry){END, 0};
    }
    for (size_t row = 0; row < chain->rows; row++) {
        Entry **grown = lists[(row + 1) % 2];
        for (int b = 0; b < 4; b++)
            follow(lists[row % 2], chain->costs + 16 * row + b, chain->following + b, top->end,
                   most + 1, grown[b]);
        int64_t end = sum_after(grown, most);
        top->end = end < top->end ? end : top->end;
    }
    interleave(lists[chain->rows % 2], top);
    free(room);
    return true;
}
