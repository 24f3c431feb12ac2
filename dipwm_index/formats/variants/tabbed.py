"""Cut a few columns out of lines that have tabs, without an object for each other cell."""

from typing import NamedTuple, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dipwm_index.kernels.arrays import Ints

_TAB, _NEWLINE = b"\t\n"


class TabbedText(NamedTuple):
    #: With a newline after each line.
    text: bytes
    #: `[row, column]`: where each cell starts, and after the last, where the next row does.
    starts: Ints

    @classmethod
    def of(cls, text: bytes, rows: int, width: int) -> Self | None:
        """None unless each line has so many cells."""
        letters = np.frombuffer(text, np.uint8)
        starts = np.append(0, np.flatnonzero(letters - _TAB <= _NEWLINE - _TAB) + 1)
        if len(starts) != rows * width + 1 or (letters[starts[width::width] - 1] != _NEWLINE).any():
            return None
        return cls(text, sliding_window_view(starts, width + 1)[::width])

    def line_lengths(self) -> Ints:
        return self.starts[:, -1] - self.starts[:, 0] - 1

    def cells(self, place: int | None) -> list[bytes]:
        """Those of one column; none at all for no place."""
        if place is None:
            return []
        sizes = self.starts[:, place + 1] - self.starts[:, place]
        ends = sizes.cumsum()
        offsets = np.arange(ends[-1]) + (self.starts[:, place + 1] - ends).repeat(sizes)
        letters = np.frombuffer(self.text, np.uint8).take(offsets)
        letters[ends - 1] = _NEWLINE
        return letters.tobytes().split(b"\n")[:-1]
