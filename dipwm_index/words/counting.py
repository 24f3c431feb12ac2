"""Count the valid words without listing them, by joining halves at a middle base."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from dipwm_index.kernels.arrays import Ints
from dipwm_index.kernels.dispatch import fastest_kernels
from dipwm_index.kernels.structs import LAST_SUM
from dipwm_index.motif.bounds import look_back_matrix
from dipwm_index.motif.distribution import Distribution
from dipwm_index.motif.levels import Level
from dipwm_index.motif.matrix import Motif
from dipwm_index.words.direction import BothWays, Hint

#: The most prefixes and suffixes, together, that an exact count may hold: 8 bytes each.
MAX_HALVES = 48_000_000
# A p-value all but states its own count, so an exact one is worth less time than a ratio's.
_MAX_HALVES_FOR_PVALUES = 1 << 22


class _Sums(NamedTuple):
    """For each letter, some rising shortfalls and then LAST_SUM; all end to end."""

    values: Ints
    #: Where each letter's begin, and where the last one's end.
    bounds: list[int]

    def of(self, letter: int) -> Ints:
        return self.values[self.bounds[letter] : self.bounds[letter + 1]]

    def grown(self, row: Ints, limits: Ints) -> "_Sums":
        """Add a letter: those of `a`, plus `row[a, b]`, go to `b` if within `limits[b]`."""
        runs = np.empty((4, 4, 3), np.int64)
        runs[:, :, 0], runs[:, :, 2] = np.array(self.bounds[:4])[:, None], row
        runs[:, :, 1] = [
            self.of(a).searchsorted(limit, "right") for a, limit in enumerate(limits - row)
        ]
        sizes = (runs[:, :, 1].sum(axis=0) + 1).tolist()
        values, spare = np.empty(sum(sizes), np.int64), np.empty(max(sizes) + 1, np.int64)
        fastest_kernels().merge_runs(self.values, runs, spare, values)
        return _Sums(values, [0, *accumulate(sizes)])


_EMPTY_WORD = _Sums(np.array([0, LAST_SUM] * 4), [0, 2, 4, 6, 8])


@dataclass(frozen=True)
class Halves:
    """By middle letter, the shortfalls of the prefixes and of the suffixes in a budget."""

    prefixes: _Sums
    suffixes: _Sums

    def count(self, budget: int) -> int:
        """The words whose shortfall is within `budget`, which is at most that of the halves."""
        total, count_pairs = 0, fastest_kernels().count_pairs
        for first, second in ((self.prefixes.of(a), self.suffixes.of(a)) for a in range(4)):
            firsts = first.searchsorted(budget - second[0], "right")
            seconds = second.searchsorted(budget - first[0], "right")
            total += count_pairs(first, firsts, second, seconds, budget)
        return total


def split_halves(costs: Ints, budget: int, middle: int) -> Halves:
    """The halves of the words whose `costs` sum to at most `budget`, cut at letter `middle`."""
    prefixes = suffixes = _EMPTY_WORD
    for row in costs[:middle]:
        prefixes = prefixes.grown(row, np.full(4, budget))
    # `cheapest[i, a]`: the least that any prefix up to letter `a` at position `i` costs.
    cheapest = -look_back_matrix(-costs)
    for i in reversed(range(middle, len(costs))):
        suffixes = suffixes.grown(costs[i].T, budget - cheapest[i])
    return Halves(prefixes, suffixes)


def affordable_halves(ways: BothWays, threshold: int, limit: int = MAX_HALVES) -> Halves | None:
    """The smallest halves for this threshold, or None if they would exceed `limit`."""
    prefixes, suffixes = np.array(ways.survival(threshold)) * 4.0 ** np.arange(1, len(ways.ltr) + 2)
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
