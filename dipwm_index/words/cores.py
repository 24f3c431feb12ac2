"""Core words: the k-mers that a valid word can have at one offset."""

from collections.abc import Collection
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from dipwm_index.motif.bounds import look_ahead_matrix, look_back_matrix
from dipwm_index.motif.matrix import Motif
from dipwm_index.words.packing import Packed

#: The `words` engine loads this core, as the 5-letter words at its two offsets.
SHORT_CORE = 6
#: A longer core lets fewer windows through, which is what `aho` and `cores` need.
LONG_CORE = 8
CORE_LENGTHS = (SHORT_CORE, LONG_CORE)


class Core(NamedTuple):
    """Every valid word has one of `words` at `offset`. A whole word list is a core too."""

    offset: int
    length: int
    words: Packed

    @property
    def pass_rate(self) -> float:
        """The share of uniform random windows that have a core word."""
        return len(self.words) / 4.0**self.length


def choose_cores(motif: Motif, thresholds: Collection[int], length: int) -> dict[int, Core]:
    """For each threshold, the core with the fewest words. A short motif is its own core."""
    length = min(length, motif.length)
    cores = {cut: _every_word(length) for cut in thresholds if cut <= motif.scaled.lowest}
    if not (wanted := set(thresholds) - cores.keys()):
        return cores
    weights = motif.scaled.weights
    back, ahead = look_back_matrix(weights), look_ahead_matrix(weights)
    offsets, rows = np.arange(motif.length - length + 1), length - motif.order
    # For all offsets at once, the best score of each k-mer's halves, which share a state.
    left, right = back[offsets], ahead[offsets + rows]
    ending, starting = (len(offsets), -1, 4**motif.order, 1), (len(offsets), 1, 4**motif.order, -1)
    for row in range(rows // 2):
        left = left.reshape(ending) + weights[offsets + row, None]
    for row in reversed(range(rows // 2, rows)):
        right = weights[offsets + row].reshape(ending) + right.reshape(starting)
    left, right = left.reshape(ending), right.reshape(starting)
    counts: dict[int, list[Any]] = {threshold: [] for threshold in wanted}
    step = 4 ** max(0, LONG_CORE - length)  # so many offsets' scores stay in the cache
    for part in (slice(first, first + step) for first in range(0, len(offsets), step)):
        best = (left[part] + right[part]).reshape(-1, 4**length)
        for threshold in wanted:
            counts[threshold] += map(np.count_nonzero, best >= threshold)
    for threshold, by_offset in counts.items():
        offset = by_offset.index(min(by_offset))
        words = np.flatnonzero(left[offset] + right[offset] >= threshold)
        cores[threshold] = Core(offset, length, words.astype(np.uint64)[:, None])
    return cores


@cache
def _every_word(length: int) -> Core:
    return Core(0, length, np.arange(4**length, dtype=np.uint64)[:, None])
