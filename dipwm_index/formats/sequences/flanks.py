"""The bases around many positions of a genome, in few reads."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dipwm_index.formats.sequences.blocks import SEPARATOR
from dipwm_index.formats.sequences.genome import Genome, Spans
from dipwm_index.kernels.arrays import Bytes, Ints
from dipwm_index.kernels.letters import PLAIN_LETTERS

#: To read through a gap of this size costs about as much as a read of its own.
_BRIDGED = 4096


class Excerpts:
    """Of a genome, the letters from `starts[i]` to `ends[i]` of `names[sequences[i]]`."""

    def __init__(
        self, genome: Genome, names: Sequence[bytes], sequences: Ints, starts: Ints, ends: Ints
    ) -> None:
        self._genome, self._names, self._sequences = genome, names, sequences
        self._starts, self._ends = starts, ends
        order = np.lexsort((starts, sequences))
        apart = (np.diff(sequences[order]) != 0) | (starts[order][1:] > ends[order][:-1] + _BRIDGED)
        firsts = np.flatnonzero(np.append(True, apart)[: len(order)])
        lows, highs = starts[order[firsts]], np.maximum.reduceat(ends[order], firsts)
        #: As the genome spells them.
        self.text = self._fetch(sequences[order[firsts]], lows, highs)
        #: For each excerpt, where in the text its sequence would begin.
        self.origins = np.empty_like(starts)
        shifts = (highs - lows).cumsum() - highs
        self.origins[order] = shifts.repeat(np.diff(firsts, append=len(order)))

    def holds(self, excerpts: Ints | int, starts: Ints | int, ends: Ints | int) -> Any:
        return (self._starts[excerpts] <= starts) & (ends <= self._ends[excerpts])

    def plain_windows(self, places: Sequence[Ints], width: int) -> Bytes:
        """A row of plain letters from each place of the text on. They may reach out of it."""
        text = np.frombuffer(b"".join([bytes(width), self.text, bytes(width)]), np.uint8)
        windows = sliding_window_view(text, width)[np.add(places, width)]
        plain = windows.tobytes().translate(PLAIN_LETTERS)
        return np.frombuffer(plain, np.uint8).reshape(windows.shape)

    def letters(self, excerpt: int, start: int, end: int) -> bytes:
        """Plain letters of this excerpt's sequence, be they inside the excerpt or not."""
        if self.holds(excerpt, start, end):
            origin = int(self.origins[excerpt])
            return self.text[origin + start : origin + end].translate(PLAIN_LETTERS)
        fetched = self._fetch(self._sequences[[excerpt]], np.array([start]), np.array([end]))
        return fetched.translate(PLAIN_LETTERS)

    def _fetch(self, sequences: Ints, starts: Ints, ends: Ints) -> bytes:
        """One after another, with separators for what lies beyond the end of a record."""
        if not (names := [self._names[sequence] for sequence in sequences.tolist()]):
            return b""
        lengths = np.array([self._genome.lengths[name] for name in names])
        spans = Spans(names, starts.clip(0, lengths), ends.clip(0, lengths))
        text, offsets = memoryview(self._genome.fetch_each(spans)), spans.offsets()
        before = (spans.starts - starts).clip(0, ends - starts)
        after = ends - starts - before - (spans.ends - spans.starts)
        pieces: list[bytes | memoryview] = []
        for first, last, lead, tail in np.column_stack(
            [offsets[:-1] + 1, offsets[1:], before, after]
        ).tolist():
            pieces += SEPARATOR * lead, text[first:last], SEPARATOR * tail
        return b"".join(pieces)
