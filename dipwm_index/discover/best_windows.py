"""The best window of a motif in each sequence of a set."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dipwm_index.discover.sequences import SequenceSet
from dipwm_index.kernels.arrays import Bytes, Floats, Ints
from dipwm_index.kernels.dispatch import chosen_instruction_set, kernels_for
from dipwm_index.kernels.letters import INVALID_PAIR
from dipwm_index.kernels.structs import NO_SCORE, START_SHIFT
from dipwm_index.motif.matrix import SCALE, Motif, integer_weights
from dipwm_index.scan.allele_tables import allele_tables

#: For each pair, INVALID_PAIR included, the pair on the other strand.
OPPOSITE = np.array([*(15 - pair // 4 - pair % 4 * 4 for pair in range(16)), INVALID_PAIR], "u1")
#: The NumPy twin needs some 50 bytes for each letter that it is given at once.
_LETTERS_AT_ONCE = 1 << 21


@dataclass(frozen=True, eq=False)
class BestWindows:
    """A value for each sequence."""

    sequences: SequenceSet
    length: int
    #: NO_SCORE where there is no whole window. Its start and strand then mean nothing.
    scores: Ints
    #: Places in the set's `pairs`.
    starts: Ints
    minus: NDArray[np.bool_]

    @property
    def found(self) -> NDArray[np.bool_]:
        return self.scores != NO_SCORE

    @property
    def real_scores(self) -> Floats:
        return self.scores / SCALE

    def pairs(self, margin: int = 0) -> Bytes:
        """A row for each window, in the motif's direction, with `margin` pairs on each side."""
        sequences, steps = self.sequences, np.arange(-margin, self.length - 1 + margin)
        places = self.starts[:, None] + steps
        if margin:
            ends = sequences.starts + sequences.lengths
            places = places.clip(sequences.starts[:, None] - 1, ends[:, None])
        pairs = sequences.pairs.take(places)
        pairs[self.minus] = OPPOSITE.take(pairs[self.minus, ::-1])
        pairs[~self.found] = INVALID_PAIR
        return pairs


class WindowFinder:
    """Through the kernel that gives an allele its best window: each sequence is one allele."""

    def __init__(self, motif: Motif, strands: tuple[int, ...]) -> None:
        self._length = motif.length
        _, self._tables = allele_tables([motif], [motif.lowest], strands)
        self._instruction_set = chosen_instruction_set()

    @classmethod
    def of(cls, weights: Floats, strands: tuple[int, ...]) -> "WindowFinder":
        return cls(Motif("", integer_weights(weights.reshape(-1, 16))), strands)

    def __call__(self, sequences: SequenceSet) -> BestWindows:
        count, rows = len(sequences), self._length - 1
        # The kernel takes alleles in twos, and tries each window that touches a stretch.
        stretches = np.full((count + count % 2, 2), (rows, 1))
        stretches[:count, 0] = sequences.starts + rows
        stretches[:count, 1] = sequences.starts + np.maximum(sequences.lengths - rows, 1)
        windows, scores = np.empty((2, len(stretches) // 2, 2), np.int64)
        tasks, name = np.arange(len(windows)), self._instruction_set
        step = max(1, len(tasks) * _LETTERS_AT_ONCE // len(sequences.pairs))
        for part in (slice(first, first + step) for first in range(0, len(tasks), step)):
            arrays = sequences.pairs, stretches, tasks[part], windows[part], scores[part]
            kernels_for(name).score_alleles(name, self._tables, *arrays)
        windows, scores = windows.ravel()[:count], scores.ravel()[:count]
        return BestWindows(sequences, self._length, scores, windows >> START_SHIFT, windows & 1 > 0)


def tally(pairs: Bytes, amounts: Floats) -> Floats:
    """`[i, a, b]`: the sum of the amounts of the windows that have this pair in column `i`."""
    columns, kinds = pairs.shape[1], INVALID_PAIR + 1
    cells = pairs + np.arange(0, columns * kinds, kinds)
    sums = np.bincount(cells.ravel(), amounts.repeat(columns), columns * kinds).astype(float)
    return sums.reshape(columns, kinds)[:, :INVALID_PAIR].reshape(columns, 4, 4)
