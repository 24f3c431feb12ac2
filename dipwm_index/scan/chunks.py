"""Cut the input into chunks that can be scanned in any order."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dipwm_index.formats.sequences.blocks import SEPARATOR, Records, SequenceBlock, join_records
from dipwm_index.kernels.arrays import Bytes

_LEEWAY = 0.1


class TooManyCandidatesError(Exception):
    """The chunk must be split."""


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

    @property
    def continued(self) -> bool:
        """Whether the first record began in an earlier chunk."""
        return bool(self.records.starts[0] < 1)

    def part(self, begin: int, end: int, overlap: int) -> "Chunk":
        first, last = self.records.starts.searchsorted([begin + 1, end], "right").tolist()
        records = self.records.select(slice(first - 1, last), begin)
        passed = self.text[max(0, begin - len(self.before)) : begin].tobytes()
        before = self.before[len(passed) :] + passed
        return Chunk(self.text[begin : end + overlap], end - begin, records, before)

    def split(self, size: int, overlap: int, max_records: int | None = None) -> Iterator["Chunk"]:
        cuts = {*range(0, self.owned, size), self.owned}
        if max_records:
            separators = (self.records.starts[max_records::max_records] - 1).tolist()
            cuts.update(cut for cut in separators if cut < self.owned)
        return (self.part(begin, end, overlap) for begin, end in pairwise(sorted(cuts)))


def cut_chunks(
    blocks: Iterable[SequenceBlock],
    size: int,
    overlap: int,
    max_records: int | None,
    behind: int = 0,
) -> Iterator[Chunk]:
    """Chunks that own about `size` bytes, with `overlap` more after them and `behind` before."""
    texts: list[bytes] = []
    parts: list[Records] = []
    length, before = 0, SEPARATOR * behind
    for block in blocks:
        texts.append(block.text)
        if block.records:
            parts.append(block.records.select(slice(None), -length))
        length += len(block.text)
        if length - overlap < (1 - _LEEWAY) * size:
            continue
        text, records = np.frombuffer(b"".join(texts), np.uint8), join_records(parts)
        gathered = Chunk(text, length - overlap, records, before)
        # Blocks seldom add up to the size. If they nearly do, that saves copying a remainder.
        step = gathered.owned if gathered.owned <= (1 + _LEEWAY) * size else size
        end = gathered.owned // step * step
        yield from gathered.part(0, end, overlap).split(step, overlap, max_records)
        rest = gathered.part(end, length, 0)
        texts, parts, length = [rest.text.tobytes()], [rest.records], rest.owned
        before = rest.before
    if length:
        last = Chunk(np.frombuffer(b"".join(texts), np.uint8), length, join_records(parts), before)
        yield from last.split(size, overlap, max_records)
