"""Core words: the k-mers that a valid word can have at one offset."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from dipwm_index.kernels.arrays import Ints
from dipwm_index.motif.bounds import look_ahead_matrix, look_back_matrix
from dipwm_index.motif.matrix import Motif
from dipwm_index.words.packing import Packed

#: The `words` engine loads this core, as the 5-letter words at its two offsets.
SHORT_CORE = 6
#: A longer core lets fewer windows through, which is what the `aho` engine needs.
LONG_CORE = 8
CORE_LENGTHS = (SHORT_CORE, LONG_CORE)


@dataclass(frozen=True, eq=False)
class Core:
    """Every valid word has one of `words` at `offset`. A whole word list is a core too."""

    offset: int
    length: int
    words: Packed

    @property
    def pass_rate(self) -> float:
        """The share of uniform random windows that have a core word."""
        return len(self.words) / 4.0**self.length


def choose_cores(motif: Motif, thresholds: Iterable[int], length: int) -> dict[int, Core]:
    """For each threshold, the core with the fewest words. A short motif is its own core."""
    length = min(length, motif.length)
    back, ahead = look_back_matrix(motif.weights), look_ahead_matrix(motif.weights)
    cores: dict[int, Core] = {}
    wanted = set(thresholds)
    for offset in range(motif.length - length + 1):
        end = offset + length - 1
        best = _best_scores(back[offset], motif.weights[offset:end], ahead[end])
        for threshold in wanted:
            passing = best >= threshold
            if threshold not in cores or np.count_nonzero(passing) < len(cores[threshold].words):
                words = np.flatnonzero(passing).astype(np.uint64)[:, None]
                cores[threshold] = Core(offset, length, words)
    return cores


def _best_scores(lead_in: Ints, rows: Ints, lead_out: Ints) -> Ints:
    """For each k-mer in order, the score of the best word that has it."""
    middle = len(rows) // 2
    left, right = lead_in, lead_out
    for row in rows[:middle]:
        left = (left.reshape(-1, 4, 1) + row).ravel()
    for row in rows[middle:][::-1]:
        right = (row[:, :, None] + right.reshape(4, -1)).ravel()
    return (left.reshape(-1, 4, 1) + right.reshape(4, -1)).ravel()
