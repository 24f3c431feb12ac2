"""A large, plain FASTA file, of which each thread maps and parses its own range of lines."""

import mmap
import threading
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, pairwise
from typing import BinaryIO, NamedTuple

import numpy as np

from dipwm_index.formats.sequences.blocks import SEPARATOR, SequenceBlock
from dipwm_index.formats.sequences.detect import read_text
from dipwm_index.formats.sequences.fasta import parse_tidy, read_fasta
from dipwm_index.formats.streams import (
    BLOCK_BYTES,
    Mapper,
    map_file,
    plain_blocks,
    reading,
    with_line_feeds,
)

#: What tells the format.
_HEAD_BYTES, _FEW_RECORDS = 1 << 18, 100
#: From a longer line on, the file is read in turn.
_LONGEST_LINE = 1 << 16


def is_plain_fasta(head: bytes) -> bool:
    """Neither compressed, nor in UTF-16, nor under any title."""
    return head.startswith(SEPARATOR) and b"\0" not in head


def read_plain_fasta(
    file: BinaryIO, name: str, mapper: Mapper, size: int
) -> Iterator[SequenceBlock]:
    """As `read_text` reads it, in ranges of about this size."""
    with reading(name):
        file.seek(0)
        head = file.read(_HEAD_BYTES) + file.readline(_LONGEST_LINE)
        if len(head) <= _HEAD_BYTES or not head.endswith(b"\n"):
            yield from read_text(chain([head], plain_blocks(file)), name)
            return
        yield from read_text([head], name)
        if head.count(SEPARATOR) > _FEW_RECORDS:  # which take more memory than their letters
            size = min(size, BLOCK_BYTES)
        line, end, ranges = _lines_in(head), len(head) - 1, _Ranges(file)
        for found in mapper(ranges.parsed, pairwise(ranges.line_feeds(end, size))):
            if isinstance(found.content, bytes):
                yield from read_fasta(with_line_feeds([found.content]), name, line + 1)
            else:
                yield found.content
            line, end = line + found.lines, found.end
        file.seek(end + 1)
        yield from read_fasta(with_line_feeds(plain_blocks(file)), name, line + 1)


class _Parsed(NamedTuple):
    #: If its lines are not tidy, they come as they are.
    content: SequenceBlock | bytes
    lines: int
    end: int


class _Ranges:
    """Each goes from one line feed of the file up to a later one. Any thread can use it."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._lock = file, threading.Lock()

    def line_feeds(self, place: int, step: int) -> Iterator[int]:
        """From this one on. They end at a fault too, which the reader of the rest then meets."""
        rest = b"\n"
        with suppress(OSError):
            while rest.endswith(b"\n"):
                yield place
                with self._lock:
                    place = self._file.seek(place + step)
                    place += len(rest := self._file.readline(_LONGEST_LINE)) - 1

    def parsed(self, span: tuple[int, int]) -> _Parsed:
        """To map it takes a third of the time of a read, where the file system allows that."""
        start, end = span
        offset = start - start % mmap.ALLOCATIONGRANULARITY
        with (
            suppress(OSError, ValueError),
            self._mapped(offset, end - offset) as mapped,
            memoryview(mapped)[start - offset :] as lines,
        ):
            if tidy := parse_tidy(b"", lines):
                return _Parsed(*tidy, end)
        with self._lock:
            self._file.seek(start + 1)
            text = self._file.read(end - start)
        return _Parsed(text, _lines_in(text), end)

    def _mapped(self, offset: int, size: int) -> mmap.mmap:
        with self._lock:
            return map_file(self._file, size, offset)


def _lines_in(text: bytes) -> int:
    ends = np.frombuffer(next(with_line_feeds([text])), np.uint8) == ord("\n")
    return int(np.count_nonzero(ends))
