"""Motifs as the kernels read them: weights for exact scores, and 8-bit tables for the prefilters.

Every 8-bit table comes from c/pwm/shortfalls.c. A prefilter has only to bound the exact score from
above, so the two need not come from the same weights.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from dipwm_index.kernels.dispatch import fastest_kernels
from dipwm_index.kernels.structs import PATTERN, MotifTables, ScoringTables, ShortfallTables
from dipwm_index.motif.matrix import ScaledMatrix, reverse_complement


def scoring_tables(matrices: Sequence[ScaledMatrix], thresholds: Sequence[int]) -> ScoringTables:
    patterns = np.zeros(2 * len(matrices), PATTERN)
    patterns["threshold"] = np.repeat(thresholds, 2)
    patterns["highest"] = np.repeat([matrix.highest for matrix in matrices], 2)
    patterns["rows"] = np.repeat([len(matrix.weights) for matrix in matrices], 2)
    padded = (patterns["rows"] + 7) // 8 * 8
    firsts = padded.cumsum() - padded
    patterns["first_weight"] = 16 * firsts
    weights = np.zeros((padded.sum(), 4, 4), np.int64)
    stranded = (rows for m in matrices for rows in (m.weights, reverse_complement(m.weights)))
    for first, rows in zip(firsts.tolist(), stranded, strict=True):
        weights[first : first + len(rows)] = rows
    return ScoringTables(patterns, weights.ravel())


def shortfall_tables(scoring: ScoringTables, floors: ArrayLike) -> ShortfallTables:
    """The 8 bits of each motif span the scores from its highest down to its floor."""
    patterns = scoring.patterns.copy()
    patterns["threshold"] = np.repeat(floors, 2)
    tables = ShortfallTables(patterns, np.zeros(len(scoring.weights), np.uint8))
    fastest_kernels().round_shortfalls(ScoringTables(patterns, scoring.weights), tables)
    return tables


def best_window_tables(scoring: ScoringTables, strands: tuple[int, ...]) -> list[MotifTables]:
    """For each motif. Its floor is its mean score, below which a best window seldom lies."""
    means = np.add.reduceat(scoring.weights // 16, scoring.patterns["first_weight"])[::2]
    patterns, shortfalls = shortfall_tables(scoring, means)
    parts = (slice(n + strands[0], n + strands[-1] + 1) for n in range(0, len(patterns), 2))
    return [
        (scoring._replace(patterns=scoring.patterns[p]), ShortfallTables(patterns[p], shortfalls))
        for p in parts
    ]
