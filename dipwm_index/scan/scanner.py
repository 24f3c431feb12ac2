"""The scanner of the Python API."""

import os
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, TypeVar

from dipwm_index.errors import UsageError, require_choice
from dipwm_index.formats.sequences.memory import InMemory, read_memory
from dipwm_index.formats.sequences.sequence_files import (
    SequenceFiles,
    files_read,
    read_files,
    tell_of_short_regions,
)
from dipwm_index.formats.streams import FilePath, Source
from dipwm_index.scan.batch import HitBatch
from dipwm_index.scan.best import merge_best
from dipwm_index.scan.chunk_scanner import ChunkScanner
from dipwm_index.scan.explain import explain
from dipwm_index.scan.hits import Hits
from dipwm_index.scan.kept import keep
from dipwm_index.scan.plan import Plan
from dipwm_index.scan.render import Renderer, SummaryRenderer
from dipwm_index.scan.summary import Summary, SummaryRows, merge_rows, to_summary
from dipwm_index.stream.chunks import Chunk, cut_chunks
from dipwm_index.stream.executor import map_in_order, mapper
from dipwm_index.tables.output import Rendered, write_rendered
from dipwm_index.tables.templates import LAYOUTS, format_for

if TYPE_CHECKING:
    from distributed import Client

Sequences = InMemory | os.PathLike[str] | SequenceFiles
_Result = TypeVar("_Result")


class Scanner:
    """Finds the hits of some motifs at one threshold. `Index.scanner` makes one.

    It can be used on any number of inputs, from any thread, and after its index is closed.
    Each method takes a Dask `client` to run on a cluster instead of on local threads.
    """

    def __init__(self, plan: Plan, threads: int, protected_paths: list[FilePath]) -> None:
        self._chunk_scanner = ChunkScanner(plan)
        self._motifs = [target.motif for target in plan.targets]
        self._best, self._qvalues, self._threads = plan.best, plan.qvalues, threads
        #: The files that the motifs and the background came from, which no output may replace.
        self._protected_paths = protected_paths

    @property
    def motifs(self) -> list[str]:
        """The full names of the motifs, sorted."""
        return [motif.name for motif in self._motifs]

    def scan(self, sequences: Sequences, *, client: "Client | None" = None) -> Hits:
        """All the hits at once.

        `sequences` is the letters of one sequence, a list of them, a mapping from names to letters,
        Biopython records, a `Path`, or `SequenceFiles`.
        """
        batches = list(map(keep, self._batches(sequences, client)))
        return Hits(batches, self._motifs, _per_region(sequences), self._qvalues)

    def scan_file(
        self, file: Source | SequenceFiles, *, client: "Client | None" = None
    ) -> Iterator[Hits]:
        """The hits of a sequence file, in batches, so that memory stays bounded."""
        files = file if isinstance(file, SequenceFiles) else SequenceFiles(file)
        batches = map(keep, filter(None, self._batches(files, client)))
        return (Hits([batch], self._motifs, files.per_region, self._qvalues) for batch in batches)

    def summary(self, sequences: Sequences, *, client: "Client | None" = None) -> Summary:
        """For each sequence and motif, the number of hits; with `best`, the best score."""
        return to_summary(self._summary_rows(sequences, client), self.motifs, self._best)

    def write(
        self,
        sequences: Sequences,
        output: FilePath | BinaryIO,
        *,
        format: str | None = None,
        summary: bool = False,
        client: "Client | None" = None,
    ) -> None:
        """Write the hits, or the summary, to a path or an open binary file.

        Unless it is given, the format comes from the path's extension, or else is `tsv`.
        """
        sequences = _opened(sequences)
        inputs: list[Source | None] = [*self._protected_paths]
        if isinstance(sequences, SequenceFiles):
            inputs += files_read(sequences)
        format = format or format_for(output, LAYOUTS)
        require_choice("format", format, tuple(LAYOUTS))
        text = self._summary_text if summary else self._hit_text
        header, parts = text(sequences, format, client)
        motifs = self.motifs if LAYOUTS[format].separator == "\t" else []
        write_rendered(output, header, parts, inputs, motifs)

    def explain(self) -> str:
        """The plan, for people to read: each motif's engine, core and direction."""
        return explain(self._chunk_scanner, self._threads)

    def _hit_text(
        self, sequences: Sequences, format: str, client: "Client | None"
    ) -> tuple[bytes, Iterator[Rendered]]:
        if format == "sarus" and len(self._motifs) > 1:
            raise UsageError("the sarus format does not name motifs; scan one, or use --format tsv")
        if format == "sarus" and self._qvalues:
            raise UsageError("the sarus format has no place for q-values; use --format tsv")
        per_region = _per_region(sequences)
        renderer = Renderer(format, self._motifs, per_region=per_region, qvalues=self._qvalues)
        if self._best or self._qvalues:
            render = partial(renderer.render, self._chunk_scanner.kernels)
            return renderer.header, map(render, self._batches(sequences, client))
        return renderer.header, self._run(partial(_rendered_hits, renderer), sequences, client)

    def _summary_text(
        self, sequences: Sequences, format: str, client: "Client | None"
    ) -> tuple[bytes, Iterator[Rendered]]:
        if format not in ("tsv", "csv"):
            raise UsageError(f"a summary is a table, which {format} cannot hold; use --format tsv")
        renderer = SummaryRenderer(format, self._motifs, best=self._best)
        render = partial(renderer.render, self._chunk_scanner.kernels)
        return renderer.header, map(render, self._summary_rows(sequences, client))

    def _batches(self, sequences: Sequences, client: "Client | None") -> Iterator[HitBatch]:
        if self._qvalues:
            from dipwm_index.scan.qvalues import counted_hits, with_qvalues

            parts = self._run(counted_hits, sequences, client)
            return with_qvalues(parts, self._chunk_scanner.plan)
        if not self._best:
            return self._run(ChunkScanner.hits, sequences, client)
        batches = self._run(ChunkScanner.best_hits, sequences, client, by_record=True)
        return merge_best(batches, len(self._motifs))

    def _summary_rows(self, sequences: Sequences, client: "Client | None") -> Iterator[SummaryRows]:
        if self._qvalues:
            raise UsageError("a summary has no place for q-values; drop --qvalues or --summary")
        parts = self._run(ChunkScanner.summary_rows, sequences, client, by_record=True)
        return merge_rows(parts, self._best)

    def _run(
        self,
        task: Callable[[ChunkScanner, Chunk], _Result],
        sequences: Sequences,
        client: "Client | None",
        *,
        by_record: bool = False,
    ) -> Iterator[_Result]:
        """Run a task on each chunk. One `by_record` gives something for each record and motif."""
        scanner, sequences = self._chunk_scanner, _opened(sequences)
        if isinstance(sequences, SequenceFiles):
            tell_of_short_regions(sequences, [motif.length for motif in self._motifs])
            blocks = read_files(sequences, each_region=by_record, mapper=mapper(self._threads))
        else:
            blocks = read_memory(sequences)
        max_records = scanner.max_records if by_record else None
        chunks = cut_chunks(blocks, scanner.chunk_size, scanner.overlap, max_records)
        chunks = chain.from_iterable(map(scanner.fitted, chunks))
        return map_in_order(partial(task, scanner), chunks, self._threads, client=client)


def _rendered_hits(renderer: Renderer, scanner: ChunkScanner, chunk: Chunk) -> Rendered:
    return renderer.render(scanner.kernels, scanner.hits(chunk))


def _opened(sequences: Sequences) -> InMemory | SequenceFiles:
    return SequenceFiles(Path(sequences)) if isinstance(sequences, os.PathLike) else sequences


def _per_region(sequences: Sequences) -> bool:
    return isinstance(sequences, SequenceFiles) and sequences.per_region
