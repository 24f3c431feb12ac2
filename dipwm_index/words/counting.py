"""Count the valid words without listing them, by joining halves at a middle state."""

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, starmap
from typing import NamedTuple

import numpy as np

from dipwm_index.kernels.arrays import Ints
from dipwm_index.kernels.dispatch import fastest_kernels
from dipwm_index.kernels.structs import LAST_SUM
from dipwm_index.motif.bounds import look_ahead_matrix, mirrored, order_of
from dipwm_index.motif.distribution import Distribution
from dipwm_index.motif.levels import Level
from dipwm_index.motif.matrix import Motif
from dipwm_index.words.direction import BothWays, Hint

#: The most prefixes and suffixes, together, that an exact count may hold: 8 bytes each.
MAX_HALVES = 48_000_000
# A p-value all but states its own count, so an exact one is worth less time than a ratio's.
_MAX_HALVES_FOR_PVALUES = 1 << 22
#: Only one thread at a time holds more than so many, so that threads add little to the memory.
_LARGE_HALVES = 12_000_000
_one_at_a_time = threading.Lock()


class _Sums(NamedTuple):
    """For each state, some rising shortfalls and then LAST_SUM; all end to end."""

    values: Ints
    #: Where each state's begin, and where the last one's end.
    bounds: list[int]

    def of(self, state: int) -> Ints:
        return self.values[self.bounds[state] : self.bounds[state + 1]]

    def growing(self, row: Ints, limits: Ints) -> "_Growth":
        """By a letter. A sum goes on to the next state `t` if it stays within `limits[t]`."""
        runs = np.empty((*row.shape, 3), np.int64)
        runs[:, :, 0], runs[:, :, 2] = np.array(self.bounds[:-1])[:, None], row
        room = (limits - row.reshape(4, -1)).reshape(row.shape)
        runs[:, :, 1] = [self.of(s).searchsorted(most, "right") for s, most in enumerate(room)]
        return _Growth(self.values, runs.reshape(4, -1, 3))


class _Growth(NamedTuple):
    """Sums that are yet to be merged: for each state, four runs as `merge_runs` takes them."""

    values: Ints
    runs: Ints

    def merged(self, states: slice = slice(None)) -> _Sums:
        runs = np.ascontiguousarray(self.runs[:, states])
        sizes = (runs[:, :, 1].sum(axis=0) + 1).tolist()
        values, spare = np.empty(sum(sizes), np.int64), np.empty(max(sizes) + 1, np.int64)
        fastest_kernels().merge_runs(self.values, runs, spare, values)
        return _Sums(values, [0, *accumulate(sizes)])


@dataclass(frozen=True)
class Halves:
    """The shortfalls of the prefixes and of the suffixes in a budget."""

    prefixes: _Growth
    suffixes: _Growth

    def __iter__(self) -> Iterator[tuple[Ints, Ints]]:
        """Those of each middle state, sorted. They are most of the memory, so one at a time."""
        for state, turned in enumerate(mirrored(np.arange(self.prefixes.runs.shape[1])[None])[0]):
            yield (
                self.prefixes.merged(slice(state, state + 1)).values,
                self.suffixes.merged(slice(turned, turned + 1)).values,
            )


def count_within(budgets: Sequence[int], halves: Iterable[tuple[Ints, Ints]]) -> list[int]:
    """The words whose shortfall is within each budget, which is at most that of the halves."""
    by_state = starmap(partial(_pairs_within, budgets), halves)
    return list(map(sum, zip(*by_state, strict=True)))


def _pairs_within(budgets: Sequence[int], first: Ints, second: Ints) -> list[int]:
    count_pairs, counts = fastest_kernels().count_pairs, []
    for budget in budgets:
        firsts = int(first.searchsorted(budget - second[0], "right"))
        seconds = int(second.searchsorted(budget - first[0], "right"))
        counts.append(count_pairs(first, firsts, second, seconds, budget))
    return counts


def split_halves(costs: Ints, budget: int, middle: int) -> Halves:
    """The halves of the words whose `costs` sum to at most `budget`, cut after `middle` rows."""
    return Halves(_half(costs, budget, middle), _half(mirrored(costs), budget, len(costs) - middle))


def _half(costs: Ints, budget: int, rows: int) -> _Growth:
    """The sums of the first rows, from which some word goes on within the budget."""
    runs = np.zeros((4, costs.shape[1], 3), np.int64)
    runs[0, :, 1], runs[1:, :, 0] = 1, 1  # of no rows, each state has the one sum 0
    growth = _Growth(np.array([0, LAST_SUM]), runs)
    for row, cheapest_rest in zip(costs[:rows], -look_ahead_matrix(-costs)[1:], strict=False):
        growth = growth.merged().growing(row, budget - cheapest_rest)
    return growth


@contextmanager
def affordable_halves(
    ways: BothWays, threshold: int, limit: int = MAX_HALVES
) -> Iterator[Halves | None]:
    """The smallest halves for this threshold, or None if they would exceed `limit`."""
    letters = order_of(ways.ltr) + np.arange(len(ways.ltr) + 1)
    prefixes, suffixes = np.array(ways.survival(threshold)) * 4.0**letters
    sizes = prefixes + suffixes[::-1]
    if sizes.min() > limit:
        yield None
        return
    with _one_at_a_time if sizes.min() > _LARGE_HALVES else nullcontext():
        yield split_halves(ways.ltr, ways.highest - threshold, int(sizes.argmin()))


def count_words(
    motif: Motif, thresholds: Iterable[int], limit: int = MAX_HALVES
) -> dict[int, int | None]:
    """The exact count at each threshold, or None where that would take too much memory."""
    counts: dict[int, int | None] = {}
    ways, rising = BothWays(motif.scaled.weights), sorted(set(thresholds))
    for place, threshold in enumerate(rising):
        if threshold <= motif.scaled.lowest:
            counts[threshold] = 4**motif.length
            continue
        with affordable_halves(ways, threshold, limit) as halves:
            if halves:  # which serve all the stricter thresholds too
                budgets = [motif.scaled.highest - stricter for stricter in rising[place:]]
                return counts | dict(
                    zip(rising[place:], count_within(budgets, halves), strict=True)
                )
        counts[threshold] = None
    return counts


class WordSet(NamedTuple):
    level: Level
    threshold: int
    words: int
    exact: bool
    hint: Hint
    #: What the index holds: the `whole` list and cores, only `cores`, or `none`.
    stored: str = "none"


def measure_sets(
    motif: Motif, thresholds: Mapping[Level, int], uniform: Callable[[], Distribution]
) -> list[WordSet]:
    """Count and hint each level. `uniform` gives the distribution that estimates come from."""
    if not thresholds:
        return []
    by_pvalue = [threshold for level, threshold in thresholds.items() if level.kind == "pvalue"]
    others = [threshold for level, threshold in thresholds.items() if level.kind != "pvalue"]
    counts = count_words(motif, by_pvalue, _MAX_HALVES_FOR_PVALUES)
    counts |= count_words(motif, others, MAX_HALVES)
    distribution = uniform() if None in counts.values() else None
    sets = []
    ways = BothWays(motif.scaled.weights)
    for level, threshold in thresholds.items():
        words = counts[threshold]
        exact = words is not None
        if words is None:
            assert distribution is not None
            words = round(distribution.pvalue_of(threshold) * 4.0**motif.length)
        hint = ways.hint(threshold)
        sets.append(WordSet(level=level, threshold=threshold, words=words, exact=exact, hint=hint))
    return sets
