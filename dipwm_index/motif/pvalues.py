"""Hits' p-values, from as little of a distribution's tail as they need; and q-values."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from operator import call
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from dipwm_index.kernels.arrays import Floats, Ints
from dipwm_index.kernels.dispatch import fastest_kernels
from dipwm_index.kernels.structs import NO_SCORE
from dipwm_index.motif.background import Background
from dipwm_index.motif.bounds import shortfalls
from dipwm_index.motif.distribution import (
    Distribution,
    Part,
    distribution_parts,
    probability_of_each_sum,
    whole_distribution,
)
from dipwm_index.motif.matrix import Motif, ScaledMatrix

_ROUGH_CELLS, _RANKING_CELLS, _BOUNDING_CELLS = 1024, 256, 4096
#: Outweighs the rounding of any sum of probabilities.
_MARGIN = 1 + 1e-9
_Value = TypeVar("_Value")


class _Once(Generic[_Value]):
    """Like `functools.cache`, but it can go to another machine."""

    def __init__(self, work: Callable[[], _Value]) -> None:
        self._work, self._done = work, list[_Value]()

    def __call__(self) -> _Value:
        if not self._done:
            self._done.append(self._work())
        return self._done[0]


class Tail(NamedTuple):
    """Most hits score little more than the threshold, so the upper parts are seldom loaded."""

    threshold: int
    #: From the highest score down, at least to the threshold.
    parts: Callable[[], list[Part]]

    def up_to(self, score: int) -> Distribution:
        """The steps from this score or higher, down to the threshold."""
        parts = self.parts()
        first, last = (sum(p.floor > end for p in parts[:-1]) for end in (score, self.threshold))
        return whole_distribution(parts[min(first, last) : last + 1]).down_to(self.threshold)


def tail_of_parts(parts: Iterable[Part], threshold: int) -> Tail:
    """For stored parts. They are too quickly decoded to be worth keeping."""
    return Tail(threshold, partial(list, _down_to(parts, threshold)))


def tail_to_work_out(motif: Motif, background: Background, threshold: int) -> Tail:
    return Tail(threshold, _Once(partial(_kept_parts, motif, background)))


def tail_at_pvalue(
    parts: Iterable[Part], motif: Motif, background: Background, pvalue: float
) -> Tail:
    """With the lowest threshold whose words have a total probability of at most `pvalue`."""
    rest: Iterator[Part] = map(_kept, parts)
    taken = _down_to(rest, _rough_threshold(motif, background, pvalue))
    while len(taken) > 1 and taken[-1].load().pvalues[0] > pvalue:
        rest = chain([taken.pop()], rest)
    while taken[-1].load().pvalues[-1] <= pvalue and taken[-1].floor > motif.scaled.lowest:
        taken.append(next(rest))
    return Tail(taken[-1].load().threshold_for(pvalue), partial(list, taken))


def _kept(part: Part) -> Part:
    return Part(part.floor, _Once(part.load))


def _kept_parts(motif: Motif, background: Background) -> list[Part]:
    return list(map(_kept, distribution_parts(motif, background)))


def _down_to(parts: Iterable[Part], score: int) -> list[Part]:
    taken = []
    for part in parts:
        taken.append(part)
        if part.floor <= score:
            break
    return taken


def _rough_threshold(motif: Motif, background: Background, pvalue: float) -> int:
    """Good enough to say in which part to look first."""
    costs, highest = shortfalls(motif.scaled.weights)
    unit = (highest - motif.scaled.lowest) // _ROUGH_CELLS + 1
    probabilities = probability_of_each_sum((costs + unit // 2) // unit, background, _ROUGH_CELLS)
    return highest - unit * int(np.searchsorted(probabilities.cumsum(), pvalue))


def threshold_below(motif: Motif, background: Background, pvalue: float) -> int | None:
    """A little below that of the p-value, at a small share of the cost of finding that.

    None if it may be out of reach, or admit every word.
    """
    costs, highest = shortfalls(motif.scaled.weights)
    unit = (highest - motif.scaled.lowest) // _BOUNDING_CELLS + 1
    # Rounded up, the shortfalls give probabilities that are never too high.
    sums = probability_of_each_sum(-(-costs // unit), background, _BOUNDING_CELLS).cumsum()
    threshold = highest - unit * int(sums.searchsorted(pvalue * _MARGIN))
    return threshold if sums[0] * _MARGIN < pvalue and threshold > motif.scaled.lowest else None


def rough_pvalue(matrix: ScaledMatrix, background: Background, threshold: int) -> float:
    """Good enough to rank motifs by, and many times as quick as their distributions."""
    costs, highest = shortfalls(matrix.weights)
    unit = (highest - threshold) // _RANKING_CELLS + 1
    cells = (highest - threshold) // unit + 1
    return float(probability_of_each_sum((costs + unit // 2) // unit, background, cells).sum())


class PvalueTables:
    """A motif's table is made when a hit first needs it, and grows upward with the best hit.

    Any number of threads may look up at once.
    """

    def __init__(self, tails: Sequence[Tail], mapper: Callable[..., Iterator[Any]] = map) -> None:
        """`mapper` is like `map`, and may use threads."""
        self._tails, self._kernels = tails, fastest_kernels()
        self._tables: list[object] = [None] * len(tails)
        #: The highest score in each table.
        self._tops = np.full(len(tails), NO_SCORE)
        self._mapper, self._lock = mapper, threading.Lock()

    def cover(self, scores: Ints) -> None:
        """Make each motif's table reach up to its score; NO_SCORE asks for nothing."""
        if not (scores > self._tops).any():
            return
        with self._lock:
            motifs = np.flatnonzero(scores > self._tops).tolist()
            wanted = [partial(self._tails[motif].up_to, int(scores[motif])) for motif in motifs]
            for motif, steps in zip(motifs, self._mapper(call, wanted), strict=True):
                self._tables[motif] = self._kernels.pvalue_table(steps.scores, steps.pvalues)
                self._tops[motif] = steps.scores[0]

    def look_up(self, hits: Ints, scores: Ints, out: Floats) -> None:
        """For scores that reach the threshold, and are covered."""
        self._kernels.look_up_pvalues(self._tables, hits, scores, out)


def benjamini_hochberg(pvalues: Floats, ranks: Ints, tests: int) -> Floats:
    """The q-values (FDR) of rising p-values. A rank counts the tests that did at least as well.

    Tests with greater p-values may be left out, which can only raise a q-value.
    """
    return np.minimum.accumulate((pvalues * tests / ranks)[::-1])[::-1].clip(max=1)
