/* The checks of the border that read long arrays. With no branches, they compile to vectors. */

TARGET static bool halves_below(const uint64_t *numbers, size_t count, size_t high, size_t low) {
    uint64_t signs = 0;
    for (size_t i = 0; i < count; i++)
        signs |= (high - 1 - (numbers[i] >> 32)) | (low - 1 - (uint32_t)numbers[i]);
    return !(signs >> 63);
}

TARGET static bool prefilters_fit(const Pass *pass, uint32_t rows, uint32_t last_column) {
    typedef uint32_t __attribute__((may_alias)) Word;
    const Word *words = (const Word *)pass->prefilters;
    uint32_t signs = rows, odd = 0;
    for (size_t i = 0; i < pass->prefilter_count; i++) {
        const uint32_t first = words[3 * i + 1], bytes = words[3 * i + 2];
        const uint32_t used = bytes & 255, depth = bytes >> 8 & 255;
        signs |= first | (rows - first - used) | (used - depth) | (depth - STEP);
        odd |= used | depth;
    }
    for (size_t i = 0; i < rows; i++)
        signs |= pass->rows[i].column | (last_column - pass->rows[i].column);
    return !(signs >> 31) && odd % STEP == 0;
}
