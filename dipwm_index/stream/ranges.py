"""Run work on the chunks of an input. Those of a genome are ranges, which their workers read."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple, TypeVar, cast

import numpy as np

from dipwm_index.formats.sequences.blocks import SEPARATOR, Records, SequenceBlock
from dipwm_index.formats.sequences.cutting import Cuts, Stretch
from dipwm_index.formats.sequences.file_blocks import Part
from dipwm_index.formats.sequences.opening import OnWorkers, ReadingHelp
from dipwm_index.formats.streams import BLOCK_BYTES
from dipwm_index.stream.chores import Chores
from dipwm_index.stream.chunks import Chunk, cut_chunks
from dipwm_index.stream.executor import map_in_order, mapper

if TYPE_CHECKING:
    from distributed import Client

_Result = TypeVar("_Result")
_FEW_RECORDS = 100


class Range(NamedTuple):
    """A `Chunk` whose letters are still in their genome."""

    #: From up to `behind` bytes before the chunk's own.
    stretch: Stretch
    owned: int
    records: Records
    behind: int
    #: Those of them that lie before the start of the input.
    missing: int

    def read(self) -> Chunk:
        text, first = np.frombuffer(self.stretch.read(), np.uint8), self.behind - self.missing
        before = SEPARATOR * self.missing + text[:first].tobytes()
        return Chunk(text[first:], self.owned, self.records, before)


def cut_parts(
    parts: Iterable[Part], size: int, overlap: int, max_records: int | None, behind: int = 0
) -> Iterator[Chunk | Range]:
    """As `cut_chunks` does."""
    for kind, alike in groupby(parts, type):
        if kind is Cuts:
            for cuts in cast(Iterable[Cuts], alike):
                yield from _ranges(cuts, size, overlap, max_records, behind)
        else:
            blocks = cast(Iterable[SequenceBlock], alike)
            yield from cut_chunks(blocks, size, overlap, max_records, behind)


def _ranges(
    cuts: Cuts, size: int, overlap: int, max_records: int | None, behind: int
) -> Iterator[Range]:
    end = 0
    while (begin := end) < cuts.length:
        rows = cuts.rows_between(begin, end := min(begin + size, cuts.length))
        if rows.stop - rows.start > _FEW_RECORDS:  # which take longer to read than to scan
            rows = cuts.rows_between(begin, end := min(end, begin + BLOCK_BYTES))
        if max_records and rows.stop - rows.start > max_records:
            rows = slice(rows.start, rows.start + max_records)
            end = int(cuts.starts[rows.stop]) - 1
        stretch = cuts.stretch(max(0, begin - behind), min(end + overlap, cuts.length))
        yield Range(stretch, end - begin, cuts.records(rows, begin), behind, max(0, behind - begin))


class Workers:
    """Some threads, or a cluster, for one pass over an input."""

    def __init__(self, threads: int, client: "Client | None", chunk_size: int) -> None:
        self._threads, self._client, self._chores = threads, client, Chores(threads)
        #: How they can help to read it.
        self.help = ReadingHelp(
            inflate=mapper(threads),
            parse=self._chores if client is None else mapper(threads),
            on_workers=on_workers_of(client),
            range_bytes=max(chunk_size, BLOCK_BYTES),
        )

    def map(
        self, work: Callable[[Chunk], _Result], chunks: Iterable[Chunk | Range], slow: bool = False
    ) -> Iterator[_Result]:
        return map_in_order(
            partial(_after_reading, work),
            chunks if self._client is None else map(_fit_to_send, chunks),
            self._threads,
            slow=slow,
            client=self._client,
            is_small=_is_small,
            meanwhile=self._chores.do_one,
        )


def on_workers_of(client: "Client | None") -> OnWorkers | None:
    if client is None:
        return None
    from dipwm_index.stream.cluster import holds_on_workers

    return partial(holds_on_workers, client)


def _fit_to_send(chunk: Chunk | Range) -> Chunk | Range:
    return chunk if isinstance(chunk, Range) and chunk.stretch.genome.is_shared else _read(chunk)


def _is_small(chunk: Chunk | Range) -> bool:
    return isinstance(chunk, Range) and len(chunk.records) < _FEW_RECORDS


def _read(chunk: Chunk | Range) -> Chunk:
    return chunk.read() if isinstance(chunk, Range) else chunk


def _after_reading(work: Callable[[Chunk], _Result], chunk: Chunk | Range) -> _Result:
    return work(_read(chunk))
