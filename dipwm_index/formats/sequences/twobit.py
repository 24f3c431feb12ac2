"""UCSC's 2bit format. Read here, not by a C library, so that a damaged file cannot crash us."""

import os
import threading
from typing import BinaryIO, NamedTuple

import numpy as np

from dipwm_index.errors import DataError
from dipwm_index.formats.sequences.genome import Genome
from dipwm_index.formats.streams import decode
from dipwm_index.kernels.arrays import Ints

_BYTE_ORDERS = {b"\x43\x27\x41\x1a": "<", b"\x1a\x41\x27\x43": ">"}
_LETTERS = np.frombuffer(b"TCAG", np.uint8)[np.arange(256)[:, None] >> np.array([6, 4, 2, 0]) & 3]
_FOURS = _LETTERS.view(np.uint32).ravel()


def is_twobit(head: bytes) -> bool:
    return head[:4] in _BYTE_ORDERS


class _RecordLayout(NamedTuple):
    """One record's runs of N and of lower case, as rows of starts and ends, and its letters."""

    name: bytes
    unknown: Ints
    masked: Ints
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
        self._layout: _RecordLayout | None = None

    def fetch(self, name: bytes, start: int, end: int) -> bytes:
        with self._lock:
            if self._layout is None or self._layout.name != name:
                self._seek_record(name)
                self._layout = _RecordLayout(
                    name, self._runs(), self._runs(), self._file.tell() + 4
                )
            layout = self._layout
            self._file.seek(layout.offset + start // 4)
            packed = np.frombuffer(self._read((end + 3) // 4 - start // 4), np.uint8)
        letters = _FOURS.take(packed).view(np.uint8)[start % 4 :][: end - start]
        for first, last in _within(layout.unknown, start, end).tolist():
            letters[first:last] = ord("N")
        if len(masked := _within(layout.masked, start, end)):
            # Half a genome may be in lower case, in millions of runs.
            cuts = np.maximum.accumulate(np.append(masked, end - start).clip(0, end - start))
            sizes = cuts - np.append(0, cuts[:-1])
            letters |= (np.arange(len(cuts)) % 2 * 0x20).astype(np.uint8).repeat(sizes)
        return letters.tobytes()

    def _seek_record(self, name: bytes) -> int:
        """Go to just after the record's length, and return that."""
        if not 0 <= self._offsets[name] <= self._size:
            raise self._damaged()
        self._file.seek(self._offsets[name])
        return int(self._numbers(1)[0])

    def _runs(self) -> Ints:
        starts, sizes = self._numbers(2 * int(self._numbers(1)[0])).reshape(2, -1)
        return np.stack([starts, starts + sizes])

    def _numbers(self, count: int, width: int = 4) -> Ints:
        return np.frombuffer(self._read(count * width), f"{self._order}u{width}").astype(np.int64)

    def _read(self, size: int) -> bytes:
        if self._file.tell() + size > self._size:
            raise self._damaged()
        return self._file.read(size)

    def _damaged(self) -> DataError:
        return DataError(f"{self._source}: the 2bit file is cut off or damaged; copy it again")


def _within(runs: Ints, start: int, end: int) -> Ints:
    """A row for each run that overlaps this part, in its own coordinates."""
    overlapping = runs[:, runs[1].searchsorted(start, "right") : runs[0].searchsorted(end)]
    return np.maximum(overlapping - start, 0).T
