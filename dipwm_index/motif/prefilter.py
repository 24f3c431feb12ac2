"""The 8-bit shortfalls with which the kernels rule out most windows of an allele."""

from collections.abc import Sequence

import numpy as np

from dipwm_index.kernels.arrays import Ints
from dipwm_index.kernels.structs import AlleleTables
from dipwm_index.motif.bounds import stacked_shortfalls
from dipwm_index.motif.matrix import Motif
from dipwm_index.scan.engines.patterns import scoring_tables

_SATURATED = 255


def allele_tables(
    motifs: Sequence[Motif], thresholds: Sequence[int], strands: tuple[int, ...]
) -> tuple[AlleleTables, AlleleTables]:
    """For sifting, whose 8 bits reach down to the threshold; and for finding the best window.

    The latter span the upper half of the scores, where a best window nearly always lies.
    """
    scoring = scoring_tables(motifs, thresholds)
    ends = np.array([strands[0], strands[-1]], np.uint32)
    counts = scoring.patterns["rows"]
    numbers, rows = np.nonzero(np.arange(counts.max()) < counts[:, None])
    places = scoring.patterns["first_weight"][numbers] // 16 + rows
    stacked = np.zeros((len(counts), counts.max(), 4, 4), np.int64)
    stacked[numbers, rows] = scoring.weights.reshape(-1, 4, 4)[places]
    costs = stacked_shortfalls(stacked)[numbers, rows].reshape(-1, 16)

    def spanning(spans: Ints) -> AlleleTables:
        patterns = scoring.patterns.copy()
        patterns["unit"] = spans.clip(0).repeat(2) // _SATURATED + 1
        steps = np.zeros((len(scoring.weights) // 16, 16), np.uint8)
        # Round down, so that no window is ruled out wrongly.
        steps[places] = np.minimum(costs // patterns["unit"][numbers, None], _SATURATED)
        return AlleleTables(patterns, scoring.weights, steps, ends)

    highest, lowest = np.array([(motif.highest, motif.lowest) for motif in motifs]).T
    return spanning(highest - thresholds), spanning((highest - lowest) // 2)
