"""Give hits their q-values, which are known only when the whole input has been scanned."""

import pickle
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from dipwm_index.errors import DataError
from dipwm_index.kernels.arrays import Floats, Ints, groups
from dipwm_index.kernels.letters import INVALID_PAIR, letter_numbers
from dipwm_index.motif.pvalues import benjamini_hochberg
from dipwm_index.scan.chunk_scanner import ChunkScanner
from dipwm_index.scan.hits import HitBatch
from dipwm_index.scan.plan import Plan
from dipwm_index.stream.chunks import Chunk


@dataclass(frozen=True, eq=False)
class CountedHits:
    hits: HitBatch
    #: For each motif, the windows that were scored on one strand.
    windows: Ints


def counted_hits(scanner: ChunkScanner, chunk: Chunk) -> CountedHits:
    lengths = np.array([target.motif.length for target in scanner.plan.targets])
    reaches = chunk.records.reaches if len(scanner.plan.strands) == 1 else None
    sides = [None] if reaches is None else list(reaches.T)
    windows = np.sum([_count_windows(chunk, lengths, side) for side in sides], axis=0)
    return CountedHits(scanner.hits(chunk), windows)


def with_qvalues(parts: Iterable[CountedHits], plan: Plan) -> Iterator[HitBatch]:
    """The hits wait in a scratch file. Only a count for each distinct p-value stays in memory."""
    tally = _Tally(plan)
    try:
        with tempfile.TemporaryFile() as file:
            for part in parts:
                tally.add(part)
                pickle.dump(part.hits, file, pickle.HIGHEST_PROTOCOL)
            qvalues, end = tally.qvalues(), file.tell()
            file.seek(0)
            while file.tell() < end:
                hits: HitBatch = pickle.load(file)
                yield replace(hits, qvalues=qvalues[tally.cells_of(hits)])
    except OSError as error:
        raise DataError(
            f"cannot hold the hits back for their q-values: {error.strerror}; "
            "set TMPDIR to a folder with more room, or use a stricter threshold"
        ) from error


class _Tally:
    """A cell for each motif and each p-value that it can have, by motif and rising p-value."""

    def __init__(self, plan: Plan) -> None:
        self._pvalues = [
            np.unique(t.tail.up_to(t.motif.scaled.highest).pvalues) for t in plan.targets
        ]
        self._bounds = np.cumsum([0, *map(len, self._pvalues)])
        self._hits = np.zeros(self._bounds[-1], np.int64)
        self._windows = np.zeros(len(plan.targets), np.int64)
        self._strands = len(plan.strands)

    def add(self, part: CountedHits) -> None:
        np.add.at(self._hits, self.cells_of(part.hits), 1)
        self._windows += part.windows

    def cells_of(self, hits: HitBatch) -> Ints:
        cells = np.empty(len(hits), np.int64)
        for motif, chosen in groups(hits.patterns >> 1):
            places = self._pvalues[motif].searchsorted(hits.pvalues[chosen])
            cells[chosen] = self._bounds[motif] + places
        return cells

    def qvalues(self) -> Floats:
        """For each cell that has a hit."""
        qvalues = np.ones(len(self._hits))
        for motif, pvalues in enumerate(self._pvalues):
            first, end = self._bounds[motif : motif + 2]
            used = np.flatnonzero(self._hits[first:end])
            ranks, tests = self._hits[first + used].cumsum(), self._strands * self._windows[motif]
            qvalues[first + used] = benjamini_hochberg(pvalues[used], ranks, tests)
        return qvalues


def _count_windows(chunk: Chunk, lengths: Ints, reaches: Ints | None) -> Ints:
    """Of each length, the windows of plain letters whose hits this chunk would report.

    With `reaches`, only those that end by these coordinates.
    """
    plain = letter_numbers(chunk.text) != INVALID_PAIR
    starts, ends = np.flatnonzero(np.diff(plain, prepend=False, append=False)).reshape(-1, 2).T
    records = chunk.records
    owners = records.starts.searchsorted(starts, "right") - 1
    if reaches is not None:
        ends = np.minimum(ends, records.offsets_of(reaches)[owners])
    # No window starts at a record's limit or later, nor after the chunk's own part.
    reach = np.minimum(records.limits - records.origins, chunk.owned - records.starts)
    stops = (records.starts + reach)[owners]
    distinct, places = np.unique(lengths, return_inverse=True)
    counts = [(np.minimum(ends - length + 1, stops) - starts).clip(0).sum() for length in distinct]
    return np.array(counts)[places]
