"""The header of a genome's index, and where it says that all else lies.

docs/genome-format.md describes the file.
"""

import struct
import zlib
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple, Self

from dipwm_index.errors import DataError
from dipwm_index.formats.streams import GENOME_MAGIC
from dipwm_index.kernels.structs import (
    BLOCK_ENTRIES,
    ENTRY_BLOCK,
    LETTER_RUN,
    MAX_KEY,
    MIN_KEY,
    TEXT_MARGIN,
)

VERSION = 1
#: The header's size. Each section, and each table of a shard, starts at a multiple of it.
ALIGNMENT = 512
#: Of the text, where a separator stands before each record.
MAX_LENGTH = 250_000_000_000
MAX_RECORDS = 50_000_000
#: Bytes before the text's own whose keys are indexed too, since a key may overhang a hit.
LEADING_KEYS = 4


class Section(IntEnum):
    TEXT = 0
    NAMES = 1
    STARTS = 2
    OTHER_LETTERS = 3
    LOWER_CASE = 4
    BUCKETS = 5


_FIELDS = struct.Struct(f"<16sIIQQ{len(Section)}Q{len(Section)}I")


def is_genome_index(head: bytes) -> bool:
    return head.startswith(GENOME_MAGIC[:8])


def aligned(size: int) -> int:
    return size + -size % ALIGNMENT


def damaged(source: str, cause: str) -> DataError:
    return DataError(
        f"{source}: the genome index is damaged ({cause}); copy it again, or make it anew"
    )


class ShardLayout(NamedTuple):
    #: The keys at these bytes of the text are its entries. The first may be negative.
    places: range
    #: Where in the section its table of first entries starts, where its blocks do, and its end.
    offsets: tuple[int, int, int]


def shard_layouts(length: int, key_letters: int, shard_entries: int) -> Iterator[ShardLayout]:
    end, places = 0, range(-LEADING_KEYS, (length + 3) // 4)
    for first in range(0, len(places) * bool(key_letters), shard_entries):
        own, blocks = places[first : first + shard_entries], end + aligned(4 * 4**key_letters + 4)
        start, end = end, blocks + -(-len(own) // BLOCK_ENTRIES) * ENTRY_BLOCK.itemsize
        yield ShardLayout(own, (start, blocks, end))


class Header(NamedTuple):
    #: 0 if there are no buckets.
    key_letters: int
    length: int
    shard_entries: int
    #: By section. A checksum covers the zeros that follow the section too.
    sizes: tuple[int, ...]
    checksums: tuple[int, ...]

    def offset(self, section: int) -> int:
        return ALIGNMENT + sum(map(aligned, self.sizes[:section]))

    def shards(self) -> Iterator[ShardLayout]:
        return shard_layouts(self.length, self.key_letters, self.shard_entries)

    def to_bytes(self) -> bytes:
        fields = _FIELDS.pack(GENOME_MAGIC, VERSION, *self[:3], *self.sizes, *self.checksums)
        padded = fields.ljust(ALIGNMENT - 4, b"\0")
        return padded + zlib.crc32(padded).to_bytes(4, "little")

    @classmethod
    def parse(cls, head: bytes, size: int, source: str) -> Self:
        """From the start of a file of this size. All sections are then known to lie inside it."""
        if len(head) < ALIGNMENT:
            raise _cut_off(source, size, f"at least {ALIGNMENT}")
        magic, version, *numbers = _FIELDS.unpack_from(head)
        if (
            zlib.crc32(head[: ALIGNMENT - 4]).to_bytes(4, "little")
            != head[ALIGNMENT - 4 : ALIGNMENT]
        ):
            raise damaged(source, "its header has changed")
        if version > VERSION:
            raise DataError(
                f"{source} is a genome index of format {version}, from a newer release; this one "
                f"reads up to {VERSION}, so upgrade dipwm-index, or index the genome again"
            )
        sizes, checksums = numbers[3 : -len(Section)], numbers[-len(Section) :]
        header = cls(numbers[0], numbers[1], numbers[2], tuple(sizes), tuple(checksums))
        if size < (whole := header.offset(len(Section))):
            raise _cut_off(source, size, f"{whole:,}")
        if size > whole:
            raise damaged(source, "other bytes follow it")
        if (magic, version) != (GENOME_MAGIC, VERSION) or not header._adds_up():
            raise damaged(source, "its header does not add up")
        return header

    def _adds_up(self) -> bool:
        sizes, end = self.sizes, 0
        if not (
            0 < self.length <= MAX_LENGTH
            and sizes[Section.TEXT] == (self.length + 3) // 4 + 2 * TEXT_MARGIN
            and sizes[Section.STARTS] % 8 == 0
            and sizes[Section.OTHER_LETTERS] % LETTER_RUN.itemsize == 0
            and sizes[Section.LOWER_CASE] % LETTER_RUN.itemsize == 0
            and self.key_letters in (0, *range(MIN_KEY, MAX_KEY + 1))
            and 0 < self.shard_entries < 1 << 32
        ):
            return False
        for shard in self.shards():
            if (end := shard.offsets[2]) > sizes[Section.BUCKETS]:
                break
        return end == sizes[Section.BUCKETS]


def _cut_off(source: str, size: int, whole: str) -> DataError:
    return DataError(
        f"{source}: the genome index is cut off, at {size:,} of {whole} bytes; copy it again"
    )
