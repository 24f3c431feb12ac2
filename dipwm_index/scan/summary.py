"""Tables of sequences by motifs: the number of hits, or the best score."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from dipwm_index.errors import require_extra
from dipwm_index.formats.sequences.blocks import Records
from dipwm_index.formats.streams import Source
from dipwm_index.kernels.arrays import Ints
from dipwm_index.kernels.structs import NO_SCORE, PATTERN_MASK, START_SHIFT
from dipwm_index.motif.matrix import SCALE
from dipwm_index.scan.scoring import ScoredWindows
from dipwm_index.stream.chunks import place_starts
from dipwm_index.tables.results import summary_schema
from dipwm_index.tables.schema import Batch, Coded, Names, Schema
from dipwm_index.tables.table import StoredTable

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False)
class Summary(StoredTable[tuple[Any, ...]]):
    """`values[i, j]` is for `sequences[i]` and `motifs[j]`. A missing best score is NaN."""

    values: NDArray[Any]
    sequences: list[str]
    motifs: list[str]

    def __len__(self) -> int:
        return len(self.sequences)

    def __bool__(self) -> bool:
        """Even with no rows, since released programs may test it against None so."""
        return True

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype, copy=copy)

    def to_pandas(self) -> "pandas.DataFrame":
        """With the sequences as its index."""
        return require_extra("pandas", "pandas").DataFrame(self.values, self.sequences, self.motifs)

    @property
    def _schema(self) -> Schema:  # type: ignore[override]
        return summary_schema(self.motifs, best=self.values.dtype.kind == "f")

    def _batch(self, rows: slice) -> Batch:
        cells = self.values[rows]
        if cells.dtype.kind == "f":
            cells = np.where(np.isnan(cells), NO_SCORE, np.rint(cells * SCALE))
        labels = [name.encode() for name in self.sequences[rows]]
        return SummaryRows(labels, False, cells.astype(np.int64)).batch()


class SummaryRows(NamedTuple):
    """A summary's rows for some records."""

    labels: list[bytes]
    #: Whether the first record began in an earlier chunk.
    continued: bool
    cells: Ints

    def batch(self) -> Batch:
        columns = {str(n): column for n, column in enumerate(np.ascontiguousarray(self.cells.T))}
        names = Coded(np.arange(len(self.labels)), Names(self.labels))
        return Batch(len(self.labels), sequence=names, **columns)


def tabulate(scored: ScoredWindows, records: Records, cells: Ints, best: bool) -> None:
    """Add the hits to `cells[record, motif]`: to their number, or to the best score."""
    kept, numbers, _ = place_starts(scored.windows >> START_SHIFT, records)
    places = ((scored.windows[kept] & PATTERN_MASK) >> 1) * len(records) + numbers
    combine, values = (np.maximum, scored.scores[kept]) if best else (np.add, 1)
    combine.at(cells.T.reshape(-1), places, values)


def merge_rows(parts: Iterable[SummaryRows], best: bool) -> Iterator[SummaryRows]:
    """From the rows of each chunk to one for each whole record."""
    held = None
    for rows in parts:
        cells = rows.cells
        if held is not None and rows.continued:
            cells = cells if cells.flags.writeable else cells.copy()
            cells[:1] = (np.maximum if best else np.add)(held.cells, cells[:1])
        elif held is not None:
            rows = rows._replace(labels=held.labels + rows.labels)
            cells = np.concatenate([held.cells, cells])
        yield SummaryRows(labels=rows.labels[:-1], continued=False, cells=cells[:-1])
        held = SummaryRows(labels=rows.labels[-1:], continued=False, cells=cells[-1:])
    if held is not None:
        yield held


def to_summary(
    parts: Iterable[SummaryRows], motifs: list[str], best: bool, protected_paths: Sequence[Source]
) -> Summary:
    sequences, values = [], [np.zeros((0, len(motifs)), np.int64)]
    for rows in parts:
        sequences += [label.decode() for label in rows.labels]
        cells = rows.cells
        values.append(np.where(cells == NO_SCORE, np.nan, cells / SCALE) if best else cells)
    summary = Summary(values=np.concatenate(values), sequences=sequences, motifs=motifs)
    object.__setattr__(summary, "_protected_paths", protected_paths)
    return summary
