/* A TFFM's posteriors, by forward-backward. All probabilities are odds against the path that stays
 * in the background. They are worked out in the order of fallback/posteriors.py. */
#include "../kernels.h"

/* No step's odds pass 1e8, so this many cannot overflow. */
enum { RESCALE_EVERY = 32 };

/* By state: the background, then the site's positions. */
typedef double Odds[MAX_ROWS + 1];

/* The unbroken letters around a window, as its strand reads them. */
typedef struct {
    uint8_t pairs[2 * HMM_FLANK + MAX_ROWS];
    size_t count;
    size_t site_end; /* the pairs up to the site's last letter */
} Surroundings;

static size_t valid_pairs(const uint8_t *pairs, ptrdiff_t step, size_t most) {
    size_t count = 0;
    while (count < most && pairs[(ptrdiff_t)count * step] < INVALID)
        count++;
    return count;
}

static void read_around(const Hmm *hmm, const uint8_t *pairs, uint64_t window, Surroundings *out) {
    const size_t start = window >> 32, rows = hmm->states - 1 + hmm->after, minus = window & 1;
    const size_t left =
        start ? valid_pairs(pairs + start - 1, -1, start < HMM_FLANK ? start : HMM_FLANK) : 0;
    const size_t right = valid_pairs(pairs + start + rows, 1, HMM_FLANK);
    out->count = left + rows + right, out->site_end = (minus ? right : left) + rows - hmm->after;
    for (size_t i = 0; i < out->count; i++) {
        uint8_t pair = pairs[start - left + (minus ? out->count - 1 - i : i)] & 15;
        out->pairs[i] = minus ? 15 - pair / 4 - pair % 4 * 4 : pair;
    }
}

static void rescale(double *odds, size_t states) {
    double most = 0;
    for (size_t state = 0; state < states; state++)
        most = odds[state] > most ? odds[state] : most;
    for (size_t state = 0; state < states; state++)
        odds[state] /= most;
}

static void forward(const Hmm *hmm, const Surroundings *around, double *odds) {
    const size_t last = hmm->states - 1, first_letter = around->pairs[hmm->lead] / 4;
    memcpy(odds, hmm->odds + (16 + first_letter) * hmm->states, hmm->states * sizeof *odds);
    for (size_t i = hmm->lead; i < around->site_end; i++) {
        const double *step = hmm->odds + around->pairs[i] * hmm->states;
        const double back = odds[last] * step[last];
        for (size_t state = last; state--;)
            odds[state + 1] = odds[state] * step[state];
        odds[0] += back;
        if ((around->site_end - i) % RESCALE_EVERY == 0)
            rescale(odds, hmm->states);
    }
}

static void backward(const Hmm *hmm, const Surroundings *around, double *odds) {
    const size_t last = hmm->states - 1;
    for (size_t state = 0; state <= last; state++)
        odds[state] = 1;
    for (size_t i = around->count; i-- > around->site_end;) {
        const double *step = hmm->odds + around->pairs[i] * hmm->states, stay = odds[0];
        for (size_t state = 0; state < last; state++)
            odds[state] = odds[state + 1] * step[state];
        odds[0] += stay, odds[last] = stay * step[last];
        if ((i - around->site_end) % RESCALE_EVERY == 0)
            rescale(odds, hmm->states);
    }
}

void posteriors(const Hmm *hmm, const uint8_t *pairs, const uint64_t *windows, size_t count,
                double *out) {
    for (size_t i = 0; i < count; i++) {
        Surroundings around;
        Odds before, after;
        read_around(hmm, pairs, windows[i], &around);
        forward(hmm, &around, before), backward(hmm, &around, after);
        double total = 0;
        for (size_t state = 0; state < hmm->states; state++)
            total += before[state] * after[state];
        out[i] = before[hmm->states - 1] * after[hmm->states - 1] / total;
    }
}
