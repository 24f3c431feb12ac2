"""A large, plain FASTA file, of which each thread maps and parses its own range of lines."""

import mmap
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, pairwise
from typing import BinaryIO

import numpy as np

from dipwm_index.formats.sequences.blocks import SEPARATOR, SequenceBlock
from dipwm_index.formats.sequences.detect import read_text
from dipwm_index.formats.sequences.fasta import parse_tidy, read_fasta
from dipwm_index.formats.streams import BLOCK_BYTES, Mapper, plain_blocks, reading, with_line_feeds

#: As large as the longest chunk of a scan.
_RANGE_BYTES = 2 * BLOCK_BYTES
#: From a longer line on, the file is read in turn.
_LONGEST_LINE = 1 << 16


def is_plain_fasta(head: bytes) -> bool:
    """Neither compressed, nor in UTF-16, nor under any title."""
    return head.startswith(SEPARATOR) and b"\0" not in head


def read_plain_fasta(file: BinaryIO, name: str, mapper: Mapper) -> Iterator[SequenceBlock]:
    """As `read_text` reads it."""
    with reading(name):
        yield from _in_ranges(file, name, mapper)


def _in_ranges(file: BinaryIO, name: str, mapper: Mapper) -> Iterator[SequenceBlock]:
    """A range goes from one line feed up to a later one."""
    file.seek(0)
    head = file.read(BLOCK_BYTES) + file.readline(_LONGEST_LINE)
    if len(head) <= BLOCK_BYTES or not head.endswith(b"\n"):
        yield from read_text(chain([head], plain_blocks(file)), name)
        return
    yield from read_text([head], name)
    line, end = _lines_in(head), len(head) - 1
    ranges = pairwise(chain([end], _line_feeds(file, end)))
    for (start, end), tidy in mapper(partial(_parsed, file.fileno()), ranges):
        if tidy:
            yield tidy[0]
            line += tidy[1]
        else:
            file.seek(start + 1)
            text = file.read(end - start)
            yield from read_fasta(with_line_feeds([text]), name, line + 1)
            line += _lines_in(text)
    file.seek(end + 1)
    yield from read_fasta(with_line_feeds(plain_blocks(file)), name, line + 1)


def _lines_in(text: bytes) -> int:
    ends = np.frombuffer(next(with_line_feeds([text])), np.uint8) == ord("\n")
    return int(np.count_nonzero(ends))


def _line_feeds(file: BinaryIO, place: int) -> Iterator[int]:
    """One about every _RANGE_BYTES after this place."""
    while True:
        place = file.seek(place + _RANGE_BYTES) + len(rest := file.readline(_LONGEST_LINE)) - 1
        if not rest.endswith(b"\n"):
            return
        yield place


def _parsed(
    descriptor: int, span: tuple[int, int]
) -> tuple[tuple[int, int], tuple[SequenceBlock, int] | None]:
    """To map it takes a third of the time of a read, where the file system allows that."""
    start, end = span
    offset = start - start % mmap.ALLOCATIONGRANULARITY
    with (
        suppress(OSError, ValueError),
        mmap.mmap(descriptor, end - offset, access=mmap.ACCESS_READ, offset=offset) as mapped,
        memoryview(mapped)[start - offset :] as lines,
    ):
        return span, parse_tidy(b"", lines)
    return span, None
