"""From blocks of sequence to what an index holds of them: two bits a letter, and the rest."""

from collections.abc import Iterable, Iterator

import numpy as np

from dipwm_index.errors import DataError
from dipwm_index.formats.sequences.blocks import SequenceBlock
from dipwm_index.formats.sequences.index_header import MAX_LENGTH, MAX_RECORDS, Section
from dipwm_index.kernels.arrays import Bytes, Ints, Structs
from dipwm_index.kernels.letters import INVALID_PAIR, letter_numbers
from dipwm_index.kernels.structs import LETTER_RUN, LOWER_CASE, TEXT_MARGIN

#: Letters that are packed at a time. No run crosses a multiple of this.
_STRETCH = 1 << 20
_NUMBERS = letter_numbers(np.arange(256, dtype=np.uint8)).tobytes()
#: By byte: itself, in capitals, if two bits cannot spell it. A U is taken for T.
_OTHERS = bytes(0 if b in b"ACGTUacgtu" else b for b in bytes(range(256)).upper())


def packed_parts(blocks: Iterable[SequenceBlock], source: str) -> Iterator[tuple[Section, bytes]]:
    """More bytes for a section, in turn, until all but the buckets are whole."""
    pending, packed, names = bytearray(), 0, set[bytes]()
    yield Section.TEXT, bytes(TEXT_MARGIN)
    for text, records, _ in blocks:
        _add_names(names, records.names, source)
        yield Section.NAMES, b"\n".join([*records.names, b""])
        yield Section.STARTS, (records.starts + packed + len(pending)).tobytes()
        pending += text
        if packed + len(pending) > MAX_LENGTH:
            raise DataError(f"{source} is over the limit of {MAX_LENGTH:,} bases; split it")
        while len(pending) >= _STRETCH:
            yield from _pack(bytes(pending[:_STRETCH]), packed)
            del pending[:_STRETCH]
            packed += _STRETCH
    if not names:
        raise DataError(f"{source} holds no sequence; check that it is the right file")
    yield from _pack(bytes(pending), packed)
    yield Section.TEXT, bytes(TEXT_MARGIN)
    yield Section.STARTS, np.int64(packed + len(pending) + 1).tobytes()


def _add_names(known: set[bytes], names: list[bytes], source: str) -> None:
    for name in names:
        if name in known:
            raise DataError(f'{source}: two records are named "{name.decode()}"; rename one')
        known.add(name)
    if len(known) > MAX_RECORDS:
        raise DataError(f"{source} is over the limit of {MAX_RECORDS:,} records; split it")


def _pack(letters: bytes, place: int) -> Iterator[tuple[Section, bytes]]:
    text = np.frombuffer(letters, np.uint8)
    numbers = np.frombuffer(
        bytearray(letters.translate(_NUMBERS) + bytes(-len(text) % 4)), np.uint8
    )
    if len(others := np.flatnonzero(numbers == INVALID_PAIR)):
        # Scattered letters stand in for them, or a long run of N would fill one bucket.
        numbers[others] = _scattered(others + place)
        marks = np.frombuffer(letters.translate(_OTHERS), np.uint8)
        yield Section.OTHER_LETTERS, _runs(marks, place).tobytes()
    if (lower := text >= ord("a")).any():
        yield Section.LOWER_CASE, _runs(lower * np.uint8(LOWER_CASE), place).tobytes()
    # The product gathers the four numbers of a word in its top byte, the first highest.
    yield Section.TEXT, (numbers.view("<u4") * 0x40100401 >> 24).astype(np.uint8).tobytes()


def _scattered(places: Ints) -> Ints:
    mixed = places * 0x1E3779B97F4A7C15
    return (mixed ^ mixed >> 29) * 0x3F58476D1CE4E5B9 >> 61 & 3


def _runs(marks: Bytes, place: int) -> Structs:
    """Of each mark but 0."""
    edges = np.concatenate([[0], np.flatnonzero(marks[1:] != marks[:-1]) + 1, [len(marks)]])
    marked = np.flatnonzero(marks[edges[:-1]])
    runs, starts = np.empty(len(marked), LETTER_RUN), edges[marked]
    runs["start"], runs["length"] = starts + place, edges[marked + 1] - starts
    runs["letter"] = marks[starts]
    return runs
