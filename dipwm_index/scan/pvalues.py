"""The table in which the kernels look up each hit's p-value."""

from collections.abc import Sequence

import numpy as np

from dipwm_index.kernels.structs import GUIDE_CELLS, NO_SCORE, PvalueSteps
from dipwm_index.scan.engines.patterns import Target


def pvalue_steps(targets: Sequence[Target]) -> PvalueSteps:
    sizes = [len(target.distribution.scores) + 1 for target in targets]
    steps = PvalueSteps(
        shifts=np.zeros(len(targets), np.int64),
        guides=np.zeros((len(targets), GUIDE_CELLS), np.uint32),
        scores=np.full(sum(sizes), NO_SCORE),
        pvalues=np.zeros(sum(sizes)),
    )
    first = 0
    for motif, (target, size) in enumerate(zip(targets, sizes, strict=True)):
        scores, highest = target.distribution.scores, target.motif.highest
        steps.scores[first : first + size - 1] = scores
        steps.pvalues[first : first + size - 1] = target.distribution.pvalues
        steps.shifts[motif] = shift = (
            max(0, highest - target.threshold) // GUIDE_CELLS
        ).bit_length()
        # A cell's search starts at the last step of the cells before it.
        cells = np.minimum((highest - scores[1:]) >> shift, GUIDE_CELLS - 1) + 1
        steps.guides[motif] = (
            first + np.bincount(cells, minlength=GUIDE_CELLS)[:GUIDE_CELLS].cumsum()
        )
        first += size
    return steps
