/* The `window` engine straight on text, in tiles that stay in the processor's nearest cache. */
#include "../kernels.h"

enum { TILE_LETTERS = 1 << 12, READ = TILE_LETTERS + MAX_ROWS + 2 };

void prefilter_text(const Kernels *kernels, const uint8_t *text, uint8_t *pairs, Pass *pass) {
    _Alignas(64) uint8_t tile[READ + PADDING];
    const size_t length = pass->length, owned = pass->owned;
    pass->pairs = tile;
    for (size_t start = 0; start < owned && pass->count <= pass->capacity; start += TILE_LETTERS) {
        const size_t before = pass->count;
        pass->length = length - start < READ ? length - start : READ;
        pass->owned = owned - start < TILE_LETTERS ? owned - start : TILE_LETTERS;
        kernels->encode(text + start, pass->length, tile);
        kernels->prefilter_windows(pass);
        for (uint64_t *found = pass->candidates + before;
             found < pass->candidates + pass->count && pass->count <= pass->capacity; found++) {
            memcpy(pairs + start + (*found >> 32), tile + (*found >> 32), MAX_ROWS + 1);
            *found += (uint64_t)start << 32;
        }
    }
    pass->pairs = pairs;
}

/* Runs are left out: their stand-ins can only add candidates. */
void prefilter_packed(const Kernels *kernels, PackedText text, int64_t first, int64_t last,
                      Pass *pass) {
    _Alignas(64) uint8_t letters[READ + 64], pairs[READ + PADDING];
    pass->pairs = pairs, pass->length = READ;
    for (int64_t start = first; start < last && pass->count <= pass->capacity;
         start += TILE_LETTERS) {
        const size_t before = pass->count;
        kernels->unpack_text(text, (const uint8_t *)"ACGT",
                             &(Excerpt){&start, (int64_t[]){0, READ}, 1, letters});
        kernels->encode(letters, READ, pairs);
        pass->owned = (size_t)(last - start < TILE_LETTERS ? last - start : TILE_LETTERS);
        kernels->prefilter_windows(pass);
        for (uint64_t *found = pass->candidates + before;
             found < pass->candidates + pass->count && pass->count <= pass->capacity; found++)
            *found = ((uint64_t)start + (*found >> 32)) << PLACE_SHIFT | (uint32_t)*found;
    }
}
