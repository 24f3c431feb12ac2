/* The vector loops, each written once. Each instruction set's file includes this after its own
 * primitives (portable.c explains them). docs/algorithms.md has the methods. */
#include "lanes.h"
#include "../text/letters.h"

#include "../pwm/alleles.h"
#include "../common_words/walk.h"
#include "../text/fasta.h"
#include "../pwm/grid.h"
#include "../match/bit_lanes.h"
#include "../pwm/best_windows.h"
#include "../pwm/rescore.h"
#include "../pwm/candidates.h"

#define KERNELS(name)                                                                              \
    {                                                                                              \
        name, usable, encode, sift_windows, sift_words, rescore, spell_words, sift_variants,       \
            score_alleles, best_windows, encode_sets, sift_ends, grow_words, measure_words,        \
            step_words, spread_chances, join_lines                                                 \
    }
