"""The file of a genome's index, mapped into memory: its records, its letters and its shards.

A place is an offset in its text, where all records follow each other, each after a separator.
"""

import os
from collections.abc import Iterator
from functools import cached_property
from typing import BinaryIO

import numpy as np

from dipwm_index.errors import DataError
from dipwm_index.formats.bgzf import fastest_zlib
from dipwm_index.formats.sequences.blocks import SEPARATOR
from dipwm_index.formats.sequences.genome import Genome, Spans
from dipwm_index.formats.sequences.index_header import ALIGNMENT, Header, Section, damaged
from dipwm_index.formats.streams import MAX_NAME, map_file
from dipwm_index.kernels.arrays import Bytes, Ints
from dipwm_index.kernels.dispatch import chosen_kernels
from dipwm_index.kernels.letters import ASCII
from dipwm_index.kernels.structs import ENTRY_BLOCK, LETTER_RUN, Excerpt, PackedText, Shard

#: Checked at each opening. The others are too large for that.
_SMALL_SECTIONS = Section.NAMES, Section.STARTS, Section.OTHER_LETTERS
_CHECKED_AT_ONCE = 1 << 24


class PackedGenome(Genome):
    """The mapping outlives the file, and goes with the last array that looks into it."""

    def __init__(self, file: BinaryIO, source: str) -> None:
        size = file.seek(0, os.SEEK_END)
        file.seek(0)
        self.source, self.header = source, Header.parse(file.read(ALIGNMENT), size, source)
        try:
            mapped = map_file(file, size)
        except OSError as error:
            raise DataError(
                f"cannot map {source} into memory: {error.strerror}; "
                "copy it to a local disk, or raise the limit on virtual memory"
            ) from error
        self.content: Bytes = np.frombuffer(mapped, np.uint8)
        for section in _SMALL_SECTIONS:
            list(self.check(section))
        self.text = PackedText(self._section(Section.TEXT), self.header.length)
        #: The place of each record's first letter, and last where that of one more would be.
        self.starts: Ints = self._section(Section.STARTS).view(np.int64)
        self.names = self._section(Section.NAMES).tobytes().splitlines()
        self._other_letters = self._section(Section.OTHER_LETTERS).view(LETTER_RUN)
        self._lower_case = self._section(Section.LOWER_CASE).view(LETTER_RUN)
        if not self._records_add_up():
            raise damaged(source, "its records do not add up")
        self.shards = list(self._shards())

    @cached_property
    def lengths(self) -> dict[bytes, int]:  # type: ignore[override]
        return dict(zip(self.names, (np.diff(self.starts) - 1).tolist(), strict=True))

    def fetch_each(self, spans: Spans, *, lower_case: bool = True) -> memoryview:
        places = np.fromiter(map(self._places.__getitem__, spans.names), np.int64)
        offsets = spans.offsets()
        text = self.letters(places + spans.starts - 1, offsets, lower_case=lower_case)
        text[offsets[:-1]] = ord(SEPARATOR)
        return text.data

    def letters(self, places: Ints, offsets: Ints, *, lower_case: bool = True) -> Bytes:
        """A text that has the letters from `places[i]` on between `offsets[i]` and the next."""
        kernels, size = chosen_kernels(), int(offsets[-1])
        excerpt = Excerpt(places, offsets, np.empty(size + 64, np.uint8))
        kernels.unpack_text(self.text, excerpt, ASCII)
        for runs in [self._other_letters] + [self._lower_case] * lower_case:
            if len(runs) and not kernels.paint_runs(runs, excerpt):
                raise damaged(self.source, "its runs of letters are out of order")
        return excerpt.text[:size]

    def check(self, section: Section) -> Iterator[int]:
        """Hold a section to its checksum. Meanwhile tells how far into the file it has got."""
        end, checksum = self.header.offset(section + 1), 0
        for start in range(self.header.offset(section), end, _CHECKED_AT_ONCE):
            part = self.content[start : min(start + _CHECKED_AT_ONCE, end)]
            checksum = fastest_zlib().crc32(part, checksum)
            yield start + len(part)
        if checksum != self.header.checksums[section]:
            title = section.name.lower().replace("_", " ")
            raise damaged(self.source, f'the section "{title}" has changed')

    @cached_property
    def _places(self) -> dict[bytes, int]:
        return dict(zip(self.names, self.starts.tolist(), strict=False))

    def _section(self, section: Section) -> Bytes:
        return self.content[self.header.offset(section) :][: self.header.sizes[section]]

    def _records_add_up(self) -> bool:
        names, starts = self.names, self.starts
        spelling = b"".join(names)
        return (
            len(starts) == len(names) + 1 > 1
            and (starts[0], starts[-1]) == (1, self.text.length + 1)
            and bool((starts[1:] > starts[:-1]).all())
            and max(map(len, names)) <= MAX_NAME
            and spelling.decode(errors="replace").encode() == spelling
        )

    def _shards(self) -> Iterator[Shard]:
        section, key_letters = self._section(Section.BUCKETS), self.header.key_letters
        for places, (start, blocks, end) in self.header.shards():
            firsts = section[start:blocks].view(np.uint32)[: 4**key_letters + 1]
            if (firsts[0], firsts[-1]) != (0, len(places)):
                raise damaged(self.source, "its buckets do not add up")
            entries = section[blocks:end].view(ENTRY_BLOCK)
            yield Shard(self.text, firsts, entries, key_letters, 4 * places.start, 0, len(places))
