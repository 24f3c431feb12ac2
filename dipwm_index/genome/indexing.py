"""Make the index of a genome."""

import os
import shutil
import tempfile
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from functools import partial
from itertools import chain
from pathlib import Path
from typing import BinaryIO

import numpy as np

from dipwm_index.errors import DataError, UsageError
from dipwm_index.formats.bgzf import fastest_zlib
from dipwm_index.formats.sequences.blocks import SequenceBlock
from dipwm_index.formats.sequences.cutting import every_record
from dipwm_index.formats.sequences.genome import Genome
from dipwm_index.formats.sequences.genome_index import GenomeIndex
from dipwm_index.formats.sequences.index_header import ALIGNMENT, Header, Section, shard_layouts
from dipwm_index.formats.sequences.opening import ReadingHelp, open_sequences
from dipwm_index.formats.streams import (
    BLOCK_BYTES,
    COMPRESSED_SUFFIXES,
    GENOME_MAGIC,
    FilePath,
    Source,
    compression_of,
    file_path,
    is_special_file,
    source_name,
)
from dipwm_index.genome.buckets import key_letters_for, shard_parts
from dipwm_index.genome.packing import packed_parts
from dipwm_index.kernels.arrays import keep_freed_memory
from dipwm_index.stream.executor import Progress, mapper, no_progress, thread_count
from dipwm_index.tables.output import atomic_output, check_in_advance, promised_format

#: A shard holds the keys of 2^32 letters.
SHARD_ENTRIES = 1 << 30
#: Bytes a letter, of the packed text and of the buckets.
_TEXT_SIZE, _BUCKETS_SIZE = 0.25, 2
#: Compressed DNA seldom has fewer letters a byte.
_LETTERS_COMPRESSED = 3


def index_genome(
    genome: Source,
    output: FilePath,
    *,
    packed_only: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
) -> GenomeIndex:
    """Write the index of a sequence file, whole or not at all, and open it.

    With `packed_only` it holds just the text, at two bits a base: quick to read, but nothing can
    be looked up in it. `progress` is told of the megabytes written.
    """
    threads, name, path = thread_count(threads), source_name(genome), _checked(output, genome)
    keep_freed_memory()
    with ExitStack() as stack:
        content = open_sequences(genome, stack, ReadingHelp(mapper(threads), mapper(threads)))
        size = _letters_in(content, genome) * (_TEXT_SIZE + _BUCKETS_SIZE * (not packed_only))
        _require_room(path, int(size))
        file = stack.enter_context(atomic_output(path))
        writer = _SectionWriter(file, int(size), progress or no_progress)
        blocks = every_record(content) if isinstance(content, Genome) else content
        length = _write_text(writer, blocks, name, path.resolve().parent)
        key_letters = 0 if packed_only else key_letters_for(length)
        _write_buckets(writer, path, length, key_letters, threads)
        header = Header(key_letters, length, SHARD_ENTRIES, (*writer.sizes,), (*writer.checksums,))
        file.seek(0)
        file.write(header.to_bytes())
    return GenomeIndex.open(path)


class _SectionWriter:
    """Writes one after another, and leaves room for the header."""

    def __init__(self, file: BinaryIO, expected_size: int, progress: Progress) -> None:
        self.file, self.expected_size, self._progress = file, expected_size, progress
        self.sizes, self.checksums = list[int](), list[int]()
        file.write(bytes(ALIGNMENT))

    def add(self, parts: Iterable[bytes | memoryview]) -> None:
        crc32, checksum, size = fastest_zlib().crc32, 0, 0
        for part in parts:
            checksum, size = crc32(part, checksum), size + self.file.write(part)
            done = self.file.tell()
            self._progress(done // 10**6, max(done, self.expected_size) // 10**6)
        self.file.write(padding := bytes(-size % ALIGNMENT))
        self.sizes.append(size)
        self.checksums.append(crc32(padding, checksum))


def _write_text(
    writer: _SectionWriter, blocks: Iterable[SequenceBlock], source: str, folder: Path
) -> int:
    """And the sections that go with it, which wait in scratch files. Returns its length."""
    with ExitStack() as stack:
        waiting = {
            section: stack.enter_context(tempfile.TemporaryFile(dir=folder))
            for section in list(Section)[Section.NAMES : Section.BUCKETS]
        }

        def text() -> Iterable[bytes]:
            for section, part in packed_parts(blocks, source):
                if section == Section.TEXT:
                    yield part
                else:
                    waiting[section].write(part)

        writer.add(text())
        for file in waiting.values():
            file.seek(0)
            writer.add(iter(partial(file.read, BLOCK_BYTES), b""))
        waiting[Section.STARTS].seek(-8, os.SEEK_END)
        return int.from_bytes(waiting[Section.STARTS].read(), "little") - 1


def _write_buckets(
    writer: _SectionWriter, path: Path, length: int, key_letters: int, threads: int
) -> None:
    shards = list(shard_layouts(length, key_letters, SHARD_ENTRIES))
    size = shards[-1].offsets[2] if shards else 0
    writer.file.flush()
    writer.expected_size = writer.file.tell() + size
    _require_room(path, size)
    text = np.memmap(writer.file.name, np.uint8, "r", ALIGNMENT, writer.sizes[Section.TEXT])
    parts = (shard_parts(np.asarray(text), shard.places, key_letters, threads) for shard in shards)
    writer.add(chain.from_iterable(parts))


def _checked(output: FilePath, genome: Source) -> Path:
    path = Path(output)
    check_in_advance(path, [genome], GENOME_MAGIC)
    if output == "-" or is_special_file(path):
        raise UsageError(
            f"a genome index is read out of order, so {output} cannot hold it; name a file"
        )
    if promised_format(path) or path.suffix.lower() in COMPRESSED_SUFFIXES:
        raise UsageError(
            f"cannot write {path} as its extension {path.suffix} says; end it in .gidx"
        )
    return path


def _letters_in(content: object, genome: Source) -> int:
    """About so many, as far as can be told without reading them."""
    if isinstance(content, Genome):
        return sum(content.lengths.values())
    if not ((path := file_path(genome)) and path.is_file()):
        return 0
    with path.open("rb") as file:
        return path.stat().st_size * (_LETTERS_COMPRESSED if compression_of(file.read(8)) else 1)


def _require_room(path: Path, size: int) -> None:
    with suppress(OSError):  # not every file system tells
        usage = shutil.disk_usage(path.resolve().parent)
        if usage.total and usage.free < size:
            raise DataError(
                f"cannot write {path}: it needs about {size / 1e6:,.0f} MB more, and its disk has "
                f"{usage.free / 1e6:,.0f} MB free; make room, choose another folder, or pass "
                "`packed_only=True`, which takes a ninth of it"
            )
