"""Open a file of sequences in any format: as a genome to fetch from, or as a stream."""

import weakref
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import BinaryIO, NamedTuple, cast

from dipwm_index.errors import DataError
from dipwm_index.formats.sequences.blocks import SequenceBlock
from dipwm_index.formats.sequences.detect import read_text
from dipwm_index.formats.sequences.faidx import IndexedGenome, has_faidx
from dipwm_index.formats.sequences.genome import Genome, Parts, SpooledGenome, every_part
from dipwm_index.formats.sequences.genome_index import mapped_genome
from dipwm_index.formats.sequences.index_header import is_genome_index
from dipwm_index.formats.sequences.packed_genome import PackedGenome
from dipwm_index.formats.sequences.plain_fasta import is_plain_fasta, read_plain_fasta
from dipwm_index.formats.sequences.twobit import TwoBitGenome, is_twobit
from dipwm_index.formats.streams import (
    BLOCK_BYTES,
    Mapper,
    Source,
    file_path,
    is_special_file,
    open_source,
    read_blocks,
    source_name,
)

#: Enough to tell a format by.
_HEAD = 18
#: Whether a call gives True on every worker of a cluster.
OnWorkers = Callable[[Callable[[], bool]], bool]


class ReadingHelp(NamedTuple):
    """What other threads or computers can do for a reader."""

    #: For the blocks of bgzip, and for the ranges of plain FASTA.
    inflate: Mapper = map
    parse: Mapper = map
    on_workers: OnWorkers | None = None
    #: Of such a range: a chunk's worth.
    range_bytes: int = BLOCK_BYTES


NO_HELP = ReadingHelp()


def open_genome(
    source: Source, stack: ExitStack, parts: Parts = every_part, help: ReadingHelp = NO_HELP
) -> Genome:
    """By its index if it has one; else through a scratch copy of these parts."""
    genome = open_sequences(source, stack, help, random_access=True)
    if not isinstance(genome, Iterator):
        return genome
    try:
        return SpooledGenome(genome, parts, _scratch(stack))
    except OSError as error:
        raise DataError(
            f"cannot copy {source_name(source)} to a scratch file: {error.strerror}; "
            "index it with `samtools faidx`, or set TMPDIR to a folder with more room"
        ) from error


def open_sequences(
    source: Source, stack: ExitStack, help: ReadingHelp, random_access: bool = False
) -> Genome | Iterator[SequenceBlock]:
    if indexed := mapped_genome(source):
        return indexed
    name = source_name(source)
    file = stack.enter_context(open_source(source))
    if (path := file_path(source)) and file.seekable():
        head = file.read(_HEAD)
        if indexed_file := _by_its_index(file, path, head, faidx=random_access):
            return indexed_file
        if is_plain_fasta(head) and not is_special_file(path):
            return read_plain_fasta(file, name, help.parse, help.range_bytes)
        file.seek(0)
    blocks = read_blocks(file, name, help.inflate)
    head = next(blocks, b"")
    if not is_binary_genome(head):
        return read_text(chain([head], blocks), name)
    # These are read out of order, which a pipe or a compressed file does not allow.
    copy = _scratch(stack)
    copy.writelines(chain([head], blocks))
    return (TwoBitGenome if is_twobit(head) else PackedGenome)(copy, name)


def open_indexed(path: Path, stack: ExitStack) -> Genome | None:
    """None unless it can be read at any place as it lies."""
    if mapped := mapped_genome(path):
        return mapped
    file = stack.enter_context(open_source(path))
    return _by_its_index(file, path, file.read(_HEAD), faidx=True)


def _by_its_index(file: BinaryIO, path: Path, head: bytes, *, faidx: bool) -> Genome | None:
    if is_twobit(head):
        return TwoBitGenome(file, str(path))
    return IndexedGenome(file, path) if faidx and has_faidx(path, head) else None


def closed_with(genome: Genome, stack: ExitStack) -> Genome:
    """Hand it the stack's files, since threads may still read when the next source is opened."""
    if not isinstance(genome, PackedGenome):  # whose mapping outlives its file
        weakref.finalize(genome, stack.pop_all().close)
    return genome


def is_binary_genome(head: bytes) -> bool:
    return is_twobit(head) or is_genome_index(head)


def _scratch(stack: ExitStack) -> BinaryIO:
    import tempfile  # slow to import, and seldom needed

    return cast(BinaryIO, stack.enter_context(tempfile.TemporaryFile()))
