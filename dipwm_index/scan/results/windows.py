"""A chunk's hits before they have p-values and words, which is all that a summary needs."""

from dataclasses import dataclass

import numpy as np

from dipwm_index.formats.sequences.blocks import Records
from dipwm_index.kernels.arrays import Ints
from dipwm_index.kernels.structs import PATTERN_MASK, START_SHIFT


@dataclass(frozen=True, eq=False)
class ScoredWindows:
    """In output order. The arrays may be scratch memory."""

    #: As engines pass them on.
    windows: Ints
    scores: Ints
    #: The record of each hit, by its place in the chunk, and the coordinate of its start.
    records: Ints
    starts: Ints

    @property
    def patterns(self) -> Ints:
        return self.windows & PATTERN_MASK


def place_on_records(windows: Ints, scores: Ints, records: Records) -> ScoredWindows:
    """Give each window its record and coordinate, and drop those that the next region reports."""
    kept, numbers, starts = place_starts(windows >> START_SHIFT, records)
    return ScoredWindows(windows=windows[kept], scores=scores[kept], records=numbers, starts=starts)


def place_starts(starts: Ints, records: Records) -> tuple[Ints | slice, Ints, Ints]:
    """Which sorted places of the text are kept, their records, and (in place) their coordinates."""
    counts = np.diff(starts.searchsorted(records.starts), append=len(starts))
    numbers = np.arange(len(records)).repeat(counts)
    starts += (records.origins - records.starts).repeat(counts)
    if len(starts) and starts.max() >= records.limits.min():
        kept = np.flatnonzero(starts < records.limits[numbers])
        return kept, numbers[kept], starts[kept]
    return slice(None), numbers, starts
