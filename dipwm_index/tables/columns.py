"""Columns to rows of text, without a Python loop over the rows."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dipwm_index.kernels.interface import Kernels
from dipwm_index.kernels.structs import Cells, JoinedNames, Style

Buffer = bytes | bytearray


NO_NAMES = JoinedNames.of([])


class Column(NamedTuple):
    #: `i`nteger, `s`core, `p`-value, `w`ord, or `n`ame: a number in `names`.
    kind: str
    values: NDArray[Any]
    names: JoinedNames = NO_NAMES


def blank_column(rows: int) -> Column:
    """For a literal that opens a row to follow."""
    return Column("n", np.zeros(rows, np.int64), JoinedNames.of([b""]))


def format_rows(kernels: Kernels, cells: Sequence[tuple[Column, bytes]]) -> Buffer:
    """For each row, each column's value and the literal that follows it."""
    rows = len(cells[0][0].values)
    styles = dict(zip("ispwqn", Style, strict=True))
    columns = [
        Cells(styles[c.kind], np.ascontiguousarray(c.values), suffix, names=c.names)
        for c, suffix in cells
    ]
    return kernels.format_rows(b"", columns, rows) if rows else b""
