"""Peaks beside their control, and what a motif makes of the two."""

from dataclasses import dataclass, replace

import numpy as np

from dipwm_index.discover.best_windows import BestWindows, WindowFinder
from dipwm_index.discover.ranks import Ranking
from dipwm_index.discover.sequences import SequenceSet

#: A sequence may hold any number of sites, but few hold more.
_MOST_SITES_MASKED = 10


@dataclass(frozen=True, eq=False)
class Contest:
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

    def contest(self, find: WindowFinder) -> Contest:
        peaks, control = find(self.peaks), find(self.control)
        return Contest(peaks, control, Ranking(peaks.scores, control.scores))

    def with_peaks(self, peaks: SequenceSet, random: np.random.Generator) -> "Comparison":
        control = peaks.shuffled(random) if self.shuffled else self.control
        return replace(self, peaks=peaks, control=control)

    def masked(self, find: WindowFinder, cut: int, random: np.random.Generator) -> "Comparison":
        """With N in place of the windows that score at least `cut`."""
        control = self.control if self.shuffled else _masked(self.control, find, cut)
        return replace(self, control=control).with_peaks(_masked(self.peaks, find, cut), random)


def _masked(sequences: SequenceSet, find: WindowFinder, cut: int) -> SequenceSet:
    for _ in range(_MOST_SITES_MASKED):
        best = find(sequences)
        if not (sites := best.scores >= cut).any():
            break
        sequences = sequences.masked(best.starts[sites], best.length)
    return sequences
