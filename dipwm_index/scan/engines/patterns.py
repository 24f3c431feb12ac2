"""A pattern is a motif on one strand. Its number is `2 * motif`, plus 1 for the minus strand.

Engines pass on a window as `start << START_SHIFT | pattern`, which sorts in output order.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dipwm_index.motif.bounds import Ints
from dipwm_index.motif.matrix import Floats, reverse_complement
from dipwm_index.scan.plan import Plan, Target

START_SHIFT = 32
PATTERN_MASK = (1 << START_SHIFT) - 1
#: Stands for "no window". It is below any threshold.
NO_SCORE = np.iinfo(np.int64).min
#: Invalid pairs that follow a chunk's own, so that no loop needs a tail.
PADDING = 512
_GUIDE_CELLS = 2048

#: `Pattern` in c/kernels.h.
PATTERN = np.dtype(
    [("threshold", "i8"), ("highest", "i8"), ("unit", "i8"), ("first_weight", "u4"), ("rows", "u4")]
)


@dataclass(frozen=True)
class Pattern:
    number: int
    target: Target

    @property
    def minus(self) -> bool:
        return bool(self.number % 2)

    @property
    def weights(self) -> Ints:
        """The matrix that scores a window as the forward strand spells it."""
        weights = self.target.motif.weights
        return reverse_complement(weights) if self.minus else weights

    @property
    def core_offset(self) -> int:
        """Where the target's core starts in such a window."""
        core, length = self.target.core, self.target.motif.length
        return length - core.offset - core.length if self.minus else core.offset


def patterns_for(plan: Plan, engine: str) -> Iterator[Pattern]:
    """The patterns that this engine is to look for. A threshold out of reach leaves none."""
    for motif, target in enumerate(plan.targets):
        if target.engine == engine and target.threshold <= target.motif.highest:
            yield from (Pattern(2 * motif + strand, target) for strand in plan.strands)


def scoring_tables(targets: Sequence[Target]) -> tuple[NDArray[np.void], Ints]:
    """A PATTERN for each number, and all their weights end to end."""
    table = np.zeros(2 * len(targets), PATTERN)
    table["threshold"] = np.repeat([target.threshold for target in targets], 2)
    table["highest"] = np.repeat([target.motif.highest for target in targets], 2)
    table["rows"] = np.repeat([target.motif.length - 1 for target in targets], 2)
    padded = (table["rows"] + 7) // 8 * 8
    firsts = padded.cumsum() - padded
    table["first_weight"] = 16 * firsts
    weights = np.zeros((padded.sum(), 4, 4), np.int64)
    for number, first in enumerate(firsts.tolist()):
        own = Pattern(number, targets[number // 2]).weights
        weights[first : first + len(own)] = own
    return table, weights.ravel()


class Steps(NamedTuple):
    """All the motifs' p-values. `Steps` in c/kernels.h explains the fields."""

    shifts: Ints
    guides: NDArray[np.uint32]
    scores: Ints
    pvalues: Floats


def pvalue_steps(targets: Sequence[Target]) -> Steps:
    sizes = [len(target.distribution.scores) + 1 for target in targets]
    steps = Steps(
        np.zeros(len(targets), np.int64),
        np.zeros((len(targets), _GUIDE_CELLS), np.uint32),
        np.full(sum(sizes), NO_SCORE),
        np.zeros(sum(sizes)),
    )
    first = 0
    for motif, (target, size) in enumerate(zip(targets, sizes, strict=True)):
        scores, highest = target.distribution.scores, target.motif.highest
        steps.scores[first : first + size - 1] = scores
        steps.pvalues[first : first + size - 1] = target.distribution.pvalues
        steps.shifts[motif] = shift = (
            max(0, highest - target.threshold) // _GUIDE_CELLS
        ).bit_length()
        # A cell's search starts at the last step of the cells before it.
        cells = np.minimum((highest - scores[1:]) >> shift, _GUIDE_CELLS - 1) + 1
        steps.guides[motif] = (
            first + np.bincount(cells, minlength=_GUIDE_CELLS)[:_GUIDE_CELLS].cumsum()
        )
        first += size
    return steps
