/* The edits of a long word at neighbouring ends, from one band of diagonals. To measure each end
 * afresh would take time cubic in the word's length, as a site has more ends the longer it is. */
#include "../kernels.h"

enum {
    MAX_BAND = 3 * MAX_WORD,
    /* A cell is edits * EDIT + the window's length, so the least is the measure. */
    EDIT = 1 << 16,
    UNREACHED = 2 * MAX_WORD * EDIT,
    /* Cells that cost as much as one step of 64 rows in bit vectors. */
    CELLS_IN_STEP = 2,
};

/* Slot s of row i is the word's first i letters, up to just before the letter `text[(i + s) *
 * step]`. No window starts before the letter number `first`. */
static void fill_band(const uint8_t *backward_word, size_t rows, const uint8_t *text,
                      ptrdiff_t step, size_t first, size_t width, int32_t *band) {
    uint8_t letters[MAX_BAND + MAX_WORD];
    for (size_t i = 0; i < width + rows; i++)
        letters[i] = text[(ptrdiff_t)i * step];
    for (size_t slot = 0; slot <= width; slot++)
        band[slot] = first <= slot && slot < width ? 0 : UNREACHED;
    for (size_t row = 0; row < rows; row++) {
        const uint8_t wanted = backward_word[rows - 1 - row];
        const size_t from = first > row ? first - row - 1 : 0;
        for (size_t slot = from; slot < width; slot++) {
            int32_t aligned = band[slot] + (letters[row + slot] & wanted ? 1 : EDIT + 1);
            band[slot] = aligned < band[slot + 1] + EDIT ? aligned : band[slot + 1] + EDIT;
        }
        int32_t least = UNREACHED;
        for (size_t slot = from; slot < width; slot++, least += EDIT + 1)
            band[slot] = least = band[slot] < least ? band[slot] : least;
    }
}

size_t measure_band(const Search *search, const uint64_t *ends, size_t count, int64_t *values,
                    int64_t *lengths) {
    const uint32_t number = (uint32_t)(ends[0] >> 32);
    const Query *query = &search->queries[number];
    const size_t rows = query->length, edits = (size_t)query->window - rows;
    const uint8_t *lowest = search->text + (uint32_t)ends[0], *highest = lowest;
    if (edits >= rows || *lowest == BOUNDARY)
        return 0;
    /* A gap of up to a band's own width is cheaper to bridge than to skip. */
    size_t size = 1;
    for (; size < count && ends[size] - ends[size - 1] <= 2 * edits + 1; size++) {
        const uint8_t *next = search->text + (uint32_t)ends[size];
        if ((size_t)(next - lowest) + 2 * edits >= MAX_BAND ||
            memchr(highest, BOUNDARY, (size_t)(next - highest) + 1))
            break;
        highest = next;
    }
    const size_t width = (size_t)(highest - lowest) + 2 * edits + 1;
    if (width * 64 > size * query->window * CELLS_IN_STEP)
        return 0;
    const ptrdiff_t step = step_of(number);
    const uint8_t *earliest = step > 0 ? lowest : highest;
    size_t inside = 1;
    while (inside < query->window && earliest[-(ptrdiff_t)inside * step] != BOUNDARY)
        inside++;
    int32_t band[MAX_BAND + 1];
    fill_band(search->letters + query->first_letter, rows,
              earliest - (ptrdiff_t)(query->window - 1) * step, step, query->window - inside, width,
              band);
    for (size_t i = 0; i < size; i++) {
        int32_t cell =
            band[(ptrdiff_t)edits + (search->text + (uint32_t)ends[i] - earliest) * step];
        values[i] = cell / EDIT, lengths[i] = cell % EDIT;
    }
    return size;
}
