"""Count the valid words without listing them, by joining halves at a middle state."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import accumulate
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


class _Sums(NamedTuple):
    """For each state, some rising shortfalls and then LAST_SUM; all end to end."""

    values: Ints
    #: Where each state's begin, and where the last one's end.
    bounds: list[int]

    def of(self, state: int) -> Ints:
        return self.values[self.bounds[state] : self.bounds[state + 1]]

    def grown(self, row: Ints, limits: Ints) -> "_Sums":
        """Add a letter. A sum goes on to the next state `t` if it stays within `limits[t]`."""
        runs = np.empty((*row.shape, 3), np.int64)
        runs[:, :, 0], runs[:, :, 2] = np.array(self.bounds[:-1])[:, None], row
        room = (limits - row.reshape(4, -1)).reshape(row.shape)
        runs[:, :, 1] = [self.of(s).searchsorted(most, "right") for s, most in enumerate(room)]
        runs = runs.reshape(4, -1, 3)
        sizes = (runs[:, :, 1].sum(axis=0) + 1).tolist()
        values, spare = np.empty(sum(sizes), np.int64), np.empty(max(sizes) + 1, np.int64)
        fastest_kernels().merge_runs(self.values, runs, spare, values)
        return _Sums(values, [0, *accumulate(sizes)])


@dataclass(frozen=True)
class Halves:
    """For each middle state, the shortfalls of the prefixes and of the suffixes in a budget."""

    prefixes: list[Ints]
    suffixes: list[Ints]

    def count(self, budget: int) -> int:
        """The words whose shortfall is within `budget`, which is at most that of the halves."""
        total, count_pairs = 0, fastest_kernels().count_pairs
        for first, second in zip(self.prefixes, self.suffixes, strict=True):
            firsts = first.searchsorted(budget - second[0], "right")
            seconds = second.searchsorted(budget - first[0], "right")
            total += count_pairs(first, firsts, second, seconds, budget)
        return total


def split_halves(costs: Ints, budget: int, middle: int) -> Halves:
    """The halves of the words whose `costs` sum to at most `budget`, cut after `middle` rows."""
    prefixes = _half(costs, budget, middle)
    suffixes = _half(mirrored(costs), budget, len(costs) - middle)
    states = np.arange(costs.shape[1])[None]
    return Halves([*map(prefixes.of, states[0])], [*map(suffixes.of, mirrored(states)[0])])


def _half(costs: Ints, budget: int, rows: int) -> _Sums:
    """The sums of the first rows, from which some word goes on within the budget."""
    states = costs.shape[1]
    sums = _Sums(np.array([0, LAST_SUM] * states), list(range(0, 2 * states + 1, 2)))
    for row, cheapest_rest in zip(costs[:rows], -look_ahead_matrix(-costs)[1:], strict=False):
        sums = sums.grown(row, budget - cheapest_rest)
    return sums


def affordable_halves(ways: BothWays, threshold: int, limit: int = MAX_HALVES) -> Halves | None:
    """The smallest halves for this threshold, or None if they would exceed `limit`."""
    letters = order_of(ways.ltr) + np.arange(len(ways.ltr) + 1)
    prefixes, suffixes = np.array(ways.survival(threshold)) * 4.0**letters
    sizes = prefixes + suffixes[::-1]
    if sizes.min() > limit:
        return None
    return split_halves(ways.ltr, ways.highest - threshold, int(sizes.argmin()))


def count_words(
    motif: Motif, thresholds: Iterable[int], limit: int = MAX_HALVES
) -> dict[int, int | None]:
    """The exact count at each threshold, or None where that would take too much memory."""
    counts: dict[int, int | None] = {}
    halves, ways = None, BothWays(motif.scaled.weights)
    # From loose to strict, since the halves of one threshold serve all the stricter ones.
    for threshold in sorted(set(thresholds)):
        if threshold <= motif.scaled.lowest:
            counts[threshold] = 4**motif.length
            continue
        halves = halves or affordable_halves(ways, threshold, limit)
        counts[threshold] = halves.count(motif.scaled.highest - threshold) if halves else None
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
