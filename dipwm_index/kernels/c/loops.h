/* The vector loops, each written once. Each instruction set's file includes this after its own
 * primitives (portable.c explains them). docs/algorithms.md has the methods. */
#include "lanes.h"
#include "letters.h"

#include "alleles.h"
#include "common_walk.h"
#include "fasta.h"
#include "grid.h"
#include "match_lanes.h"
#include "peaks.h"
#include "rescore.h"
#include "sift.h"

#define KERNELS(name)                                                                              \
    {                                                                                              \
        name, usable, encode, sift_windows, sift_words, rescore, spell_words, sift_variants,       \
            score_alleles, best_windows, encode_sets, sift_ends, grow_words, measure_words,        \
            step_words, spread_chances, join_lines                                                 \
    }
