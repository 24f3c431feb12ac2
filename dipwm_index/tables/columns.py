"""Columns to rows of text, without a Python loop over the rows."""

from collections.abc import Sequence
from itertools import accumulate
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dipwm_index.kernels.arrays import Ints
from dipwm_index.kernels.structs import SLACK

Buffer = bytes | bytearray


class JoinedNames(NamedTuple):
    """Strings end to end. Number `i` is `text[ends[i] : ends[i + 1]]`."""

    text: bytes
    ends: Ints

    @classmethod
    def of(cls, names: Sequence[bytes]) -> "JoinedNames":
        ends = np.fromiter(accumulate(map(len, names), initial=0), np.int64, len(names) + 1)
        # The native code may read so far past the end of a name.
        return cls(b"".join([*names, bytes(SLACK)]), ends)


NO_NAMES = JoinedNames.of([])


class Column(NamedTuple):
    #: `i`nteger, `s`core, `p`-value, `w`ord, or `n`ame: a number in `names`.
    kind: str
    values: NDArray[Any]
    names: JoinedNames = NO_NAMES


def blank_column(rows: int) -> Column:
    """For a literal that opens a row to follow."""
    return Column("n", np.zeros(rows, np.int64), JoinedNames.of([b""]))


def format_rows(kernels: ModuleType, cells: Sequence[tuple[Column, bytes]]) -> Buffer:
    """For each row, each column's value and the literal that follows it."""
    rows = len(cells[0][0].values)
    fields = [
        (c.kind, suffix, np.ascontiguousarray(c.values), c.names.text, c.names.ends)
        for c, suffix in cells
    ]
    text: Buffer = kernels.format_rows(fields, rows) if rows else b""
    return text
