"""UCSC's 2bit format. Read here, not by a C library, so that a damaged file cannot crash us."""

import os
import threading
from itertools import groupby
from typing import BinaryIO, Literal, NamedTuple

import numpy as np

from dipwm_index.errors import DataError
from dipwm_index.formats.sequences.blocks import SEPARATOR
from dipwm_index.formats.sequences.genome import Genome, Spans
from dipwm_index.formats.streams import decode
from dipwm_index.kernels.arrays import Ints, Structs, scratch
from dipwm_index.kernels.dispatch import chosen_kernels
from dipwm_index.kernels.structs import LETTER_RUN, LOWER_CASE, TEXT_MARGIN, Excerpt, PackedText

_BYTE_ORDERS: dict[bytes, Literal["little", "big"]] = {
    b"\x43\x27\x41\x1a": "little",
    b"\x1a\x41\x27\x43": "big",
}
_ALPHABET = np.frombuffer(b"TCAG", np.uint8)
#: Half a genome may be in lower case, in millions of runs. So many lists of runs stay in memory.
_KEPT_LISTS = 16


def is_twobit(head: bytes) -> bool:
    return head[:4] in _BYTE_ORDERS


class _RunList(NamedTuple):
    """Where a record lists its runs of N, or those of lower case."""

    offset: int
    size: int
    letter: int


class _RecordLayout(NamedTuple):
    unknown: _RunList
    masked: _RunList
    #: Of its letters.
    offset: int


class TwoBitGenome(Genome):
    def __init__(self, file: BinaryIO, source: str) -> None:
        self._file, self._source, self._lock = file, source, threading.Lock()
        self._size = file.seek(0, os.SEEK_END)
        file.seek(0)
        self._order = _BYTE_ORDERS[file.read(4)]
        version, count, _ = self._number(), self._number(), self._number()
        if version > 1:
            raise self._damaged()
        self._offsets: dict[bytes, int] = {}
        for _ in range(count):
            name = "_".join(decode(self._read(self._read(1)[0])).split()).encode()
            self._offsets[name] = self._number(8 if version else 4)
        if len(self._offsets) != count or not all(self._offsets):
            raise self._damaged()
        self.lengths = {name: self._seek_record(name) for name in self._offsets}
        self._kept: dict[_RunList, Structs] = {}
        self._kernels = chosen_kernels()

    def fetch_each(self, spans: Spans, *, lower_case: bool = True) -> memoryview:
        offsets, first, records = spans.offsets(), 0, list[tuple[_RecordLayout, slice]]()
        text = np.empty(offsets[-1] + 64, np.uint8)
        with self._lock:
            for name, alike in groupby(spans.names):
                rows = slice(first, first := first + len(list(alike)))
                records.append((self._layout(name), rows))
            packed, places = self._packed(spans, records)
        # Each starts a letter early, where its separator goes.
        self._kernels.unpack_text(packed, Excerpt(places - 1, offsets, text), _ALPHABET)
        for layout, rows in records:
            for runs in [layout.unknown] + [layout.masked] * lower_case:
                if runs.size and not self._kernels.paint_runs(
                    self._runs(runs),
                    Excerpt(spans.starts[rows] - 1, offsets[rows.start : rows.stop + 1], text),
                ):
                    raise self._damaged()
        text[offsets[:-1]] = ord(SEPARATOR)
        return text[:-64].data

    def _packed(
        self, spans: Spans, records: list[tuple[_RecordLayout, slice]]
    ) -> tuple[PackedText, Ints]:
        """Their bytes as one text, and the place in it of each one's first letter."""
        _, starts, ends = spans
        # An empty one may lie past the record's end.
        sizes = ((ends + 3) // 4 - starts // 4) * (starts < ends)
        places, total = sizes.cumsum() - sizes, int(sizes.sum())
        packed = PackedText(scratch("twobit", total + 2 * TEXT_MARGIN, np.uint8), 4 * total)
        room, reads = (
            packed.packed.data[TEXT_MARGIN:],
            np.column_stack([starts // 4, places, sizes]).tolist(),
        )
        for layout, rows in records:
            for first, place, size in reads[rows]:
                self._file.seek(layout.offset + first)
                if self._file.readinto(room[place : place + size]) < size:  # type: ignore[attr-defined]
                    raise self._damaged()
        return packed, 4 * places + starts % 4

    def _layout(self, name: bytes) -> _RecordLayout:
        self._seek_record(name)
        lists = self._skip_runs(ord("N")), self._skip_runs(LOWER_CASE)
        return _RecordLayout(*lists, self._file.tell() + 4)

    def _skip_runs(self, letter: int) -> _RunList:
        size = 8 * self._number()
        return _RunList(self._file.seek(size, os.SEEK_CUR) - size, size, letter)

    def _seek_record(self, name: bytes) -> int:
        """Go to just after the record's length, and return that."""
        if not 0 <= self._offsets[name] <= self._size:
            raise self._damaged()
        self._file.seek(self._offsets[name])
        return self._number()

    def _runs(self, listed: _RunList) -> Structs:
        with self._lock:
            if listed not in self._kept:
                if len(self._kept) == _KEPT_LISTS:
                    del self._kept[next(iter(self._kept))]
                self._file.seek(listed.offset)
                kind = np.dtype(np.uint32).newbyteorder(self._order)
                numbers = np.frombuffer(self._read(listed.size), kind)
                self._kept[listed] = _tidy_runs(numbers.astype(np.int64), listed.letter)
            return self._kept[listed]

    def _number(self, width: int = 4) -> int:
        return int.from_bytes(self._read(width), self._order)

    def _read(self, size: int) -> bytes:
        if self._file.tell() + size > self._size:
            raise self._damaged()
        return self._file.read(size)

    def _damaged(self) -> DataError:
        return DataError(f"{self._source}: the 2bit file is cut off or damaged; copy it again")


def _tidy_runs(numbers: Ints, letter: int) -> Structs:
    """In order, and with none empty or overlapping, whatever wrote them."""
    starts, sizes = numbers.reshape(2, -1)
    order = starts.argsort(kind="stable")
    ends = np.maximum.accumulate((starts + sizes)[order])
    starts = starts[order]
    np.maximum(starts[1:], ends[:-1], out=starts[1:])
    runs = np.empty(len(starts), LETTER_RUN)
    runs["start"], runs["length"], runs["letter"] = starts, ends - starts, letter
    return runs[starts < ends]
