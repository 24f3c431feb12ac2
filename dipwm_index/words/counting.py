"""Count the valid words without listing them, by joining halves at a middle state."""

import threading
from collections.abc import Callable, Iterable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from dipwm_index.kernels.arrays import Ints, scratch, unkept
from dipwm_index.kernels.dispatch import fastest_kernels
from dipwm_index.kernels.structs import LAST_SUM, PAIR_ROOM, Runs
from dipwm_index.motif.bounds import look_ahead_matrix, mirrored, order_of
from dipwm_index.motif.distribution import Distribution
from dipwm_index.motif.levels import Level
from dipwm_index.motif.matrix import Motif
from dipwm_index.words.direction import BothWays, Hint

#: The most prefixes and suffixes, together, that an exact count may go through.
MAX_HALVES = 48_000_000
# A p-value all but states its own count, so an exact one is worth less time than a ratio's.
_MAX_HALVES_FOR_PVALUES = 1 << 22
#: One thread at a time holds more than so many, so that threads add little to the memory.
_LARGE_HALVES = 10_000_000
_one_at_a_time = threading.Lock()


@dataclass(frozen=True)
class Halves:
    """For each middle state, the shortfalls of the prefixes and of the suffixes in a budget."""

    prefixes: Runs
    suffixes: Runs

    def count(self, budget: int) -> int:
        """The words whose shortfall is within `budget`, which is at most that of the halves."""
        room = scratch("pairs_of_sums", PAIR_ROOM, np.int64)
        return fastest_kernels().count_pairs(self.prefixes, self.suffixes, budget, room)


def split_halves(costs: Ints, budget: int, middle: int) -> Halves:
    """The halves of the words whose `costs` sum to at most `budget`, cut after `middle` rows."""
    prefixes = _half(costs, budget, middle)
    sums, table = _half(mirrored(costs), budget, len(costs) - middle)
    turned = mirrored(np.arange(costs.shape[1])[None])[0]
    return Halves(prefixes, Runs(sums, table.take(turned, axis=1)))


def _half(costs: Ints, budget: int, rows: int) -> Runs:
    """The sums of the first rows, from which some word goes on within the budget."""
    table = np.zeros((4, costs.shape[1], 3), np.int64)
    table[0, :, 1], table[1:, :, 0] = 1, 1  # of no rows, each state has the one sum 0
    runs = Runs(np.array([0, LAST_SUM]), table)
    for row, cheapest_rest in zip(costs[:rows], -look_ahead_matrix(-costs)[1:], strict=False):
        runs = _grown(runs, row, budget - cheapest_rest)
    return runs


def _grown(runs: Runs, row: Ints, limits: Ints) -> Runs:
    """Add a letter. A sum goes on to the next state `t` if it stays within `limits[t]`."""
    sizes = (runs.table[:, :, 1].sum(axis=0) + 1).tolist()
    sums, bounds = unkept(sum(sizes)), [0, *accumulate(sizes)]
    fastest_kernels().merge_runs(runs, unkept(max(sizes) + 1), sums)
    table = np.empty((*row.shape, 3), np.int64)
    table[:, :, 0], table[:, :, 2] = np.array(bounds[:-1])[:, None], row
    each = zip(pairwise(bounds), (limits - row.reshape(4, -1)).reshape(row.shape), strict=True)
    table[:, :, 1] = [sums[start:end].searchsorted(most, "right") for (start, end), most in each]
    return Runs(sums, table.reshape(4, -1, 3))


def _smallest_cut(ways: BothWays, threshold: int) -> tuple[int, float]:
    """The middle that gives the fewest prefixes and suffixes, and at most how many."""
    letters = order_of(ways.ltr) + np.arange(len(ways.ltr) + 1)
    prefixes, suffixes = np.array(ways.survival(threshold)) * 4.0**letters
    sizes = prefixes + suffixes[::-1]
    return int(sizes.argmin()), sizes.min()


def affordable_halves(ways: BothWays, threshold: int) -> Halves | None:
    """The smallest halves for this threshold, or None if they would exceed MAX_HALVES."""
    middle, size = _smallest_cut(ways, threshold)
    return split_halves(ways.ltr, ways.highest - threshold, middle) if size <= MAX_HALVES else None


def count_words(
    motif: Motif, thresholds: Iterable[int], limit: int = MAX_HALVES
) -> dict[int, int | None]:
    """The exact count at each threshold, or None where that would take too much memory."""
    counts: dict[int, int | None] = {}
    rising, ways = sorted(set(thresholds)), BothWays(motif.scaled.weights)
    # From loose to strict, since the halves of one threshold serve all the stricter ones.
    for place, threshold in enumerate(rising):
        if threshold <= motif.scaled.lowest:
            counts[threshold] = 4**motif.length
            continue
        middle, size = _smallest_cut(ways, threshold)
        if size > limit:
            counts[threshold] = None
            continue
        with _one_at_a_time if size > _LARGE_HALVES else nullcontext():
            halves = split_halves(ways.ltr, ways.highest - threshold, middle)
            return counts | {each: halves.count(ways.highest - each) for each in rising[place:]}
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
