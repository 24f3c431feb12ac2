"""Cut the input into chunks that can be scanned in any order."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dipwm_index.formats.sequences.blocks import (
    NO_LIMIT,
    SEPARATOR,
    Records,
    SequenceBlock,
    join_records,
)
from dipwm_index.kernels.arrays import Bytes, Ints
from dipwm_index.kernels.structs import START_SHIFT
from dipwm_index.stream.outcomes import SplitError

_LEEWAY = 0.1
#: A block of so many chunks is worth a short one before it.
_LONG = 4
_SPLIT_INTO = 4


class Gaps(NamedTuple):
    """What a text leaves out of a genome."""

    #: Rising places in the text, and the letters that are missing before each.
    offsets: Ints
    missing: Ints

    def before(self, places: Ints) -> Ints:
        # Unlike `searchsorted`, `interp` looks next to its last answer first.
        parts = np.interp(places, self.offsets, np.arange(len(self.offsets), dtype=float))
        return self.missing.take(parts.astype(np.int64))


@dataclass(frozen=True, eq=False)
class Chunk:
    """Text of which the first `owned` bytes are this chunk's; the rest completes their windows.

    Its records are those with a letter or a separator in the owned part.
    """

    text: Bytes
    owned: int
    records: Records
    #: As many of the bytes before the text as were asked for.
    before: bytes = b""
    #: Those that a genome's index has given, as `offset << START_SHIFT | number`, in order. They
    #: reach as far beyond the owned part, on both sides, as `before` is long.
    candidates: Ints | None = None
    gaps: Gaps | None = None

    @property
    def continued(self) -> bool:
        """Whether the first record began in an earlier chunk."""
        return bool(self.records.starts[0] < 1)

    def part(self, begin: int, end: int, overlap: int) -> "Chunk":
        first, last = self.records.starts.searchsorted([begin + 1, end], "right").tolist()
        records = self.records.part(slice(first - 1, last), begin)
        passed = self.text[max(0, begin - len(self.before)) : begin].tobytes()
        before = self.before[len(passed) :] + passed
        if (candidates := self.candidates) is not None:
            bounds = np.array([begin - len(before), end + len(before)]) << START_SHIFT
            candidates = candidates[slice(*candidates.searchsorted(bounds))] - (
                begin << START_SHIFT
            )
        gaps = self.gaps and Gaps(self.gaps.offsets - begin, self.gaps.missing)
        return Chunk(
            self.text[begin : end + overlap], end - begin, records, before, candidates, gaps
        )

    def split(self, size: int, overlap: int, max_records: int | None = None) -> Iterator["Chunk"]:
        if (
            len(self.records) == 1
            and 0 < self.owned <= size
            and len(self.text) <= self.owned + overlap
        ):
            return iter([self])  # as nearly all of a chromosome's are
        cuts = {*range(0, self.owned, size), self.owned}
        if max_records:
            separators = (self.records.starts[max_records::max_records] - 1).tolist()
            cuts.update(cut for cut in separators if cut < self.owned)
        return (self.part(begin, end, overlap) for begin, end in pairwise(sorted(cuts)))

    def too_dense(self, overlap: int) -> SplitError:
        """What to raise if it has too many candidates."""
        return SplitError(list(self.split(-(-self.owned // _SPLIT_INTO), overlap)))


def cut_chunks(
    blocks: Iterable[SequenceBlock],
    size: int,
    overlap: int,
    max_records: int | None,
    behind: int = 0,
) -> Iterator[Chunk]:
    """Chunks that own about `size` bytes, with `overlap` more after them and `behind` before."""
    pending = _Pending(SEPARATOR * behind)
    for block in blocks:
        if len(block.text) > _LONG * size + overlap and not block.records and pending.length:
            # Once what waits is cut up to the block's start, the block needs no copy.
            pending.add(SequenceBlock(block.text[:overlap], block.records))
            yield from pending.take(pending.length - overlap, size, overlap, max_records)
            pending.texts, pending.length = [], 0
        if block.room is not None and pending.length > max(
            overlap, len(block.room) - len(block.text)
        ):
            # A short chunk costs less than a copy of the block.
            yield from pending.take(pending.length - overlap, size, overlap, max_records)
        pending.add(block)
        if (owned := pending.length - overlap) < (1 - _LEEWAY) * size:
            continue
        # Blocks seldom add up to the size. If they nearly do, that saves copying a remainder.
        step = -(-owned // max(1, round(owned / size)))
        if abs(step - size) > _LEEWAY * size:
            step, owned = size, owned // size * size
        yield from pending.take(owned, step, overlap, max_records)
    if pending.length:
        yield from pending.take(pending.length, size, overlap, max_records)


class _Pending:
    """The input that is in no chunk yet."""

    def __init__(self, before: bytes) -> None:
        self.texts: list[bytes | memoryview] = []
        self.length, self._before = 0, before
        self._records: list[Records] = []

    def add(self, block: SequenceBlock) -> None:
        if block.room is not None and self.length + len(block.text) <= len(block.room):
            joined = block.room[len(block.room) - len(block.text) - self.length :].data
            joined[: self.length] = b"".join(self.texts)
            self.texts = [joined]
        else:
            self.texts.append(block.text)
        if block.records:
            self._records.append(block.records.part(slice(None), -self.length))
        self.length += len(block.text)

    def take(self, end: int, size: int, overlap: int, max_records: int | None) -> Iterator[Chunk]:
        """The chunks that own the first `end` bytes."""
        first, *others = (np.frombuffer(part, np.uint8) for part in self.texts)
        text = np.concatenate([first, *others]) if others else first
        whole = Chunk(text, end, join_records(self._records), self._before)
        rest = whole.part(end, self.length, 0)
        self.texts, self._records = [rest.text.data], [rest.records]
        self.length, self._before = rest.owned, rest.before
        return whole.split(size, overlap, max_records)


def place_starts(starts: Ints, chunk: Chunk) -> tuple[Ints | slice, Ints, Ints]:
    """Which sorted places of the text are kept, their records, and (in place) their coordinates.

    A place that the next region reports is not kept.
    """
    records, gaps = chunk.records, chunk.gaps
    missing = gaps and gaps.before(starts)
    if len(records) == 1:
        numbers = np.ndarray(len(starts), np.int64, bytes(8), strides=0)  # all 0, in no memory
        starts += records.origins[0] - records.starts[0]
    else:
        counts = np.diff(starts.searchsorted(records.starts), append=len(starts))
        numbers = np.arange(len(records)).repeat(counts)
        starts += (records.origins - records.starts).repeat(counts)
    if missing is not None:
        starts += missing
    if (records.limits < NO_LIMIT).any():
        kept = np.flatnonzero(starts < records.limits[numbers])
        return kept, numbers[kept], starts[kept]
    return slice(None), numbers, starts
