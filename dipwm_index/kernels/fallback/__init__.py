"""The kernels in NumPy, for an install without a C compiler. They give the same bits."""

from dipwm_index.kernels.fallback.common_words import grow_words, measure_words, step_words
from dipwm_index.kernels.fallback.genome import paint_runs, sort_entries, unpack_text
from dipwm_index.kernels.fallback.haplotypes import climb
from dipwm_index.kernels.fallback.match import (
    encode_sets,
    measure_ends,
    prefilter_ends,
    prefilter_seeds,
    spell_windows,
)
from dipwm_index.kernels.fallback.posteriors import posteriors
from dipwm_index.kernels.fallback.pwm import (
    best_windows,
    look_up_pvalues,
    prefilter_variants,
    pvalue_table,
    rescore,
    round_shortfalls,
    score_alleles,
    sort_hits,
)
from dipwm_index.kernels.fallback.setup import (
    best_suffixes,
    count_pairs,
    extend_prefixes,
    merge_runs,
    rounded_steps,
    running_sums,
    spread_probabilities,
    top_probabilities,
)
from dipwm_index.kernels.fallback.text import (
    address_of,
    encode,
    format_rows,
    join_lines,
    pack_letters,
    shuffle,
    spell_words,
)

instruction_set = "none"
