/* Runs one instruction set's kernels, named by -DCHOSEN, for emulation.py. A request is nine
 * arrays, each after its size; the reply is a count and the array that the kernel wrote. */
#include "kernels.h"

#include <stdio.h>
#include <stdlib.h>

enum { ARRAYS = 9 };

static void reply(uint64_t count, const void *data, size_t size) {
    fwrite(&count, sizeof count, 1, stdout);
    fwrite(data, 1, size, stdout);
    fflush(stdout);
}

static void prefilter(void **in, const uint64_t *sizes, const uint64_t *numbers) {
    Pass pass = {in[2],
                 sizes[2] - PADDING,
                 numbers[0],
                 in[3],
                 in[4],
                 sizes[4] / sizeof(Prefilter),
                 malloc(8 * numbers[1] + 8),
                 numbers[1],
                 0};
    if (!strcmp(in[0], "cores")) {
        CHOSEN.prefilter_cores(&pass, in[3], in[4]);
    } else if (!sizes[5]) {
        CHOSEN.prefilter_windows(&pass);
    } else {
        static uint32_t waiting[(STATES + 1) * LANES];
        CHOSEN.prefilter_words(&pass, &(Automaton){in[5], waiting, in[6], numbers[2]});
    }
    reply(pass.count, pass.candidates, 8 * (pass.count > pass.capacity ? 0 : pass.count));
    free(pass.candidates);
}

/* The reply is all the room for hits, for their scores, and for the tops. */
static void rescore(void **in, const uint64_t *sizes) {
    size_t patterns = sizes[2] / sizeof(Pattern), count = sizes[5] / 8;
    int64_t *out = calloc(2 * count + patterns, 8);
    uint32_t *ends = malloc(4 * patterns);
    size_t kept = CHOSEN.rescore(&(Scorer){in[2], in[3], patterns}, ends, in[4], in[5], count,
                                 (uint64_t *)out, out + count, out + 2 * count);
    reply(kept, out, 8 * (2 * count + patterns));
    free(out), free(ends);
}

/* The reply is the tasks; or, if they are given, all the windows and then all the scores. */
static void try_variants(void **in, const uint64_t *sizes, const uint64_t *strands) {
    size_t patterns = sizes[2] / sizeof(Pattern), variants = sizes[5] / sizeof(Stretch) / 2;
    Alleles alleles = {{in[2], in[3], patterns}, {strands[0], strands[1]}, in[4], in[5], variants};
    uint64_t count = sizes[8] / 8, *out = malloc(16 * patterns * variants);
    if (!strcmp(in[0], "variants")) {
        count = CHOSEN.prefilter_variants(&alleles, out);
        reply(count, out, 8 * count);
    } else {
        CHOSEN.score_alleles(&(Scorer){in[6], in[7], patterns}, &alleles, in[8], count, out,
                             (int64_t *)out + 2 * count);
        reply(0, out, 32 * count);
    }
    free(out);
}

/* The reply is all the windows and then all the scores. */
static void best_windows(void **in, const uint64_t *sizes) {
    size_t count = sizes[7] / 8, strands = sizes[2] / sizeof(Pattern);
    Peaks peaks = {{in[2], in[3], strands}, {in[4], in[5], strands}, in[6], in[7], in[8], count};
    uint64_t *out = malloc(16 * count);
    CHOSEN.best_windows(&peaks, out, (int64_t *)out + count);
    reply(0, out, 16 * count);
    free(out);
}

static void prefilter_ends(void **in, const uint64_t *sizes, const uint64_t *numbers) {
    Search search = {in[2], in[3], in[4], in[5], (Metric)numbers[0]};
    Lanes lanes = {in[6], sizes[6] / 4, numbers[3], numbers[4], numbers[5], NULL};
    Ends ends = {numbers[1], numbers[2], malloc(8 * numbers[6] + 8), numbers[6], 0};
    lanes.scratch = aligned_alloc(64, lanes_scratch_size(&lanes));
    CHOSEN.prefilter_ends(&search, &lanes, &ends);
    reply(ends.count, ends.found, 8 * (ends.count > ends.capacity ? 0 : ends.count));
    free(ends.found), free(lanes.scratch);
}

/* To "grow", the reply is the params and then all the room for nodes. */
static void common_words(void **in, const uint64_t *sizes, const uint64_t *numbers) {
    Texts texts =
        texts_of(in[2], sizes[2], in[3], sizes[3] / 16, in[4], sizes[4], in[5], sizes[5] / 4);
    size_t count = sizes[6] / sizeof(Node),
           size = sizeof(SearchParameters) + numbers[0] * sizeof(Node);
    void *out = calloc(size + count * texts.count, 1);
    if (!strcmp(in[0], "grow")) {
        SearchParameters *params = memcpy(out, in[6], sizeof(SearchParameters));
        SearchOutput output = {&texts,     params,        (Node *)(params + 1),
                               numbers[0], &(uint8_t){0}, false};
        CHOSEN.grow_words(&output, in[7], sizes[7] / sizeof(Node));
        reply(0, out, size);
    } else if (!strcmp(in[0], "measure")) {
        CHOSEN.measure_words(&texts, numbers[0], in[6], count, out);
        reply(0, out, count * texts.count);
    } else {
        CHOSEN.step_words(&texts, numbers[0], in[6], count);
        reply(0, in[6], sizes[6]);
    }
    free(out);
}

/* The reply is the four counts, then all the room for starts, for letters and for names. */
static void join_lines(void **in, const uint64_t *sizes, const uint64_t *room) {
    uint8_t *all = calloc(32 + room[0] + room[1] + room[2], 1), *starts = all + 32;
    Fasta out = {starts + room[2], starts + room[2] + room[0], (int64_t *)starts, room[2] / 8};
    bool tidy =
        CHOSEN.join_lines(in[2], sizes[2], &out) && CHOSEN.join_lines(in[3], sizes[3], &out);
    memcpy(all, (size_t[]){out.length, out.names_length, out.records, out.line_ends}, 32);
    reply(tidy, all, 32 + room[0] + room[1] + room[2]);
    free(all);
}

/* Motifs come with their weights, and words with none. */
static void look_up(void **in, const uint64_t *sizes, const uint64_t *numbers) {
    Shard shard = {{(uint8_t *)in[5] + TEXT_MARGIN, numbers[0]},
                   in[6],
                   in[7],
                   numbers[1],
                   numbers[2],
                   numbers[3],
                   numbers[4]};
    Candidates out = {malloc(8 * numbers[5]), numbers[5]};
    size_t probes = sizes[4] / sizeof(Probe);
    if (sizes[3])
        look_up_motifs(CHOSEN.filter_buckets, &shard, &(Scorer){in[2], in[3]}, in[4], probes, &out);
    else
        look_up_words(CHOSEN.filter_buckets, &shard, in[2], in[4], probes, &out);
    reply(out.count, out.found, 8 * (out.count > out.capacity ? 0 : out.count));
    free(out.found);
}

int main(void) {
    uint64_t sizes[ARRAYS];
    while (fread(sizes, sizeof sizes, 1, stdin)) {
        void *in[ARRAYS];
        for (int i = 0; i < ARRAYS; i++)
            if (fread(in[i] = calloc(sizes[i] + 1, 1), 1, sizes[i], stdin) != sizes[i])
                return 1;
        const uint64_t *numbers = in[1];
        if (!strcmp(in[0], "encode")) {
            CHOSEN.encode(in[2], sizes[2], in[3]);
            reply(0, in[3], sizes[3]);
        } else if (!strcmp(in[0], "spell")) {
            CHOSEN.spell_words(in[2], in[3], in[4], sizes[4] / 8, in[5], numbers[0]);
            reply(0, in[5], sizes[5]);
        } else if (!strcmp(in[0], "variants") || !strcmp(in[0], "alleles")) {
            try_variants(in, sizes, numbers);
        } else if (!strcmp(in[0], "rescore")) {
            rescore(in, sizes);
        } else if (!strcmp(in[0], "sets")) {
            CHOSEN.encode_sets(in[2], sizes[2], in[2]);
            reply(0, in[2], sizes[2]);
        } else if (!strcmp(in[0], "ends")) {
            prefilter_ends(in, sizes, numbers);
        } else if (strstr("grow measure step", in[0])) {
            common_words(in, sizes, numbers);
        } else if (!strcmp(in[0], "lines")) {
            join_lines(in, sizes, numbers);
        } else if (!strcmp(in[0], "spread")) {
            Chain chain = {in[2], in[3], in[4], sizes[2] / sizes[3] / 4, sizes[3] / 8};
            CHOSEN.spread_probabilities(&chain, in[5], sizes[5] / sizes[3] - TILE, 0, NULL);
            reply(0, in[5], sizes[5]);
        } else if (!strcmp(in[0], "unpack")) {
            CHOSEN.unpack_text((PackedText){(uint8_t *)in[2] + TEXT_MARGIN, numbers[0]}, in[6],
                               &(Excerpt){in[3], in[4], sizes[3] / 8, in[5]});
            reply(0, in[5], sizes[5]);
        } else if (!strcmp(in[0], "lookup")) {
            look_up(in, sizes, numbers);
        } else if (!strcmp(in[0], "peaks")) {
            best_windows(in, sizes);
        } else {
            prefilter(in, sizes, numbers);
        }
        for (int i = 0; i < ARRAYS; i++)
            free(in[i]);
    }
}
