"""The scanner of the Python API."""

import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, TypeVar

from dipwm_index.errors import UsageError, require_choice
from dipwm_index.formats.columns import Buffer
from dipwm_index.formats.layouts import LAYOUTS, format_for
from dipwm_index.formats.output import atomic_output, refuse_to_overwrite
from dipwm_index.formats.sequences.blocks import Text, text_passages
from dipwm_index.formats.sequences.files import SequenceFiles, file_passages, inputs_of
from dipwm_index.formats.streams import FilePath, Source
from dipwm_index.scan import pipeline
from dipwm_index.scan.chunk_scanner import Machine
from dipwm_index.scan.chunks import Chunk, cut_chunks
from dipwm_index.scan.explain import explain
from dipwm_index.scan.plan import Plan
from dipwm_index.scan.results.batch import Batch, keep_best, merge_best
from dipwm_index.scan.results.hits import Hits
from dipwm_index.scan.results.render import Renderer
from dipwm_index.scan.results.summary import (
    Summary,
    Table,
    merge_tables,
    render_table,
    tabulate,
    to_summary,
)

if TYPE_CHECKING:
    from distributed import Client

#: One sequence, several by name, or files.
Sequences = Text | Mapping[str, Text] | os.PathLike[str] | SequenceFiles
_Result = TypeVar("_Result")

_FILE_NAME = re.compile(r"[^\n]{1,1000}\.(fa|fasta|fna|fq|fastq|2bit|txt|gz|bz2|xz|zst)", re.I)


class Scanner:
    """Finds the hits of some motifs at one threshold. `Index.scanner` makes one.

    It can be used on any number of inputs, from any thread, and after its index is closed.
    Each method takes a Dask `client` to run on a cluster instead of on local threads.
    """

    def __init__(self, plan: Plan, threads: int, origins: list[FilePath]) -> None:
        self._machine = Machine(plan)
        self._motifs = [target.motif for target in plan.targets]
        self._best, self._threads = plan.best, threads
        #: The files that the motifs and the background came from, which no output may replace.
        self._origins = origins

    @property
    def motifs(self) -> list[str]:
        """The full names of the motifs, sorted."""
        return [motif.name for motif in self._motifs]

    def scan(self, sequences: Sequences, *, client: "Client | None" = None) -> Hits:
        """All the hits at once.

        `sequences` is the letters of one sequence, a mapping from names to letters, a `Path`,
        or `SequenceFiles`.
        """
        return Hits(list(self._batches(sequences, client)), self._motifs)

    def scan_file(
        self, file: Source | SequenceFiles, *, client: "Client | None" = None
    ) -> Iterator[Hits]:
        """The hits of a sequence file, in batches, so that memory stays bounded."""
        files = file if isinstance(file, SequenceFiles) else SequenceFiles(file)
        return (Hits([batch], self._motifs) for batch in self._batches(files, client) if batch)

    def summary(self, sequences: Sequences, *, client: "Client | None" = None) -> Summary:
        """For each sequence and motif, the number of hits; with `best`, the best score."""
        return to_summary(self._tables(sequences, client), self.motifs, self._best)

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
        sequences = _checked(sequences)
        target: AbstractContextManager[BinaryIO]
        if isinstance(output, str | os.PathLike):
            inputs = inputs_of(sequences) if isinstance(sequences, SequenceFiles) else []
            refuse_to_overwrite(output, [*inputs, *self._origins])
            format, target = format or format_for(output), atomic_output(output)
        else:
            format, target = format or "tsv", nullcontext(output)
        require_choice("format", format, tuple(LAYOUTS))
        text = self._summary_text if summary else self._hit_text
        header, blocks = text(sequences, format, client)
        with target as file:
            # Input that cannot be read at all should leave no header behind.
            first = next(blocks, b"")
            file.write(header)
            file.write(first)
            for block in blocks:
                file.write(block)

    def explain(self) -> str:
        """The plan, for people to read: each motif's engine, core and direction."""
        return explain(self._machine, self._threads)

    def _hit_text(
        self, sequences: Sequences, format: str, client: "Client | None"
    ) -> tuple[bytes, Iterator[Buffer]]:
        if format == "sarus" and len(self._motifs) > 1:
            raise UsageError("the sarus format does not name motifs; scan one, or use --format tsv")
        renderer = Renderer(format, self._motifs)
        if self._best:
            render = partial(renderer.render, self._machine.kernels)
            return renderer.header, map(render, self._batches(sequences, client))
        return renderer.header, self._run(partial(_rendered_hits, renderer), sequences, client)

    def _summary_text(
        self, sequences: Sequences, format: str, client: "Client | None"
    ) -> tuple[bytes, Iterator[Buffer]]:
        if format != "tsv":
            raise UsageError(f"a summary is a table, which {format} cannot hold; use --format tsv")
        header = "\t".join(["sequence", *self.motifs]) + "\n"
        tables = self._tables(sequences, client)
        return header.encode(), map(partial(render_table, self._machine), tables)

    def _batches(self, sequences: Sequences, client: "Client | None") -> Iterator[Batch]:
        if not self._best:
            return self._run(Machine.hits, sequences, client)
        return merge_best(self._run(_best_hits, sequences, client, True), len(self._motifs))

    def _tables(self, sequences: Sequences, client: "Client | None") -> Iterator[Table]:
        return merge_tables(self._run(tabulate, sequences, client, True), self._best)

    def _run(
        self,
        task: Callable[[Machine, Chunk], _Result],
        sequences: Sequences,
        client: "Client | None",
        by_record: bool = False,
    ) -> Iterator[_Result]:
        """Run a task on each chunk. One `by_record` gives something for each record and motif."""
        machine, checked = self._machine, _checked(sequences)
        if isinstance(checked, SequenceFiles):
            passages = file_passages(checked, each_region=by_record)
        else:
            passages = text_passages(checked)
        max_records = machine.max_records if by_record else None
        chunks = cut_chunks(passages, machine.chunk_size, machine.overlap, max_records)
        return pipeline.run(task, machine, chunks, self._threads, client)


def _rendered_hits(renderer: Renderer, machine: Machine, chunk: Chunk) -> Buffer:
    return renderer.render(machine.kernels, machine.hits(chunk))


def _best_hits(machine: Machine, chunk: Chunk) -> Batch:
    return keep_best(machine.hits(chunk), len(machine.plan.targets))


def _checked(sequences: Sequences) -> Text | Mapping[str, Text] | SequenceFiles:
    """Refuse a file's name or content in place of letters, which would quietly give wrong hits."""
    if isinstance(sequences, os.PathLike):
        return SequenceFiles(Path(sequences))
    if isinstance(sequences, Text):
        head = sequences[:1010]
        start = head if isinstance(head, str) else head.decode("latin-1")
        if _FILE_NAME.fullmatch(start):
            raise UsageError(f'"{start}" looks like a file name; pass a Path, or use scan_file')
        if start.startswith(">") or "\n" in start.rstrip():
            raise UsageError("expected letters alone, not lines; for FASTA, use scan_file")
    return sequences
