/* The vector loops, each written once. Each instruction set's file includes this after its own
 * primitives (portable.c explains them). docs/algorithms.md has the methods. */
#include "lanes.h"
#include "ranges.h"
#include "../text/letters.h"

#include "../pwm/alleles.h"
#include "../common_words/walk.h"
#include "../text/fasta.h"
#include "../pwm/grid.h"
#include "../match/bit_lanes.h"
#include "../pwm/best_windows.h"
#include "../pwm/rescore.h"
#include "../pwm/windows.h"
#include "../pwm/automaton.h"
#include "../pwm/cores.h"
#include "../genome/packed.h"

#define KERNELS(name)                                                                              \
    {name,                                                                                         \
     usable,                                                                                       \
     encode,                                                                                       \
     prefilter_windows,                                                                            \
     prefilter_words,                                                                              \
     prefilter_cores,                                                                              \
     rescore,                                                                                      \
     spell_words,                                                                                  \
     prefilter_variants,                                                                           \
     score_alleles,                                                                                \
     best_windows,                                                                                 \
     encode_sets,                                                                                  \
     prefilter_ends,                                                                               \
     grow_words,                                                                                   \
     measure_words,                                                                                \
     step_words,                                                                                   \
     spread_probabilities,                                                                         \
     join_lines,                                                                                   \
     unpack_text,                                                                                  \
     filter_buckets,                                                                               \
     halves_below,                                                                                 \
     prefilters_fit}
