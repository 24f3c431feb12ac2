"""The scanner of the Python API."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, BinaryIO

from dipwm_index.errors import UsageError
from dipwm_index.formats.sequences.sequence_files import (
    SequenceFiles,
    Sequences,
    files_read,
    opened,
    region_columns,
)
from dipwm_index.formats.streams import FilePath, Source
from dipwm_index.scan.chunk_scanner import ChunkScanner
from dipwm_index.scan.explanation import explain
from dipwm_index.scan.hits import HitBatch, HitColumns, Hits, merge_best
from dipwm_index.scan.inputs import ScanInputs
from dipwm_index.scan.plan import Plan
from dipwm_index.scan.summary import Summary, summary_of_best, summary_of_counts
from dipwm_index.scan.summary_rows import SummaryRows, merge_counts, merge_rows
from dipwm_index.stream.chunks import Chunk
from dipwm_index.tables.matrices import LabelledCounts, write_sparse_market
from dipwm_index.tables.output import (
    check_in_advance,
    extension_of,
    format_for,
    refuse_to_overwrite,
)
from dipwm_index.tables.results import MATRIX_FORMATS, SUMMARY_FORMATS, summary_schema
from dipwm_index.tables.schema import Schema
from dipwm_index.tables.table import Finish, Finished, Table

if TYPE_CHECKING:
    from distributed import Client


class Scanner:
    """Finds the hits of some motifs at one threshold. `Index.scanner` makes one.

    It can be used on any number of inputs, from any thread, and after its index is closed.
    Each method takes a Dask `client` to run on a cluster instead of on local threads.
    """

    def __init__(self, plan: Plan, threads: int, protected_paths: list[Source]) -> None:
        self._chunk_scanner = ChunkScanner(plan)
        self._inputs = ScanInputs(self._chunk_scanner, threads)
        self._motifs = [target.motif for target in plan.targets]
        self._best, self._qvalues, self._threads = plan.best, plan.qvalues, threads
        #: The files that the motifs and the background came from, which no output may replace.
        self._protected_paths = protected_paths
        self._hit_columns: dict[tuple[str, ...], HitColumns] = {}

    @property
    def motifs(self) -> list[str]:
        """The motifs' full names, sorted; or their labels, in that order."""
        return [motif.name for motif in self._motifs]

    def scan(self, sequences: Sequences, *, client: "Client | None" = None) -> Hits:
        """All the hits at once.

        `sequences` is the letters of one sequence, a list of them, a mapping from names to letters,
        Biopython records, a `Path`, a `GenomeIndex`, or `SequenceFiles`.
        """
        columns, batches = self._columns(sequences), self._batches(sequences, client)
        return Hits(batches, columns, self._protected(sequences))

    def scan_file(
        self, file: Source | SequenceFiles, *, client: "Client | None" = None
    ) -> Iterator[Hits]:
        """The hits of a sequence file, in batches, so that memory stays bounded."""
        files = file if isinstance(file, SequenceFiles) else SequenceFiles(file)
        columns, batches = self._columns(files), filter(None, self._batches(files, client))
        return (Hits([batch], columns, self._protected(files)) for batch in batches)

    def summary(self, sequences: Sequences, *, client: "Client | None" = None) -> Summary:
        """For each sequence and motif, the number of hits; with `best`, the best score."""
        protected = self._protected(sequences)
        if self._best:
            return summary_of_best(self._summary_rows(sequences, client), self._motifs, protected)
        return summary_of_counts(self._counts(sequences, client), self._motifs, protected)

    def write(
        self,
        sequences: Sequences,
        output: FilePath | BinaryIO,
        *,
        format: str | None = None,
        summary: bool = False,
        client: "Client | None" = None,
        command: str = "",
    ) -> None:
        """Like `write` of the hits, or of the summary, but in bounded memory.

        Only `h5ad`, and the `mtx` of best scores, hold their matrix.
        """
        sequences = opened(sequences)
        columns, protected = self._columns(sequences), self._protected(sequences)
        refuse_to_overwrite(output, protected)
        if (format or extension_of(output, MATRIX_FORMATS)) in MATRIX_FORMATS and not summary:
            raise UsageError("mtx and h5ad hold a table of sequences by motifs; add `summary=True`")
        format = format_for(output, format, (*columns.schema.formats, *MATRIX_FORMATS))
        if summary:
            self._write_summary(sequences, output, format, client, command)
        else:
            columns.require_fit(format)
            table = _Stream(columns.schema, partial(self._finished, columns, sequences, client))
            table.write(output, format=format, command=command)

    def explain(self, sequences: Sequences | None = None) -> str:
        """The plan, for people to read: each motif's engine, core and direction.

        Given a genome's index, it tells which motifs are looked up there, and the forecast.
        """
        route = self._inputs.route_through(sequences)
        return explain(route.scanner, self._threads, route.forecast)

    def _write_summary(
        self,
        sequences: Sequences,
        output: FilePath | BinaryIO,
        format: str,
        client: "Client | None",
        command: str,
    ) -> None:
        protected = self._protected(sequences)
        if format not in SUMMARY_FORMATS:
            raise UsageError(
                f"a summary is a table, which {format} cannot hold; use `format='tsv'`"
            )
        if format == "mtx" and not self._best:
            write_sparse_market(output, self._counts(sequences, client), self.motifs, protected)
        elif format in MATRIX_FORMATS:
            check_in_advance(output, protected)
            self.summary(sequences, client=client).write(output, format=format, command=command)
        else:
            batches = map(SummaryRows.batch, self._summary_rows(sequences, client))
            table = _Stream(
                summary_schema(self.motifs, self._best), lambda finish: map(finish, batches)
            )
            table.write(output, format=format, command=command)

    def _columns(self, sequences: Sequences) -> HitColumns:
        added = *region_columns(sequences), *["qvalue"] * self._qvalues
        added += ("posterior",) * (self._chunk_scanner.plan.posterior is not None)
        if added not in self._hit_columns:
            self._hit_columns[added] = HitColumns(self._motifs, added)
        return self._hit_columns[added]

    def _protected(self, sequences: Sequences) -> list[Source]:
        return [*self._protected_paths, *files_read(sequences)]

    def _finished(
        self,
        columns: HitColumns,
        sequences: Sequences,
        client: "Client | None",
        finish: Finish[Finished],
    ) -> Iterator[Finished]:
        """Where a chunk's hits are final, the worker that found them finishes them too."""
        if self._best or self._qvalues:
            return map(finish, map(columns, self._batches(sequences, client)))
        return self._inputs.run(partial(_finished_hits, finish, columns), sequences, client)

    def _batches(self, sequences: Sequences, client: "Client | None") -> Iterator[HitBatch]:
        if self._qvalues:
            from dipwm_index.scan.qvalues import counted_hits, with_qvalues

            parts = self._inputs.run(counted_hits, sequences, client)
            return with_qvalues(parts, self._chunk_scanner.plan)
        if not self._best:
            return self._inputs.run(ChunkScanner.hits, sequences, client)
        batches = self._inputs.run(ChunkScanner.best_hits, sequences, client, by_record=True)
        return merge_best(batches, len(self._motifs))

    def _summary_rows(self, sequences: Sequences, client: "Client | None") -> Iterator[SummaryRows]:
        parts = self._inputs.run(ChunkScanner.summary_rows, sequences, client, by_record=True)
        return merge_rows(parts, self._best)

    def _counts(self, sequences: Sequences, client: "Client | None") -> Iterator[LabelledCounts]:
        parts = self._inputs.run(ChunkScanner.counted_rows, sequences, client, by_record=True)
        return merge_counts(parts, len(self._motifs))


class _Stream(Table[Any]):
    def __init__(self, schema: Schema, source: Callable[[Finish[Any]], Iterator[Any]]) -> None:
        self._schema, self._source = schema, source

    def _map(self, finish: Finish[Finished]) -> Iterator[Finished]:
        return self._source(finish)


def _finished_hits(
    finish: Finish[Finished], columns: HitColumns, scanner: ChunkScanner, chunk: Chunk
) -> Finished:
    return finish(columns(scanner.hits(chunk)))
