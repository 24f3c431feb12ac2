"""Motifs as the kernels read them: weights for exact scores, and 8-bit tables for the prefilters.

Every 8-bit table comes from c/pwm/shortfalls.c. A prefilter has only to bound the exact score from
above, so the two need not come from the same weights.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dipwm_index.errors import UsageError
from dipwm_index.kernels.dispatch import fastest_kernels
from dipwm_index.kernels.structs import PATTERN, MotifTables, ScoringTables, ShortfallTables
from dipwm_index.motif.matrix import ScaledMatrix, reverse_complement

#: Of all the motifs of one job, on both strands. 200,000 of the longest di-PWMs have fewer.
MAX_WEIGHTS = 1 << 29


class PatternTables(NamedTuple):
    exact: ScoringTables
    #: For prefilters: di-PWMs by which no window scores lower.
    upper: ScoringTables

    def shortfalls(self, floors: ArrayLike) -> ShortfallTables:
        """The 8 bits of each motif span the scores from its highest down to its floor."""
        patterns = self.upper.patterns.copy()
        patterns["threshold"] = np.repeat(floors, 2)
        tables = ShortfallTables(patterns, np.zeros(len(self.upper.weights), np.uint8))
        fastest_kernels().round_shortfalls(ScoringTables(patterns, self.upper.weights), tables)
        return tables

    def for_best_windows(self, strands: tuple[int, ...]) -> list[MotifTables]:
        """For each motif. Its floor is its mean score, below which a best window seldom lies."""
        exact, upper = self
        means = np.add.reduceat(upper.weights // 16, upper.patterns["first_weight"])[::2]
        patterns, shortfalls = self.shortfalls(means)
        parts = (slice(n + strands[0], n + strands[-1] + 1) for n in range(0, len(patterns), 2))
        return [
            (exact._replace(patterns=exact.patterns[p]), ShortfallTables(patterns[p], shortfalls))
            for p in parts
        ]


def pattern_tables(matrices: Sequence[ScaledMatrix], thresholds: Sequence[int]) -> PatternTables:
    exact = _scoring_tables(matrices, thresholds)
    if exact.patterns["order"].max(initial=1) == 1:
        return PatternTables(exact, exact)
    return PatternTables(exact, _scoring_tables([m.upper for m in matrices], thresholds))


def _scoring_tables(matrices: Sequence[ScaledMatrix], thresholds: Sequence[int]) -> ScoringTables:
    patterns = np.zeros(2 * len(matrices), PATTERN)
    patterns["threshold"] = np.repeat(thresholds, 2)
    patterns["highest"] = np.repeat([matrix.highest for matrix in matrices], 2)
    patterns["rows"] = np.repeat([matrix.length - 1 for matrix in matrices], 2)
    patterns["order"] = orders = np.repeat([matrix.order for matrix in matrices], 2)
    sizes = (patterns["rows"] + 8 - orders) // 8 * 8 * 4 ** (orders + 1)
    if sizes.sum() > MAX_WEIGHTS:
        raise UsageError(
            f"these motifs have over {MAX_WEIGHTS:,} weights on their two strands; "
            "take them in groups"
        )
    patterns["first_weight"] = firsts = sizes.cumsum() - sizes
    weights = np.zeros(sizes.sum(), np.int64)
    stranded = (rows for m in matrices for rows in (m.weights, reverse_complement(m.weights)))
    for first, rows in zip(firsts.tolist(), stranded, strict=True):
        weights[first : first + rows.size] = rows.ravel()
    return ScoringTables(patterns, weights)
