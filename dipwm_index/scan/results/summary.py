"""Tables of sequences by motifs: the number of hits, or the best score."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from dipwm_index.errors import require_extra
from dipwm_index.formats.columns import Buffer, Column, Names, format_rows
from dipwm_index.motif.bounds import Ints
from dipwm_index.motif.matrix import SCALE
from dipwm_index.scan.chunk_scanner import Machine
from dipwm_index.scan.chunks import Chunk
from dipwm_index.scan.engines.patterns import NO_SCORE, PATTERN_MASK

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False)
class Summary:
    """`values[i, j]` is for `sequences[i]` and `motifs[j]`. A missing best score is NaN."""

    values: NDArray[Any]
    sequences: list[str]
    motifs: list[str]

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype, copy=copy)

    def to_pandas(self) -> "pandas.DataFrame":
        return require_extra("pandas", "pandas").DataFrame(self.values, self.sequences, self.motifs)


@dataclass(frozen=True, eq=False)
class Table:
    """A summary's rows for some records."""

    labels: list[bytes]
    #: Whether the first record began in an earlier table.
    continued: bool
    cells: Ints


def tabulate(machine: Machine, chunk: Chunk) -> Table:
    found = machine.find(chunk)
    shape = len(chunk.records), len(machine.plan.targets)
    places = found.records * shape[1] + ((found.windows & PATTERN_MASK) >> 1)
    if machine.plan.best:
        cells = np.full(shape[0] * shape[1], NO_SCORE)
        np.maximum.at(cells, places, found.scores)
    else:
        cells = np.bincount(places, minlength=shape[0] * shape[1])
    return Table(chunk.records.labels, chunk.continued, cells.reshape(shape))


def merge_tables(tables: Iterable[Table], best: bool) -> Iterator[Table]:
    """From the rows of each chunk to one for each whole record."""
    held = None
    for table in tables:
        cells = table.cells
        if held is not None and table.continued:
            merged = (np.maximum if best else np.add)(held.cells, cells[:1])
            cells = np.concatenate([merged, cells[1:]])
        elif held is not None:
            yield held
        yield Table(table.labels[:-1], False, cells[:-1])
        held = Table(table.labels[-1:], False, cells[-1:])
    if held is not None:
        yield held


def to_summary(tables: Iterable[Table], motifs: list[str], best: bool) -> Summary:
    sequences, parts = [], [np.zeros((0, len(motifs)), np.int64)]
    for table in tables:
        sequences += [label.decode() for label in table.labels]
        cells = table.cells
        parts.append(np.where(cells == NO_SCORE, np.nan, cells / SCALE) if best else cells)
    return Summary(np.concatenate(parts), sequences, motifs)


def render_table(machine: Machine, table: Table) -> Buffer:
    labels = Column("n", np.arange(len(table.labels)), Names.of(table.labels))
    kind = "s" if machine.plan.best else "i"
    *inner, last = labels, *(Column(kind, values) for values in np.ascontiguousarray(table.cells.T))
    return format_rows(machine.kernels, [*((column, b"\t") for column in inner), (last, b"\n")])
