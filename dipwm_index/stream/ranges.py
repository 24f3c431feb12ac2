"""Run work on the chunks of an input. Those of a genome are ranges, which their workers read."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple, TypeVar, cast

import numpy as np

from dipwm_index.formats.sequences.blocks import SEPARATOR, Records, SequenceBlock
from dipwm_index.formats.sequences.cutting import Cuts, Stretch
from dipwm_index.formats.sequences.file_blocks import Part
from dipwm_index.stream.chunks import Chunk, cut_chunks
from dipwm_index.stream.executor import map_in_order

if TYPE_CHECKING:
    from distributed import Client

    from dipwm_index.formats.sequences.shared_genome import OnWorkers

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
        if max_records and rows.stop - rows.start > max_records:
            rows = slice(rows.start, rows.start + max_records)
            end = int(cuts.starts[rows.stop]) - 1
        stretch = cuts.stretch(max(0, begin - behind), min(end + overlap, cuts.length))
        yield Range(stretch, end - begin, cuts.records(rows, begin), behind, max(0, behind - begin))


def map_chunks(
    work: Callable[[Chunk], _Result],
    chunks: Iterable[Chunk | Range],
    threads: int,
    client: "Client | None",
    *,
    slow: bool = False,
) -> Iterator[_Result]:
    if client is not None:
        from dipwm_index.formats.sequences.shared_genome import SharedGenome

        chunks = (
            _read(c) if isinstance(c, Range) and type(c.stretch.genome) is not SharedGenome else c
            for c in chunks
        )
    work_on = partial(_after_reading, work)
    return map_in_order(work_on, chunks, threads, slow=slow, client=client, is_small=_is_small)


def on_workers_of(client: "Client | None") -> "OnWorkers | None":
    if client is None:
        return None
    from dipwm_index.stream.cluster import holds_on_workers

    return partial(holds_on_workers, client)


def _is_small(chunk: Chunk | Range) -> bool:
    return isinstance(chunk, Range) and len(chunk.records) < _FEW_RECORDS


def _read(chunk: Chunk | Range) -> Chunk:
    return chunk.read() if isinstance(chunk, Range) else chunk


def _after_reading(work: Callable[[Chunk], _Result], chunk: Chunk | Range) -> _Result:
    return work(_read(chunk))
