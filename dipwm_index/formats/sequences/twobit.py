"""UCSC's 2bit format. Read here, not by a C library, so that a damaged file cannot crash us."""

import os
import threading
from itertools import groupby
from typing import BinaryIO, NamedTuple

import numpy as np

from dipwm_index.errors import DataError
from dipwm_index.formats.sequences.blocks import SEPARATOR
from dipwm_index.formats.sequences.genome import Genome, Spans
from dipwm_index.formats.streams import decode
from dipwm_index.kernels.arrays import Ints, Structs, scratch
from dipwm_index.kernels.dispatch import chosen_kernels
from dipwm_index.kernels.structs import LETTER_RUN, LOWER_CASE, TEXT_MARGIN, Excerpt, PackedText

_BYTE_ORDERS = {b"\x43\x27\x41\x1a": "<", b"\x1a\x41\x27\x43": ">"}
_ALPHABET = np.frombuffer(b"TCAG", np.uint8)
#: Half a genome may be in lower case, in millions of runs. So many records keep theirs in memory.
_KEPT_RECORDS = 8


def is_twobit(head: bytes) -> bool:
    return head[:4] in _BYTE_ORDERS


class _RecordLayout(NamedTuple):
    """One record's runs of N and of lower case, and where its letters start."""

    unknown: Structs
    masked: Structs
    offset: int


class TwoBitGenome(Genome):
    def __init__(self, file: BinaryIO, source: str) -> None:
        self._file, self._source, self._lock = file, source, threading.Lock()
        self._size = file.seek(0, os.SEEK_END)
        file.seek(0)
        self._order = _BYTE_ORDERS[file.read(4)]
        version, count, _ = self._numbers(3).tolist()
        if version > 1:
            raise self._damaged()
        self._offsets: dict[bytes, int] = {}
        for _ in range(count):
            name = "_".join(decode(self._read(self._read(1)[0])).split()).encode()
            self._offsets[name] = int(self._numbers(1, 8 if version else 4)[0])
        if len(self._offsets) != count or not all(self._offsets):
            raise self._damaged()
        self.lengths = {name: self._seek_record(name) for name in self._offsets}
        self._layouts: dict[bytes, _RecordLayout] = {}
        self._kernels = chosen_kernels()

    def fetch(self, name: bytes, start: int, end: int) -> bytes:
        return self.fetch_each(Spans([name], np.array([start]), np.array([end])))[1:].tobytes()

    def fetch_each(self, spans: Spans, *, lower_case: bool = True) -> memoryview:
        offsets, first = spans.offsets(), 0
        text = np.empty(offsets[-1] + 64, np.uint8)
        for name, alike in groupby(spans.names):
            rows = slice(first, first := first + len(list(alike)))
            # Each starts a letter early, where its separator goes.
            excerpt = Excerpt(spans.starts[rows] - 1, offsets[rows.start : rows.stop + 1], text)
            layout = self._unpack(name, spans.starts[rows], spans.ends[rows], excerpt)
            for runs in [layout.unknown] + [layout.masked] * lower_case:
                if len(runs) and not self._kernels.paint_runs(runs, excerpt):
                    raise self._damaged()
        text[offsets[:-1]] = ord(SEPARATOR)
        return text[:-64].data

    def _unpack(self, name: bytes, starts: Ints, ends: Ints, excerpt: Excerpt) -> _RecordLayout:
        # An empty one may lie past the record's end.
        firsts, sizes = starts // 4, ((ends + 3) // 4 - starts // 4) * (starts < ends)
        places, size = sizes.cumsum() - sizes, int(sizes.sum())
        packed = PackedText(scratch("twobit", size + 2 * TEXT_MARGIN, np.uint8), 4 * size)
        room = packed.packed.data[TEXT_MARGIN:]
        with self._lock:
            layout = self._layout(name)
            for first, place, size in zip(
                firsts.tolist(), places.tolist(), sizes.tolist(), strict=True
            ):
                self._file.seek(layout.offset + first)
                if self._file.readinto(room[place : place + size]) < size:  # type: ignore[attr-defined]
                    raise self._damaged()
        self._kernels.unpack_text(
            packed, excerpt._replace(starts=4 * places + starts % 4 - 1), _ALPHABET
        )
        return layout

    def _layout(self, name: bytes) -> _RecordLayout:
        if name not in self._layouts:
            if len(self._layouts) == _KEPT_RECORDS:
                del self._layouts[next(iter(self._layouts))]
            self._seek_record(name)
            runs = self._runs(ord("N")), self._runs(LOWER_CASE)
            self._layouts[name] = _RecordLayout(*runs, self._file.tell() + 4)
        return self._layouts[name]

    def _seek_record(self, name: bytes) -> int:
        """Go to just after the record's length, and return that."""
        if not 0 <= self._offsets[name] <= self._size:
            raise self._damaged()
        self._file.seek(self._offsets[name])
        return int(self._numbers(1)[0])

    def _runs(self, letter: int) -> Structs:
        """In order, and with none empty or overlapping, whatever wrote them."""
        starts, sizes = self._numbers(2 * int(self._numbers(1)[0])).reshape(2, -1)
        order = starts.argsort(kind="stable")
        ends = np.maximum.accumulate((starts + sizes)[order])
        starts = np.maximum(starts[order], np.append(0, ends)[:-1])
        runs = np.empty(len(starts), LETTER_RUN)
        runs["start"], runs["length"], runs["letter"] = starts, ends - starts, letter
        return runs[starts < ends]

    def _numbers(self, count: int, width: int = 4) -> Ints:
        return np.frombuffer(self._read(count * width), f"{self._order}u{width}").astype(np.int64)

    def _read(self, size: int) -> bytes:
        if self._file.tell() + size > self._size:
            raise self._damaged()
        return self._file.read(size)

    def _damaged(self) -> DataError:
        return DataError(f"{self._source}: the 2bit file is cut off or damaged; copy it again")
