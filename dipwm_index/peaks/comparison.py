"""Peaks beside their control, and what a motif makes of the two."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from dipwm_index.kernels.arrays import Ints
from dipwm_index.peaks.best_windows import BestWindows, WindowFinder
from dipwm_index.peaks.ranks import Ranking
from dipwm_index.peaks.sequence_set import SequenceSet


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
    #: If the sides differ a little in GC content, the rows of each that do not.
    paired: list[Ints] | None = None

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
