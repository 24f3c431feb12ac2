"""A chunk's hits in few bytes, before they have their records and words."""

from dataclasses import dataclass

import numpy as np

from dipwm_index.formats.sequences.blocks import NO_LIMIT, Records
from dipwm_index.kernels.arrays import Floats, Ints
from dipwm_index.kernels.structs import START_SHIFT


@dataclass(frozen=True, eq=False)
class ScoredWindows:
    """In output order."""

    #: As engines pass them on.
    windows: Ints
    scores: Ints
    #: Empty for a summary, which does without them.
    pvalues: Floats

    def __len__(self) -> int:
        return len(self.windows)

    def between(self, begin: int, end: int) -> "ScoredWindows":
        """Those that start in this part of the chunk, as windows of that part."""
        bounds = begin << START_SHIFT, end << START_SHIFT
        own = slice(*self.windows.searchsorted(bounds))
        return ScoredWindows(self.windows[own] - bounds[0], self.scores[own], self.pvalues[own])


def place_starts(starts: Ints, records: Records) -> tuple[Ints | slice, Ints, Ints]:
    """Which sorted places of the text are kept, their records, and (in place) their coordinates.

    A place that the next region reports is not kept.
    """
    if len(records) == 1:
        numbers = np.ndarray(len(starts), np.int64, bytes(8), strides=0)  # all 0, in no memory
        starts += records.origins[0] - records.starts[0]
    else:
        counts = np.diff(starts.searchsorted(records.starts), append=len(starts))
        numbers = np.arange(len(records)).repeat(counts)
        starts += (records.origins - records.starts).repeat(counts)
    if (records.limits < NO_LIMIT).any():
        kept = np.flatnonzero(starts < records.limits[numbers])
        return kept, numbers[kept], starts[kept]
    return slice(None), numbers, starts
