"""A motif's score distribution on a background, by dynamic programming.

The best few thousand scores get exact p-values. Below them the shortfall from the highest
score is cut into octaves, each with a grid of its own, so the relative error is even
throughout. Every rounding raises the p-value: none is ever too small.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from dipwm_index.kernels.arrays import Floats, Ints
from dipwm_index.motif.background import Background
from dipwm_index.motif.bounds import shortfalls
from dipwm_index.motif.matrix import Motif

_EXACT_SCORES = 2048
_GRID_BITS = 15
#: Significant bits of a p-value from a grid. Equal neighbours merge, which keeps tables small.
_PVALUE_BITS = 9


@dataclass(frozen=True, eq=False)
class Distribution:
    """A step function over the scores from `scores[0]` down to `floor`."""

    #: Falling. `pvalues[i]` holds from `scores[i]` down to just above `scores[i + 1]`.
    scores: Ints
    pvalues: Floats
    floor: int

    def pvalues_of(self, scores: Ints) -> Floats:
        steps = np.searchsorted(-self.scores, -scores, side="right")
        return np.append(0.0, self.pvalues)[steps]

    def pvalue_of(self, score: int) -> float:
        return float(self.pvalues_of(np.array([score]))[0])

    def down_to(self, score: int) -> "Distribution":
        """Without the steps below `score`. The first always stays."""
        steps = max(1, int(np.count_nonzero(self.scores >= score)))
        return Distribution(self.scores[:steps], self.pvalues[:steps], max(score, self.floor))

    def threshold_for(self, pvalue: float) -> int:
        """The lowest threshold whose words have a total chance of at most `pvalue`."""
        admitted = np.searchsorted(self.pvalues, pvalue, side="right")
        return int(self.scores[admitted]) + 1 if admitted < len(self.scores) else self.floor


def distribution_parts(motif: Motif, background: Background) -> Iterator[Distribution]:
    """Consecutive parts of the distribution, from the highest score down, as they are needed."""
    costs, highest = shortfalls(motif.weights)
    end = highest - motif.lowest + 1
    starts, pvalues, reached = _exact_top(costs, background, end)
    while reached < end:
        yield Distribution(highest - starts, pvalues, highest - reached + 1)
        starts, pvalues, reached = _octave(costs, background, reached, end)
    pvalues[-1] = 1.0
    yield Distribution(highest - starts, pvalues, motif.lowest)


def join_parts(
    parts: Iterable[Distribution], *, score: int | None = None, pvalue: float | None = None
) -> Distribution:
    """Join as many parts as it takes to cover `score` or `pvalue`; by default, all."""
    taken = []
    for part in parts:
        taken.append(part)
        if score is not None and part.floor <= score:
            break
        if pvalue is not None and part.pvalues[-1] > pvalue:
            break
    return Distribution(
        np.concatenate([part.scores for part in taken]),
        np.concatenate([part.pvalues for part in taken]),
        taken[-1].floor,
    )


def _exact_top(costs: Ints, background: Background, end: int) -> tuple[Ints, Floats, int]:
    """The smallest shortfalls, their exact p-values, and the first shortfall left out."""
    # A state is a prefix's shortfall and last letter, as `4 * shortfall + letter`.
    states, chances, following = np.arange(4), background.first, background.following
    for row in costs:
        letters = states & 3
        grown = ((states >> 2)[:, None] + row[letters]) * 4 + np.arange(4)
        kept = grown < 4 * end
        states, merged = np.unique(grown[kept], return_inverse=True)
        chances = np.bincount(merged, (chances[:, None] * following[letters])[kept]).astype(float)
        firsts = np.flatnonzero(np.diff(states >> 2, prepend=-1))
        if len(firsts) > _EXACT_SCORES:
            cut = firsts[_EXACT_SCORES]
            end = int(states[cut] >> 2)
            states, chances, firsts = states[:cut], chances[:cut], firsts[:_EXACT_SCORES]
    return states[firsts] >> 2, np.minimum(np.add.reduceat(chances, firsts).cumsum(), 1), end


def _octave(costs: Ints, background: Background, start: int, end: int) -> tuple[Ints, Floats, int]:
    """Like `_exact_top`, on a grid, for the shortfalls from `start` to the next power of two."""
    shift = max(0, start.bit_length() - _GRID_BITS)
    end = min(end, 1 << start.bit_length())
    cells = ((end - 1) >> shift) + 1
    chances = _grid_chances(costs >> shift, background, cells).cumsum()[start >> shift :]
    mantissas, exponents = np.frexp(np.minimum(chances, 1))
    pvalues = np.ldexp(np.ceil(np.ldexp(mantissas, _PVALUE_BITS)), exponents - _PVALUE_BITS)
    steps = np.flatnonzero(np.diff(pvalues, prepend=-1))
    return np.maximum((steps + (start >> shift)) << shift, start), pvalues[steps], end


def _grid_chances(costs: Ints, background: Background, cells: int) -> Floats:
    """The chance of each sum of `costs` below `cells`."""
    following = background.following
    # Where all steps are equally likely, one product at the end replaces sixteen a row.
    uniform = bool((following == 0.25).all())
    chances = background.first[:, None]
    for row in costs:
        used = chances.shape[1]
        grown = np.zeros((4, min(cells, used + int(row.max()))))
        for a, targets in enumerate(row.tolist()):
            for b, cost in enumerate(targets):
                if cost < cells:
                    moved = chances[a, : cells - cost]
                    grown[b, cost : cost + used] += moved if uniform else moved * following[a, b]
        chances = grown
    total: Floats = chances.sum(axis=0) * (0.25 ** len(costs) if uniform else 1)
    return np.pad(total, (0, cells - len(total)))
