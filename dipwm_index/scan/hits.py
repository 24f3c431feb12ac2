"""Hits: those of a chunk, the best of each record, and all of a scan as a table."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import accumulate, product
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from dipwm_index.errors import UsageError
from dipwm_index.formats.streams import Source
from dipwm_index.kernels.arrays import Columns, Floats, Ints, Objects, Strings
from dipwm_index.kernels.dispatch import fastest_kernels
from dipwm_index.kernels.structs import NO_SCORE
from dipwm_index.motif.matrix import Motif
from dipwm_index.tables.output import Rendered
from dipwm_index.tables.results import Hit, hit_schema
from dipwm_index.tables.schema import Batch, Coded, Names, python_values
from dipwm_index.tables.table import Finish, Finished, StoredTable


@dataclass(frozen=True, eq=False, kw_only=True)
class HitBatch(Columns):
    #: Of all the records, with a hit or not.
    names: list[bytes]
    labels: list[bytes]
    #: Whether the first record began in an earlier batch.
    continued: bool
    #: Places in `names`.
    records: Ints
    starts: Ints
    #: 2 * motif, plus 1 for the minus strand.
    patterns: NDArray[np.integer[Any]]
    scores: Ints
    pvalues: Floats
    #: Or, once `packed`, a row for each as `pack_letters` writes it.
    words: NDArray[Any]
    #: Only for regions that are read on their own strands, each alone.
    distances: Ints | None = None
    posteriors: Floats | None = None
    #: Only for a scan with q-values, and added last of all.
    qvalues: Floats | None = None

    def __len__(self) -> int:
        return len(self.starts)

    def packed(self) -> "HitBatch":
        """In few bytes, for a result in memory. Fresh pages cost as much as the sorting."""
        words = np.empty((len(self), self.words.itemsize // 4), np.uint8)
        fastest_kernels().pack_letters(self.words, words)
        return replace(self, patterns=self.patterns.astype(np.int32), words=words)


def keep_best(batch: HitBatch, motifs: int) -> HitBatch:
    """By posterior, if there is one. Ties go to the plus strand, then to the leftmost."""
    cells = batch.records * motifs + (batch.patterns >> 1)
    # Positive floats are in the order of their bits.
    merits = batch.scores if batch.posteriors is None else batch.posteriors.view(np.int64)
    best = np.full(len(batch.names) * motifs, NO_SCORE)
    np.maximum.at(best, cells, merits)
    tied = np.flatnonzero(merits == best[cells])
    ranks = (batch.patterns[tied] & 1) * len(batch) + tied
    first = np.full(len(best), 2 * len(batch))
    np.minimum.at(first, cells[tied], ranks)
    winners = tied[ranks == first[cells[tied]]]
    return batch if len(winners) == len(batch) else batch.select(winners)


def merge_best(batches: Iterable[HitBatch], motifs: int) -> Iterator[HitBatch]:
    """From the best hits of each chunk to those of whole records."""
    held = None
    for batch in batches:
        if held is not None and batch.continued:
            joined = held.followed_by(batch, names=batch.names, labels=batch.labels)
            batch = keep_best(joined, motifs)
        elif held is not None:
            yield held
        # The last record may go on in the next batch.
        last = len(batch.names) - 1
        cut = int(batch.records.searchsorted(last))
        yield batch.select(slice(cut), names=batch.names[:last], labels=batch.labels[:last])
        held = batch.select(slice(cut, None), names=batch.names[last:], labels=batch.labels[last:])
        held = replace(held, records=held.records - last)
    if held is not None:
        yield held


class HitColumns:
    """Turns hits into the columns of their table, on any thread or computer."""

    def __init__(self, motifs: Sequence[Motif], added: tuple[str, ...]) -> None:
        """`added` names the columns that options ask for."""
        self.schema, self._added = hit_schema(*added), added
        # These are by pattern, so each motif stands twice.
        twice = [motif for motif in motifs for _ in "+-"]
        self.lengths = np.array([motif.length for motif in twice])
        self._motifs = Names.of(motif.name for motif in twice)
        self._genes = Names.of(motif.gene for motif in twice)
        self._strands = Names([b"+", b"-"] * len(motifs))

    def __call__(self, hits: HitBatch) -> Batch:
        sequence = region = Coded(hits.records, Names(hits.names))
        if "region" in self._added:
            region = Coded(hits.records, Names(hits.labels))
        return Batch(
            len(hits),
            sequence=sequence,
            start=hits.starts,
            end=lambda: hits.starts + self.lengths.take(hits.patterns),
            motif=Coded(hits.patterns, self._motifs),
            score=hits.scores,
            strand=Coded(hits.patterns, self._strands),
            pvalue=hits.pvalues,
            word=hits.words if hits.words.ndim == 1 else partial(self._unpacked, hits),
            region=region,
            qvalue=hits.qvalues,
            distance=hits.distances,
            posterior=hits.posteriors,
            gene=lambda: Coded(hits.patterns, self._genes),
            continued=hits.continued,
        )

    def require_fit(self, format: str) -> None:
        if format == "sarus" and len(self.lengths) > 2:
            raise UsageError(
                "the sarus format does not name motifs; scan one, or use `format='tsv'`"
            )
        if format == "sarus" and "qvalue" in self._added:
            raise UsageError("the sarus format has no place for q-values; use `format='tsv'`")
        if format == "sarus" and "posterior" in self._added:
            raise UsageError("the sarus format has no place for posteriors; use `format='tsv'`")

    def _unpacked(self, hits: HitBatch) -> Strings:
        fours = np.array([bytes(four[::-1]) for four in product(b"ACTG", repeat=4)])
        bases, width = fours.take(hits.words).view(np.uint8), 4 * hits.words.shape[1]
        bases *= np.arange(width) < self.lengths.take(hits.patterns)[:, None]
        return bases.view(f"S{width}").ravel()


class Hits(StoredTable[Hit]):
    """Hits by record, start, motif and strand. Each field of `Hit` is a NumPy column here."""

    def __init__(
        self, parts: Iterable[HitBatch], columns: HitColumns, protected_paths: Sequence[Source]
    ) -> None:
        self._parts, self._columns = [part.packed() for part in parts], columns
        self._schema, self._protected_paths = columns.schema, protected_paths
        self._firsts = list(accumulate(map(len, self._parts), initial=0))

    def __len__(self) -> int:
        return self._firsts[-1]

    @cached_property
    def sequence(self) -> Objects:
        return self._column("sequence", object)

    @cached_property
    def start(self) -> Ints:
        return self._column("start", np.int64)

    @cached_property
    def end(self) -> Ints:
        return self._column("end", np.int64)

    @cached_property
    def motif(self) -> Objects:
        return self._column("motif", object)

    @cached_property
    def score(self) -> Floats:
        return self._column("score", float)

    @cached_property
    def strand(self) -> NDArray[np.str_]:
        return self._column("strand", "U1")

    @cached_property
    def pvalue(self) -> Floats:
        return self._column("pvalue", float)

    @cached_property
    def word(self) -> NDArray[np.str_]:
        return self._column("word", f"U{self._columns.lengths.max()}")

    @cached_property
    def region(self) -> Objects | None:
        """The name of each hit's region, after a scan with `per_region`."""
        return self._column("region", object)

    @cached_property
    def qvalue(self) -> Floats | None:
        """After a scan with `qvalues`."""
        return self._column("qvalue", float)

    @cached_property
    def distance(self) -> Ints | None:
        """From the region's anchor, after a scan with `per_region` that is `stranded`."""
        return self._column("distance", np.int64)

    @cached_property
    def posterior(self) -> Floats | None:
        """After a scan with `posterior`."""
        return self._column("posterior", float)

    def _column(self, name: str, dtype: DTypeLike) -> Any:
        if not (column := next((c for c in self._schema.columns if c.name == name), None)):
            return None
        values = np.empty(len(self), dtype)
        for first, part in zip(self._firsts, self._parts, strict=False):
            values[first : first + len(part)] = python_values(column, self._columns(part))
        return values

    def _map(self, finish: Finish[Finished]) -> Iterator[Finished]:
        return (finish(self._columns(part)) for part in self._parts)

    def _batch(self, rows: slice) -> Batch:
        place = bisect_right(self._firsts, rows.start) - 1
        first = self._firsts[place]
        part = self._parts[place].select(slice(rows.start - first, rows.stop - first))
        # Only these records' names need be decoded.
        used = slice(part.records[0], part.records[-1] + 1)
        names, labels, records = part.names[used], part.labels[used], part.records - used.start
        return self._columns(replace(part, names=names, labels=labels, records=records))

    def _text(self, format: str, command: str) -> Iterator[Rendered]:
        self._columns.require_fit(format)
        return super()._text(format, command)
