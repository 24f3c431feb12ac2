"""A motif's score distribution on a background, by dynamic programming.

The best few thousand scores get exact p-values. Below them the shortfall from the highest
score is cut into octaves, each with a grid of its own, so the relative error is even
throughout. Every rounding raises the p-value: none is ever too small.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from dipwm_index.kernels.arrays import Floats, Ints, scratch
from dipwm_index.kernels.dispatch import fastest_kernels
from dipwm_index.kernels.structs import TILE, Chain
from dipwm_index.motif.background import Background
from dipwm_index.motif.bounds import order_of, shortfalls
from dipwm_index.motif.matrix import Motif

_EXACT_SCORES = 2048
#: By order: the bits of a grid, and the significant bits of a p-value from it. Equal neighbours
#: merge, which keeps the tables of thousands of di-PWMs small. No grid passes 140 MB.
_BITS = {1: (15, 9), 2: (15, 11), 3: (15, 11), 4: (15, 11), 5: (14, 11)}


class Distribution(NamedTuple):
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
        """The lowest threshold whose words have a total probability of at most `pvalue`."""
        admitted = np.searchsorted(self.pvalues, pvalue, side="right")
        return int(self.scores[admitted]) + 1 if admitted < len(self.scores) else self.floor


class Part(NamedTuple):
    """Some steps of a distribution, which are decoded or worked out only when they are needed."""

    floor: int
    load: Callable[[], Distribution]


def distribution_parts(motif: Motif, background: Background) -> list[Part]:
    """Consecutive parts, from the highest score down."""
    costs, highest = shortfalls(motif.scaled.weights)
    end = highest - motif.scaled.lowest + 1
    starts, pvalues, reached = _exact_top(costs, background, end)
    if reached == end:
        pvalues[-1] = 1.0
    floor = highest - reached + 1
    parts = [Part(floor, partial(Distribution, highest - starts, pvalues, floor))]
    while (start := reached) < end:
        reached = min(end, 1 << start.bit_length())
        octave = partial(_octave, costs, background, highest, range(start, reached), reached == end)
        parts.append(Part(highest - reached + 1, octave))
    return parts


def join_parts(parts: Iterable[Distribution]) -> Distribution:
    taken = list(parts)
    if len(taken) == 1:
        return taken[0]
    return Distribution(
        np.concatenate([part.scores for part in taken]),
        np.concatenate([part.pvalues for part in taken]),
        taken[-1].floor,
    )


def whole_distribution(parts: Iterable[Part]) -> Distribution:
    return join_parts(part.load() for part in parts)


def _exact_top(costs: Ints, background: Background, end: int) -> tuple[Ints, Floats, int]:
    """The smallest shortfalls, their exact p-values, and the first shortfall left out."""
    sums, probabilities = np.empty(_EXACT_SCORES, np.int64), np.empty(_EXACT_SCORES)
    chain = _chain(costs, background)
    count, end = fastest_kernels().top_probabilities(chain, end, sums, probabilities)
    return sums[:count], np.minimum(probabilities[:count].cumsum(), 1), end


def _octave(
    costs: Ints, background: Background, highest: int, span: range, last: bool
) -> Distribution:
    """On a grid, for a span of shortfalls that ends at the next power of two or before."""
    grid_bits, pvalue_bits = _BITS[order_of(costs)]
    shift = max(0, span.start.bit_length() - grid_bits)
    first, cells = span.start >> shift, (span[-1] >> shift) + 1
    probabilities = probability_of_each_sum(costs >> shift, background, cells)
    steps, room = np.empty(cells - first, np.int64), np.empty(cells - first)
    count = fastest_kernels().rounded_steps(probabilities, first, pvalue_bits, steps, room)
    starts, pvalues = np.maximum(steps[:count] << shift, span.start), room[:count].copy()
    if last:
        pvalues[-1] = 1.0
    return Distribution(highest - starts, pvalues, highest - span[-1])


def probability_of_each_sum(costs: Ints, background: Background, cells: int) -> Floats:
    """For the sums below `cells`; in scratch memory."""
    return _spread(costs, background, cells, np.empty(0))


def probability_after_each_row(costs: Ints, background: Background, cells: int) -> Floats:
    """That the sum so far is below `cells`."""
    _spread(costs, background, cells, totals := np.empty(len(costs)))
    return totals


def _spread(costs: Ints, background: Background, cells: int, totals: Floats) -> Floats:
    shape = costs.shape[1], TILE + cells + -cells % TILE
    grid = scratch("grid", shape[0] * shape[1], np.float64).reshape(shape)
    fastest_kernels().spread_probabilities(_chain(costs, background), grid, cells, totals)
    return grid[0, TILE : TILE + cells]


def _chain(costs: Ints, background: Background) -> Chain:
    first = background.of_states(order_of(costs))
    return Chain(np.ascontiguousarray(costs), first, background.following)
