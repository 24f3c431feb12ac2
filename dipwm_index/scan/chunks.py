"""Cut the input into chunks that can be scanned in any order."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from dipwm_index.formats.sequences.passage import Passage, Records, join_records


@dataclass(frozen=True, eq=False)
class Chunk:
    """Text of which the first `owned` bytes are this chunk's; the rest completes their windows.

    Its records are those with a letter or a separator in the owned part.
    """

    text: bytes
    owned: int
    records: Records

    @property
    def continued(self) -> bool:
        """Whether the first record began in an earlier chunk."""
        return bool(self.records.starts[0] < 1)

    def part(self, begin: int, end: int, overlap: int) -> "Chunk":
        first, last = self.records.starts.searchsorted([begin + 1, end], "right").tolist()
        records = self.records.select(slice(first - 1, last), begin)
        return Chunk(self.text[begin : end + overlap], end - begin, records)

    def split(self, parts: int, overlap: int, max_records: int | None = None) -> Iterator["Chunk"]:
        cuts = {self.owned * i // parts for i in range(parts + 1)}
        if max_records:
            separators = (self.records.starts[max_records::max_records] - 1).tolist()
            cuts.update(cut for cut in separators if cut < self.owned)
        return (self.part(begin, end, overlap) for begin, end in pairwise(sorted(cuts)))


def cut_chunks(
    passages: Iterable[Passage], size: int, overlap: int, max_records: int | None
) -> Iterator[Chunk]:
    """Chunks that own about `size` bytes, and hold the `overlap` bytes after them."""
    texts: list[bytes] = []
    parts: list[Records] = []
    length = 0
    for passage in passages:
        texts.append(passage.text)
        if passage.records:
            parts.append(passage.records.select(slice(None), -length))
        length += len(passage.text)
        # Passages seldom add up to the size, and a little less is better than half as much again.
        if length - overlap > 0.9 * size:
            ready = Chunk(b"".join(texts), length - overlap, join_records(parts))
            yield from ready.split(max(1, round(ready.owned / size)), overlap, max_records)
            rest = ready.part(ready.owned, length, 0)
            texts, parts, length = [rest.text], [rest.records], overlap
    if length:
        yield from Chunk(b"".join(texts), length, join_records(parts)).split(
            1, overlap, max_records
        )
