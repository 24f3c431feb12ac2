"""Where a result goes: in which format, compressed or not, and whole or not at all."""

import io
import os
import stat
import struct
import sys
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from itertools import islice
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, BinaryIO, NamedTuple, cast

from dipwm_index.errors import DataError, UsageError, require_choice, require_extra
from dipwm_index.formats.atomic import replacing
from dipwm_index.formats.bgzf import BLOCK_HEADER, END_BLOCK, fastest_zlib
from dipwm_index.formats.streams import (
    COMPRESSED_SUFFIXES,
    FAIDX_SUFFIXES,
    GENOME_MAGIC,
    SQLITE_MAGIC,
    TABIX_SUFFIXES,
    Compression,
    FilePath,
    Source,
    file_path,
    source_name,
    starts_with,
    uncompressed_name,
)
from dipwm_index.tables.escapes import Misreadings

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

#: As in htslib: so much fits a block even if it does not compress.
_BLOCK_CONTENT = 0xFF00
_ALIASES = {"gff": "gff3", "ndjson": "jsonl", "pq": "parquet"}
#: The binary formats: what each is called, and the module and the extra that write it.
_CONTAINERS = {
    "parquet": ("Parquet", "pyarrow", "arrow"),
    "h5ad": ("AnnData", "anndata", "anndata"),
}
_INDEXES = {SQLITE_MAGIC: "a database", GENOME_MAGIC: "the index of a genome"}
#: The extensions that promise a format. TSV may stand under any other, as it does under .txt.
_PROMISES = (
    "csv jsonl json parquet bed gff3 gtf narrowpeak bedgraph wig vcf bcf sam bam cram bw bigwig bb "
    "bigbed fa fasta fastq 2bit meme jaspar transfac xlsx xlsm ods docx pdf png svg html xml rds "
    "rda rdata mtx h5 hdf5 h5ad loom feather arrow orc npy npz pkl pickle sqlite zip tar"
)


class Rendered(NamedTuple):
    text: bytes | bytearray
    #: The names in it that another program would misread.
    misread: Sequence[bytes] = ()


@contextmanager
def atomic_output(path: FilePath) -> Iterator[BinaryIO]:
    """A file that replaces `path` on success, compressed as its extension says."""
    compression = COMPRESSED_SUFFIXES.get(Path(path).suffix.lower())
    try:
        with replacing(Path(path)) as file, _compressing(file, compression) as stream:
            yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        raise DataError(
            f"cannot write {path}: {error.strerror or error}; "
            "check the folder, its permissions and the free space"
        ) from error


def extension_of(output: FilePath | BinaryIO, formats: tuple[str, ...]) -> str | None:
    """The one of these formats that a name such as `hits.bed.gz` asks for, if any."""
    path = PurePath(output) if isinstance(output, str | os.PathLike) else PurePath()
    extension = uncompressed_name(path).suffix[1:].lower()
    format = _ALIASES.get(extension, extension)
    return format if format in formats else None


def promised_format(output: FilePath | BinaryIO) -> str | None:
    return extension_of(output, tuple(_PROMISES.split()))


def format_for(output: FilePath | BinaryIO, wanted: str | None, formats: tuple[str, ...]) -> str:
    """The one `wanted`; else the one that the extension asks for; else TSV, or the first."""
    path = PurePath(output) if isinstance(output, str | os.PathLike) else PurePath()
    format = wanted or extension_of(output, formats) or promised_format(output)
    if not format:
        return "tsv" if "tsv" in formats else formats[0]
    if format == "bcf" and "vcf" in formats:
        raise UsageError("cannot write BCF; pipe `format='vcf'` into `bcftools view -Ob`")
    if not wanted and format not in formats:
        raise UsageError(
            f"cannot write {output} as its extension {uncompressed_name(path).suffix} says; "
            f"end it in one of .{', .'.join(formats)}, or pass `format=F`"
        )
    require_choice("format", format, formats)
    if format in _CONTAINERS:
        title, module, extra = _CONTAINERS[format]
        if path != uncompressed_name(path):
            raise UsageError(
                f"{title} cannot be read from a compressed file; drop {path.suffix} from {output}"
            )
        if getattr(output, "isatty", bool)():
            raise UsageError(f"{title} is not for a terminal; write it to a file, or to a pipe")
        require_extra(module, extra)
    return format


def headed(header: Rendered, parts: Iterator[Rendered]) -> Iterator[Rendered]:
    """Input that cannot be read at all should leave no header behind, so the header waits."""
    first = list(islice(parts, 1))
    yield header
    yield from first
    del first
    yield from parts


def write_parts(
    output: FilePath | BinaryIO, parts: Iterable[Rendered], protected_paths: Iterable[Source | None]
) -> None:
    """To an open file, or to a path that is not protected. A notice tells of misread names."""
    refuse_to_overwrite(output, protected_paths)
    misreadings = Misreadings()
    with (
        atomic_output(output)
        if isinstance(output, str | os.PathLike)
        else nullcontext(output) as file
    ):
        for part in parts:
            file.write(part.text)
            misreadings.add(part.misread)
    misreadings.tell()


def refuse_to_overwrite(
    path: FilePath | BinaryIO, protected_paths: Iterable[Source | None], own_magic: bytes = b""
) -> None:
    """Raise if `path` is one of these, under any name; or an index of another kind."""
    if not isinstance(path, str | os.PathLike):
        return
    target = _status(path)
    if target is None or not stat.S_ISREG(target.st_mode):
        return
    sources = list(filter(None, protected_paths))
    # The index of a genome, or of variants, is read along with it.
    indexes = (
        f"{file}{end}"
        for file in filter(None, map(file_path, sources))
        for end in FAIDX_SUFFIXES + TABIX_SUFFIXES
    )
    for source in [*sources, *indexes]:
        status = _status(sys.stdin.buffer if source == "-" else source)
        if status and os.path.samestat(status, target):
            raise UsageError(
                f"the output {path} would overwrite {source_name(source)}, which this command "
                "reads; choose another name"
            )
    for magic, kind in _INDEXES.items():
        if magic != own_magic and starts_with(path, magic):
            raise UsageError(f"the output {path} would overwrite {kind}; choose another name")


def check_in_advance(
    path: FilePath | BinaryIO, protected_paths: Iterable[Source | None], own_magic: bytes = b""
) -> None:
    """Raise now what writing would raise only after long work."""
    refuse_to_overwrite(path, protected_paths, own_magic)
    if not isinstance(path, str | os.PathLike):
        return
    if Path(path).is_dir() or not (Path(path).exists() or os.access(Path(path).parent, os.W_OK)):
        raise DataError(f"cannot write {path}; check the folder and its permissions")


def _status(source: Source) -> os.stat_result | None:
    try:
        if isinstance(source, str | os.PathLike):
            return Path(source).stat()
        return os.fstat(source.fileno())
    except OSError:
        return None


@contextmanager
def _compressing(file: BinaryIO, kind: Compression | None) -> Iterator[BinaryIO]:
    if kind is None:
        yield file
    elif kind == "gz":
        yield cast(BinaryIO, writer := _BgzfWriter(file))
        writer.finish()
    else:
        from xopen import xopen  # slow to import, and plain files do without it

        with xopen(file, "wb", threads=0, format=kind) as stream:
            yield stream


class _BgzfWriter(io.RawIOBase):
    """`finish` ends the file. Closing alone does not, so that a failed run never looks whole."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._pending, self._codec = file, bytearray(), fastest_zlib()

    def writable(self) -> bool:
        return True

    def write(self, data: "ReadableBuffer") -> int:
        self._pending += data
        self._write_blocks(len(self._pending) // _BLOCK_CONTENT * _BLOCK_CONTENT)
        return memoryview(data).nbytes

    def finish(self) -> None:
        self._write_blocks(len(self._pending))
        self._file.write(END_BLOCK)

    def _write_blocks(self, size: int) -> None:
        for start in range(0, size, _BLOCK_CONTENT):
            content = self._pending[start : start + _BLOCK_CONTENT]
            packed = self._codec.compress(content, 1, -15)
            if len(packed) > len(content):
                packed = zlib.compress(content, 0, -15)
            ending = struct.pack("<II", self._codec.crc32(content), len(content))
            last_byte = len(BLOCK_HEADER) + 2 + len(packed) + len(ending) - 1
            self._file.write(b"".join([BLOCK_HEADER, struct.pack("<H", last_byte), packed, ending]))
        del self._pending[:size]
