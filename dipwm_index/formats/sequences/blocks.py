"""The form in which every reader hands over sequence, however long or short its records."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from dipwm_index.errors import UsageError
from dipwm_index.formats.streams import BLOCK_BYTES
from dipwm_index.motif.bounds import Ints

Text = str | bytes | bytearray

#: Stands before each record. Being no letter, it keeps windows from spanning two records.
SEPARATOR = b">"
#: The name of a sequence that comes without one.
NO_NAME = b"sequence"
NO_LIMIT = np.iinfo(np.int64).max


@dataclass(frozen=True, eq=False)
class Records:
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

    def __len__(self) -> int:
        return len(self.names)

    def select(self, part: slice, shift: int = 0) -> "Records":
        """Some of the records, for a text that begins `shift` bytes further on."""
        return Records(
            self.names[part],
            self.labels[part],
            self.starts[part] - shift,
            self.origins[part],
            self.limits[part],
        )


def whole_records(names: list[bytes], starts: Ints) -> Records:
    count = len(names)
    return Records(names, names, starts, np.zeros(count, np.int64), np.full(count, NO_LIMIT))


def join_records(parts: list[Records]) -> Records:
    names: list[bytes] = []
    labels: list[bytes] = []
    for part in parts:
        names += part.names
        labels += part.labels
    return Records(
        names,
        labels,
        np.concatenate([part.starts for part in parts]),
        np.concatenate([part.origins for part in parts]),
        np.concatenate([part.limits for part in parts]),
    )


@dataclass(frozen=True, eq=False)
class Passage:
    """A stretch of the input. Letters before its first separator continue the last record."""

    text: bytes
    records: Records


@dataclass(frozen=True)
class Record:
    """One record, for readers that work a record at a time."""

    name: bytes
    label: bytes
    blocks: Iterable[bytes]
    origin: int = 0
    limit: int = NO_LIMIT


def to_passages(records: Iterable[Record]) -> Iterator[Passage]:
    text = bytearray()
    begun: list[tuple[Record, int]] = []

    def flush() -> Passage:
        numbers = np.array([(start, r.origin, r.limit) for r, start in begun], np.int64)
        names, labels = [r.name for r, _ in begun], [r.label for r, _ in begun]
        passage = Passage(bytes(text), Records(names, labels, *numbers.reshape(-1, 3).T))
        text.clear()
        begun.clear()
        return passage

    for record in records:
        if len(text) >= BLOCK_BYTES:
            yield flush()
        text += SEPARATOR
        begun.append((record, len(text)))
        for block in record.blocks:
            if len(text) >= BLOCK_BYTES:
                yield flush()
            text += block
    yield flush()


def to_pieces(passages: Iterable[Passage]) -> Iterator[tuple[bytes | None, bytes]]:
    """Letters, with the record's name where one begins and None where it continues."""
    for passage in passages:
        starts = [0, *passage.records.starts.tolist(), len(passage.text) + 1]
        for name, (start, end) in zip(
            [None, *passage.records.names], pairwise(starts), strict=True
        ):
            yield name, passage.text[start : end - 1]


def text_passages(sequences: Text | Mapping[str, Text]) -> Iterator[Passage]:
    """Sequences in memory, in which each character is a position, be it a letter or not."""
    named = sequences if isinstance(sequences, Mapping) else {NO_NAME.decode(): sequences}
    names, texts = list(map(str.encode, map(str, named))), list(named.values())
    if not set(map(type, texts)) <= {str, bytes, bytearray}:
        texts = [_require_text(text) for text in texts]
    starts = np.cumsum([1, *map(len, texts)]) + np.arange(len(texts) + 1)
    first = 0
    while first < len(texts):
        # A long text goes alone and in blocks, so that no copy is made of all of it.
        end = max(first + 1, int(starts.searchsorted(starts[first] + BLOCK_BYTES)) - 1)
        records = whole_records(names[first:end], starts[first:end] - starts[first] + 1)
        text = texts[first] if end == first + 1 else _join(texts[first:end])
        yield Passage(SEPARATOR, records)
        for start in range(0, len(text), BLOCK_BYTES):
            yield Passage(_ascii(text[start : start + BLOCK_BYTES]), records.select(slice(0)))
        first = end


def _require_text(text: object) -> Text:
    if not isinstance(text, Text):
        raise UsageError(f"a sequence must be str or bytes, not {type(text).__name__}; try str()")
    return text


def _join(texts: list[Any]) -> Text:
    try:
        return SEPARATOR.decode().join(texts)
    except TypeError:
        return SEPARATOR.join(map(_ascii, texts))


def _ascii(text: Text) -> bytes:
    return text.encode("ascii", "replace") if isinstance(text, str) else bytes(text)
