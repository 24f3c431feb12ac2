"""The table in which the kernels look up each hit's p-value."""

from collections.abc import Sequence

import numpy as np

from dipwm_index.kernels.structs import GUIDE_CELLS, NO_SCORE, PvalueSteps
from dipwm_index.motif.distribution import Distribution
from dipwm_index.motif.matrix import Motif


def pvalue_steps(motifs: Sequence[Motif], distributions: Sequence[Distribution]) -> PvalueSteps:
    """For the scores down to each distribution's floor."""
    sizes = [len(distribution.scores) + 1 for distribution in distributions]
    steps = PvalueSteps(
        shifts=np.zeros(len(motifs), np.int64),
        guides=np.zeros((len(motifs), GUIDE_CELLS), np.uint32),
        scores=np.full(sum(sizes), NO_SCORE),
        pvalues=np.zeros(sum(sizes)),
    )
    first = 0
    for motif, (distribution, size) in enumerate(zip(distributions, sizes, strict=True)):
        scores, highest = distribution.scores, motifs[motif].highest
        steps.scores[first : first + size - 1] = scores
        steps.pvalues[first : first + size - 1] = distribution.pvalues
        steps.shifts[motif] = shift = (
            max(0, highest - distribution.floor) // GUIDE_CELLS
        ).bit_length()
        # A cell's search starts at the last step of the cells before it.
        cells = np.minimum((highest - scores[1:]) >> shift, GUIDE_CELLS - 1) + 1
        steps.guides[motif] = (
            first + np.bincount(cells, minlength=GUIDE_CELLS)[:GUIDE_CELLS].cumsum()
        )
        first += size
    return steps
