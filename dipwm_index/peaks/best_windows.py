"""The best window of a motif in each sequence: of the peaks, and of their control."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from dipwm_index.kernels.arrays import Bytes, Floats, Ints
from dipwm_index.kernels.dispatch import chosen_kernels
from dipwm_index.kernels.letters import INVALID_PAIR, OPPOSITE_PAIRS
from dipwm_index.kernels.structs import NO_SCORE, START_SHIFT, MotifTables
from dipwm_index.motif.kernel_tables import pattern_tables
from dipwm_index.motif.matrix import SCALE, ScaledMatrix, integer_weights
from dipwm_index.peaks.ranks import Ranking
from dipwm_index.peaks.sequence_set import SequenceSet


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
        pairs[self.minus] = OPPOSITE_PAIRS.take(pairs[self.minus, ::-1])
        pairs[~self.found] = INVALID_PAIR
        return pairs


class WindowFinder:
    def __init__(self, tables: MotifTables) -> None:
        self._tables, self._kernels = tables, chosen_kernels()
        self._length = int(tables[0].patterns["rows"][0]) + 1

    @classmethod
    def each(cls, matrices: list[ScaledMatrix], both_strands: bool) -> list[Self]:
        tables = pattern_tables(matrices, [NO_SCORE] * len(matrices))
        return list(map(cls, tables.for_best_windows((0, 1) if both_strands else (0,))))

    @classmethod
    def of(cls, weights: Floats, both_strands: bool) -> Self:
        return cls.each([ScaledMatrix(integer_weights(weights.reshape(-1, 16)))], both_strands)[0]

    def __call__(self, sequences: SequenceSet) -> BestWindows:
        windows, scores = np.empty((2, len(sequences)), np.int64)
        spans = sequences.starts, sequences.lengths
        self._kernels.best_windows(self._tables, sequences.pairs, spans, windows, scores)
        return BestWindows(sequences, self._length, scores, windows >> START_SHIFT, windows & 1 > 0)


def tally(pairs: Bytes, amounts: Floats) -> Floats:
    """`[i, a, b]`: the sum of the amounts of the windows that have this pair in column `i`."""
    columns, kinds = pairs.shape[1], INVALID_PAIR + 1
    cells = pairs + np.arange(0, columns * kinds, kinds)
    sums = np.bincount(cells.ravel(), amounts.repeat(columns), columns * kinds).astype(float)
    return sums.reshape(columns, kinds)[:, :INVALID_PAIR].reshape(columns, 4, 4)


@dataclass(frozen=True, eq=False)
class ScoredSets:
    peaks: BestWindows
    control: BestWindows
    ranking: Ranking


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison:
    peaks: SequenceSet
    control: SequenceSet
    #: Whether the control is a shuffle of the peaks, of which any number more can be had.
    shuffled: bool
    both_strands: bool
    #: If only some rows of each side make a fair test, those.
    paired: list[Ints] | None = None
    #: Whether the control was drawn from the genome. Each paired row then matches its partner.
    drawn: bool = False

    def scored_by(self, find: WindowFinder) -> ScoredSets:
        peaks, control = find(self.peaks), find(self.control)
        return ScoredSets(peaks, control, Ranking(peaks.scores, control.scores))

    def altered(
        self, change: Callable[[SequenceSet], SequenceSet], random: np.random.Generator
    ) -> "Comparison":
        """With the same change to both sides; shuffles are made anew."""
        peaks = change(self.peaks)
        control = peaks.shuffled(random) if self.shuffled else change(self.control)
        return replace(self, peaks=peaks, control=control)
