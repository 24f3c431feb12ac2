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

/* One of the four ways into a state. */
typedef struct {
    const Entry *head;
    int64_t cost;
    double factor;
} Way;

/* The list for `state`, from the lists of the states before it: at most `most` sums below `end`.
 * Returns where it ends. */
static Entry *follow(const Chain *chain, const int64_t *row, Entry *const *lists, size_t state,
                     int64_t end, size_t most, Entry *out) {
    /* Equal sums come together in the order of the sums that they grew from. */
    Way ways[4];
    for (size_t a = 0, place; a < 4; a++) {
        size_t word = a * chain->states + state;
        for (place = a; place && row[word] > ways[place - 1].cost; place--)
            ways[place] = ways[place - 1];
        ways[place] = (Way){lists[word / 4], row[word], chain->following[word % 16]};
    }
    for (; most; most--, out++) {
        int64_t sums[4], least = END;
        for (int i = 0; i < 4; i++) {
            sums[i] = ways[i].head->sum + ways[i].cost;
            least = sums[i] < least ? sums[i] : least;
        }
        if (least >= end)
            break;
        double probability = 0;
        for (int i = 0; i < 4; i++) {
            probability += ways[i].head->probability * ways[i].factor * (sums[i] == least);
            ways[i].head += sums[i] == least;
        }
        *out = (Entry){least, probability};
    }
    *out = (Entry){END, 0};
    return out;
}

/* Write the `most` least distinct sums of all the lists, and lower the end to the next. */
static void merge(Entry *const *lists, size_t states, size_t most, Top *top) {
    const Entry *heads[MAX_STATES];
    int64_t sums[MAX_STATES], least = END;
    for (size_t s = 0; s < states; s++) {
        sums[s] = (heads[s] = lists[s])->sum;
        least = sums[s] < least ? sums[s] : least;
    }
    for (top->count = 0; top->count < most && least < top->end; top->count++) {
        double probability = 0;
        int64_t next = END;
        for (size_t s = 0; s < states; s++) {
            if (sums[s] == least)
                probability += heads[s]->probability, sums[s] = (++heads[s])->sum;
            next = sums[s] < next ? sums[s] : next;
        }
        top->sums[top->count] = least, top->probabilities[top->count] = probability;
        least = next;
    }
    top->end = least < top->end ? least : top->end;
}

/* Of a row in which one letter is free, what the next costs; else 0. */
static int64_t second_least(const int64_t costs[4]) {
    int64_t least = END, second = END;
    for (int b = 0; b < 4; b++) {
        second = costs[b] < least ? least : costs[b] < second ? costs[b] : second;
        least = costs[b] < least ? costs[b] : least;
    }
    return least ? 0 : second;
}

/* From the sums of the first row, which are in `top`, in the room of two lists. The cheapest rows
 * go first, and bring the end so near that a dear one leaves only its free letter. */
static void go_on_in_one_state(const Chain *chain, Entry *const lists[2], size_t most, Top *top) {
    const Chain one = {.following = chain->following, .states = 1};
    const int64_t *rows[DBL_MANT_DIG / 2];
    for (size_t n = 0, place; n + 1 < chain->rows; n++) {
        const int64_t *row = chain->costs + 16 * (n + 1);
        for (place = n; place && second_least(rows[place - 1]) > second_least(row); place--)
            rows[place] = rows[place - 1];
        rows[place] = row;
    }
    for (size_t i = 0; i < top->count; i++)
        lists[0][i] = (Entry){top->sums[i], top->probabilities[i]};
    lists[0][top->count] = (Entry){END, 0};
    size_t done = 0;
    for (; done + 1 < chain->rows && second_least(rows[done]) < top->end; done++) {
        Entry *grown = lists[(done + 1) % 2];
        if (follow(&one, rows[done], &lists[done % 2], 0, top->end, most + 1, grown) > grown + most)
            top->end = grown[most].sum;
    }
    merge(&lists[done % 2], 1, most, top);
    for (size_t i = 0; i < top->count; i++)
        top->probabilities[i] /= (double)((uint64_t)1 << 2 * (chain->rows - 1 - done));
}

/* False if memory runs out. */
bool top_probabilities(const Chain *chain, size_t most, Top *top) {
    const size_t states = chain->states;
    Entry *room = malloc(2 * states * (most + 2) * sizeof *room), *lists[2][MAX_STATES];
    if (!room)
        return false;
    for (size_t s = 0; s < states; s++) {
        lists[0][s] = room + s * (most + 2), lists[1][s] = room + (states + s) * (most + 2);
        lists[0][s][0] = (Entry){0, chain->first[s]}, lists[0][s][1] = (Entry){END, 0};
    }
    const size_t rows_by_state = needs_one_state(chain) ? 1 : chain->rows;
    for (size_t row = 0; row < rows_by_state; row++) {
        Entry **grown = lists[(row + 1) % 2];
        for (size_t s = 0; s < states; s++)
            follow(chain, chain->costs + 4 * states * row, lists[row % 2], s, top->end, most + 1,
                   grown[s]);
        merge(grown, states, most, top);
    }
    if (rows_by_state < chain->rows)
        go_on_in_one_state(chain, lists[0], most, top);
    free(room);
    return true;
}
