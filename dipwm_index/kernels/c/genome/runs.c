/* Put back into unpacked text what two bits cannot spell: other letters, and lower case. */
#include "../kernels.h"

static size_t first_ending_after(const LetterRun *runs, size_t count, int64_t place) {
    size_t low = 0;
    for (size_t high = count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (runs[middle].start <= place - runs[middle].length)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

bool paint_runs(const Excerpt *excerpt, const LetterRun *runs, size_t count) {
    /* The latest stretch that is known to be free of runs. Most parts lie in that of the last. */
    int64_t clear_start = 0, clear_end = 0;
    for (size_t i = 0; i < excerpt->count; i++) {
        const int64_t start = excerpt->starts[i];
        const int64_t end = start + excerpt->offsets[i + 1] - excerpt->offsets[i];
        if (start == end || (clear_start <= start && end <= clear_end))
            continue;
        size_t n = first_ending_after(runs, count, start);
        for (clear_start = start; n < count && runs[n].start < end; n++) {
            const int64_t first = runs[n].start > start ? runs[n].start : start;
            const int64_t after = runs[n].start + runs[n].length, last = after < end ? after : end;
            if (first < clear_start || last <= first)
                return false;
            uint8_t *letters = excerpt->text + excerpt->offsets[i] + (first - start);
            if (runs[n].letter != LOWER_CASE)
                memset(letters, (uint8_t)runs[n].letter, (size_t)(last - first));
            else
                for (int64_t at = 0; at < last - first; at++)
                    letters[at] |= LOWER_CASE;
            clear_start = after;
        }
        clear_end = n < count ? runs[n].start : INT64_MAX;
    }
    return true;
}
