"""The rows of a summary: those of each chunk, and from them one for each whole record."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from dipwm_index.kernels.arrays import Ints
from dipwm_index.kernels.structs import PATTERN_MASK, START_SHIFT
from dipwm_index.scan.scoring import ScoredWindows
from dipwm_index.stream.chunks import Chunk, place_starts
from dipwm_index.tables.matrices import LabelledCounts, SparseCounts
from dipwm_index.tables.schema import Batch, Coded, Names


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


class CountedRows(NamedTuple):
    """The same for counts that are to stay sparse."""

    labels: list[bytes]
    continued: bool
    counts: SparseCounts


def tabulate(scored: ScoredWindows, chunk: Chunk, cells: Ints, best: bool) -> None:
    """Add the hits to `cells[record, motif]`: to their number, or to the best score."""
    kept, numbers, motifs = _places(scored, chunk)
    combine, values = (np.maximum, scored.scores[kept]) if best else (np.add, 1)
    combine.at(cells.T.reshape(-1), motifs * len(chunk.records) + numbers, values)


def count_hits(scored: ScoredWindows, chunk: Chunk, motif_count: int) -> SparseCounts:
    _, numbers, motifs = _places(scored, chunk)
    # A chunk has few enough cells for 32 bits, which sort twice as fast.
    cells = (numbers * motif_count + motifs).astype(np.int32)
    return SparseCounts.at(*np.unique(cells, return_counts=True), (len(chunk.records), motif_count))


def _places(scored: ScoredWindows, chunk: Chunk) -> tuple[Ints | slice, Ints, Ints]:
    """Which hits count; and their records and motifs."""
    kept, numbers, _ = place_starts(scored.windows >> START_SHIFT, chunk)
    return kept, numbers, (scored.windows[kept] & PATTERN_MASK) >> 1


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


def merge_counts(parts: Iterable[CountedRows], motif_count: int) -> Iterator[LabelledCounts]:
    """As `merge_rows` does. Only the row that may go on in the next chunk is dense."""
    label, held = list[bytes](), np.zeros((0, motif_count), np.int64)
    for labels, continued, counts in parts:
        first, last = int(continued and bool(label)), len(labels) - 1
        if first:
            held += counts.part(slice(0, 1)).dense(motif_count)
        if first <= last:
            whole = SparseCounts.joined([SparseCounts.of(held), counts.part(slice(first, last))])
            yield label + labels[first:last], whole
            label, held = labels[last:], counts.part(slice(last, last + 1)).dense(motif_count)
    yield label, SparseCounts.of(held)
