"""Count the valid words without listing them, by joining halves at a middle letter."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from dipwm_index.kernels.arrays import Ints
from dipwm_index.motif.bounds import mirrored, shortfalls
from dipwm_index.motif.matrix import Motif
from dipwm_index.words.direction import survival

#: The most prefixes and suffixes, together, that an exact count may hold: 8 bytes each.
MAX_HALVES = 48_000_000


@dataclass(frozen=True)
class Halves:
    """By middle letter, the sorted shortfalls of the prefixes and of the suffixes in a budget."""

    prefixes: list[Ints]
    suffixes: list[Ints]

    def count(self, budget: int) -> int:
        """The words whose shortfall is within `budget`, which is at most that of the halves."""
        total = 0
        for pair in zip(self.prefixes, self.suffixes, strict=True):
            if all(map(len, pair)):
                within = _up_to(pair[0], budget - pair[1][0]), _up_to(pair[1], budget - pair[0][0])
                few, many = sorted(within, key=len)
                total += int(np.searchsorted(many, budget - few[::-1], "right").sum())
        return total


def split_halves(costs: Ints, budget: int, middle: int) -> Halves:
    """The halves of the words whose `costs` sum to at most `budget`, cut at letter `middle`."""
    empty = [np.zeros(1, np.int64)] * 4
    prefixes = empty
    for row in costs[:middle]:
        prefixes = _grow(prefixes, row, [budget] * 4)
    # `cheapest[i][a]`: the least that any prefix up to letter `a` at position `i` costs.
    cheapest = [np.zeros(4, np.int64)]
    for row in costs:
        cheapest.append((cheapest[-1][:, None] + row).min(axis=0))
    suffixes = empty
    for i in reversed(range(middle, len(costs))):
        suffixes = _grow(suffixes, costs[i].T, (budget - cheapest[i]).tolist())
    return Halves(prefixes, suffixes)


def affordable_halves(motif: Motif, threshold: int, limit: int = MAX_HALVES) -> Halves | None:
    """The smallest halves for this threshold, or None if they would exceed `limit`."""
    ways = 4.0 ** np.arange(1, motif.length + 1)
    prefixes = survival(motif.weights, threshold) * ways
    suffixes = survival(mirrored(motif.weights), threshold) * ways
    sizes = prefixes + suffixes[::-1]
    if sizes.min() > limit:
        return None
    costs, highest = shortfalls(motif.weights)
    return split_halves(costs, highest - threshold, int(sizes.argmin()))


def count_words(
    motif: Motif, thresholds: Iterable[int], limit: int = MAX_HALVES
) -> dict[int, int | None]:
    """The exact count at each threshold, or None where that would take too much memory."""
    counts: dict[int, int | None] = {}
    halves = None
    # From loose to strict, since the halves of one threshold serve all the stricter ones.
    for threshold in sorted(set(thresholds)):
        if threshold <= motif.lowest:
            counts[threshold] = 4**motif.length
            continue
        halves = halves or affordable_halves(motif, threshold, limit)
        counts[threshold] = halves.count(motif.highest - threshold) if halves else None
    return counts


def _up_to(ordered: Ints, limit: int) -> Ints:
    return ordered[: ordered.searchsorted(limit, "right")]


def _grow(sums: list[Ints], row: Ints, limits: list[int]) -> list[Ints]:
    """Add a letter: `sums[a]` plus `row[a, b]` goes to letter `b` if it is within `limits[b]`."""
    grown = []
    for column, limit in zip(row.T.tolist(), limits, strict=True):
        parts = [_up_to(old, limit - cost) + cost for old, cost in zip(sums, column, strict=True)]
        merged = np.concatenate(parts)
        merged.sort()
        grown.append(merged)
    return grown
