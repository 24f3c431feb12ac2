"""The form in which every reader hands over sequence, however long or short its records."""

import string
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dipwm_index.formats.regions.regions import distances
from dipwm_index.formats.streams import BLOCK_BYTES
from dipwm_index.kernels.arrays import Bytes, Columns, Ints

#: Stands before each record. Being no letter, it keeps windows from spanning two records.
SEPARATOR = b">"
#: The name of a sequence that comes without one.
NO_NAME = b"sequence"
_HARD_MASK = bytes.maketrans(string.ascii_lowercase.encode(), b"N" * 26)
NO_LIMIT = np.iinfo(np.int64).max


def hard_masked(text: bytes | memoryview) -> bytes:
    """With N for lower case."""
    return bytes(text).translate(_HARD_MASK)


@dataclass(frozen=True, eq=False, kw_only=True)
class Records(Columns):
    """Columns that say where each record lies in a text, and how to report its hits."""

    #: In UTF-8, as are the labels.
    names: list[bytes]
    #: What a summary calls the record: for a region, more than the name.
    labels: list[bytes]
    #: The offset in the text of the first letter.
    starts: Ints
    #: The coordinate of the first letter.
    origins: Ints
    #: A hit that starts at this coordinate or later is left to the next, overlapping region.
    limits: Ints
    #: For regions that come with flanks: the coordinates between which hits must lie.
    inside: Ints | None = None
    #: The last three are for regions that are read on their own strands. A record may hold one of
    #: each strand, and has here the coordinate at which the plus one ends, and the minus one; or 0.
    reaches: Ints | None = None
    #: These two only where each record is one region.
    minus: NDArray[np.bool_] | None = None
    anchors: Ints | None = None

    def __len__(self) -> int:
        return len(self.names)

    def part(self, rows: slice, shift: int = 0) -> "Records":
        """Some of the records, for a text that begins `shift` bytes further on."""
        starts = self.starts[rows] - shift
        return self.select(rows, names=self.names[rows], labels=self.labels[rows], starts=starts)

    def offsets_of(self, coordinates: Ints) -> Ints:
        """Where in the text this coordinate of each record lies."""
        return coordinates - self.origins + self.starts

    def distances(self, records: Ints, starts: Ints, ends: Ints) -> Ints | None:
        """Of hits in these records, from the anchors; None if there are none."""
        if self.anchors is None or self.minus is None:
            return None
        return distances(starts, ends, self.anchors[records], self.minus[records])


def whole_records(names: list[bytes], starts: Ints) -> Records:
    origins = np.zeros(len(names), np.int64)
    return Records(
        names=names, labels=names, starts=starts, origins=origins, limits=origins + NO_LIMIT
    )


def join_records(parts: list[Records]) -> Records:
    if len(parts) == 1:
        return parts[0]
    names, labels = list[bytes](), list[bytes]()
    for part in parts:
        names += part.names
        labels += part.labels
    return parts[0].followed_by(*parts[1:], names=names, labels=labels)


class SequenceBlock(NamedTuple):
    """A stretch of the input, with the records whose separators it holds.

    Letters before its first separator continue the last record.
    """

    text: bytes | memoryview
    records: Records
    #: An array that ends with the text. To write a little in front spares a copy of it all.
    room: Bytes | None = None


class Record(NamedTuple):
    """One record, for readers that work a record at a time."""

    name: bytes
    label: bytes
    #: In parts of any size.
    letters: Iterable[bytes]
    origin: int = 0
    limit: int = NO_LIMIT


def to_blocks(records: Iterable[Record]) -> Iterator[SequenceBlock]:
    text = bytearray()
    begun: list[tuple[Record, int]] = []

    def flush() -> SequenceBlock:
        numbers = np.array([(start, r.origin, r.limit) for r, start in begun], np.int64)
        starts, origins, limits = numbers.reshape(-1, 3).T
        names, labels = [r.name for r, _ in begun], [r.label for r, _ in begun]
        columns = Records(names=names, labels=labels, starts=starts, origins=origins, limits=limits)
        block = SequenceBlock(bytes(text), columns)
        text.clear()
        begun.clear()
        return block

    for record in records:
        if len(text) >= BLOCK_BYTES:
            yield flush()
        text += SEPARATOR
        begun.append((record, len(text)))
        for letters in record.letters:
            if len(text) >= BLOCK_BYTES:
                yield flush()
            text += letters
    yield flush()


def to_pieces(blocks: Iterable[SequenceBlock]) -> Iterator[tuple[bytes | None, bytes]]:
    """Letters, with the record's name where one begins and None where it continues."""
    for block in blocks:
        starts = [0, *block.records.starts.tolist(), len(block.text) + 1]
        for name, (start, end) in zip([None, *block.records.names], pairwise(starts), strict=True):
            yield name, bytes(block.text[start : end - 1])
