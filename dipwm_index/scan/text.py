"""Columns to rows of text, without a Python loop over the rows."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dipwm_index.motif.bounds import Ints

Buffer = bytes | bytearray


@dataclass(frozen=True, eq=False)
class Names:
    """Strings end to end. Number `i` is `text[ends[i] : ends[i + 1]]`."""

    text: bytes = b""
    ends: Ints = field(default_factory=lambda: np.zeros(1, np.int64))

    @classmethod
    def of(cls, names: Sequence[bytes]) -> "Names":
        return cls(b"".join(names), np.cumsum([0, *map(len, names)]))


@dataclass(frozen=True, eq=False)
class Column:
    #: `i`nteger, `s`core, `p`-value, `w`ord, or `n`ame: a number in `names`.
    kind: str
    values: NDArray[Any]
    names: Names = Names()


def format_rows(
    kernels: ModuleType, cells: Sequence[tuple[bytes, Column]], ending: bytes
) -> Buffer:
    """For each row: each column's value after its prefix, and then `ending`."""
    rows = len(cells[0][1].values)
    if not rows:
        return b""
    closing = ending, Column("n", np.zeros(rows, np.int64), Names.of([b""]))
    fields = [
        (
            column.kind,
            prefix,
            np.ascontiguousarray(column.values),
            column.names.text,
            column.names.ends,
        )
        for prefix, column in [*cells, closing]
    ]
    text: bytearray = kernels.format_rows(fields, rows)
    return text
