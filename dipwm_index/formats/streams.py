"""Read any input as plain bytes or text, whatever its compression, encoding and line ends."""

import codecs
import io
import mmap
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from itertools import chain
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, Any, BinaryIO, Literal, TypeGuard, cast

from dipwm_index.errors import DataError, UsageError, notice
from dipwm_index.formats.bgzf import END_BLOCK, BgzfBlocks, inflate, is_bgzip

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

FilePath = str | os.PathLike[str]
#: A path, `-` for standard input, or an open binary file.
Source = FilePath | BinaryIO
#: Like `map`, perhaps on threads.
Mapper = Callable[..., Iterator[Any]]
Compression = Literal["gz", "bz2", "xz", "zst"]

#: As large as a chunk of a scan, which then need not be joined from two.
BLOCK_BYTES = 1 << 21
#: Of a record, a region or a word.
MAX_NAME = 1000
SQLITE_MAGIC = b"SQLite format 3\0"
#: The first bytes of a genome's index.
GENOME_MAGIC = b"\x89dipwm genome\r\n\0"
#: What `samtools faidx` puts beside FASTA; the second, beside bgzip alone.
FAIDX_SUFFIXES = ".fai", ".gzi"
#: What `tabix` and `bcftools index` put beside variants.
TABIX_SUFFIXES = ".tbi", ".csi"
COMPRESSED_SUFFIXES: dict[str, Compression] = {
    ".gz": "gz",
    ".bgz": "gz",
    ".zst": "zst",
    ".bz2": "bz2",
    ".xz": "xz",
}

_COMPRESSIONS: dict[bytes, Compression] = {
    b"\x1f\x8b": "gz",
    b"BZh": "bz2",
    b"\xfd7zXZ\x00": "xz",
    b"\x28\xb5\x2f\xfd": "zst",
    b"\x50\x2a\x4d\x18": "zst",  # a skippable frame, with which pzstd begins
}
_MARKED_ENCODINGS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_EXCEL_HINT = re.compile(rb"\Asep=[,;\t](?=[\r\n])")
_NOT_TEXT = {
    b"PK\x03\x04": "a ZIP archive or an Office document; unpack it, or save it as plain text",
    b"\xd0\xcf\x11\xe0": "an Excel or Word document; save it as CSV or plain text",
    b"X\n\0\0\0": "an R data file; save it from R with write.csv",
    b"BAM\x01": "a BAM file; convert it with `samtools fasta`",
    GENOME_MAGIC: "the index of a genome; pass it as the sequences, or as `genome=FILE`",
    b"%PDF": "a PDF document; use a plain-text file",
    b"{\\rtf": "an RTF document; save it as plain text",
}


def is_source(given: object) -> TypeGuard[Source]:
    """Where an argument may also be the values themselves."""
    return isinstance(given, str | os.PathLike) or hasattr(given, "read")


def source_name(source: Source) -> str:
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else os.fspath(source)
    return str(getattr(source, "name", "the input"))


class NamedText(io.BytesIO):
    """What an option or an object in memory holds, to be read like a file, any number of times."""

    def __init__(self, name: str, content: bytes) -> None:
        super().__init__(content)
        self.name = name


class Rereadable:
    """A source for a result that reads it at each use, which a pipe or an open file forbids."""

    def __init__(self, source: Source) -> None:
        self.source, self._spent = source, False

    def take(self) -> Source:
        if isinstance(self.source, NamedText):
            return self.source
        if self._spent:
            name = source_name(self.source)
            raise UsageError(f"{name} has been read already; keep the rows, or give a file's path")
        self._spent = not (path := file_path(self.source)) or (path.exists() and not path.is_file())
        return self.source


def file_path(source: Source) -> Path | None:
    return Path(source) if isinstance(source, str | os.PathLike) and source != "-" else None


def is_special_file(path: Path) -> bool:
    """Whether it is a device or a pipe, such as /dev/null, or anything else but a plain file."""
    return (path.exists() and not path.is_file()) or path.parent in (Path("/dev"), Path("/dev/fd"))


def starts_with(path: FilePath, magic: bytes) -> bool:
    with suppress(OSError), Path(path).open("rb") as file:
        return file.read(len(magic)) == magic
    return False


def map_file(file: BinaryIO, size: int, offset: int = 0) -> mmap.mmap:
    """For reading. On Windows `mmap` rewinds the file, which its buffer would not notice."""
    position = os.lseek(file.fileno(), 0, os.SEEK_CUR)
    try:
        return mmap.mmap(file.fileno(), size, access=mmap.ACCESS_READ, offset=offset)
    finally:
        os.lseek(file.fileno(), position, os.SEEK_SET)


def open_source(source: Source) -> AbstractContextManager[BinaryIO]:
    if isinstance(source, NamedText):
        return io.BytesIO(source.getvalue())
    if not isinstance(source, str | os.PathLike):
        return nullcontext(source)
    if source == "-":
        return nullcontext(sys.stdin.buffer)
    try:
        return Path(source).open("rb")
    except OSError as error:
        # Windows calls that a lack of permission.
        reason = "Is a directory" if os.path.isdir(source) else error.strerror  # noqa: PTH112
        raise DataError(f"cannot read {source}: {reason}; check the path") from error


def uncompressed_name(path: PurePath) -> PurePath:
    return path.with_suffix("") if path.suffix.lower() in COMPRESSED_SUFFIXES else path


def compression_of(head: bytes) -> Compression | None:
    return next((kind for magic, kind in _COMPRESSIONS.items() if head.startswith(magic)), None)


def read_blocks(source: Source, name: str | None = None, mapper: Mapper = map) -> Iterator[bytes]:
    """The content in blocks, decompressed if it starts like gzip, bzip2, xz or zstd.

    Only bgzip can use the mapper's threads.
    """
    name = name or source_name(source)
    with open_source(source) as file, reading(name):
        head = _read_block(file)
        if compression := compression_of(head):
            yield from _decompress(_Rewound(head, file), compression, name, mapper)
        elif head:
            yield head
            yield from plain_blocks(file)


def plain_blocks(file: BinaryIO) -> Iterator[bytes]:
    return iter(lambda: _read_block(file), b"")


@contextmanager
def reading(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise DataError(f"cannot read {name}: {error.strerror or error}") from error


def peek(source: Source) -> tuple[bytes, Source]:
    """The first block of the content, and a source that still has all of it."""
    blocks = read_blocks(source)
    head = next(blocks, b"")
    if isinstance(source, NamedText) or ((path := file_path(source)) and path.is_file()):
        return head, source
    return head, cast(BinaryIO, _Replayed(chain([head], blocks), source_name(source)))


def read_whole(source: Source, limit: int, name: str | None = None) -> bytes:
    """All the content, which may come to `limit` bytes once decompressed."""
    return b"".join(limited_blocks(source, limit, name))


def limited_blocks(source: Source, limit: int, name: str | None = None) -> Iterator[bytes]:
    size = 0
    for block in read_blocks(source, name):
        size += len(block)
        if size > limit:
            raise DataError(
                f"{name or source_name(source)} holds more than the limit of {limit >> 20} MiB; "
                "check that it is the right file, or split it"
            )
        yield block


def text_blocks(blocks: Iterable[bytes], name: str, *, markup: bool = False) -> Iterator[bytes]:
    """Text in an ASCII-compatible encoding, with no byte-order mark and only LF line ends.

    HTML and XML are refused, unless `markup` allows them.
    """
    blocks = iter(blocks)
    head = next(blocks, b"")
    if encoding := _wide_encoding(head):
        blocks = _transcode(chain([head], blocks), encoding, name)
        head = next(blocks, b"")
    head = _EXCEL_HINT.sub(b"", head.removeprefix(codecs.BOM_UTF8), 1)
    _require_text(head, name)
    if not markup:
        refuse_markup(head, name)
    yield from with_line_feeds(chain([head], blocks))


def with_line_feeds(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """In the place of the line ends of Windows, and of old Macs."""
    after_cr = False
    for block in blocks:
        text = block.removeprefix(b"\n") if after_cr else block
        after_cr = block.endswith(b"\r")
        yield text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text


def whole_text(content: bytes, name: str, *, markup: bool = False) -> str:
    text = b"".join(text_blocks([content], name, markup=markup))
    try:
        return text.decode()
    except UnicodeDecodeError:
        notice(f"{name} is not UTF-8; took it for Windows-1252, so check any name with accents")
        return "\n".join(map(decode, text.split(b"\n")))


def split_lines(blocks: Iterable[bytes], name: str, limit: int) -> Iterator[bytes]:
    """The lines of a text of any size. None may be much longer than `limit` bytes."""
    rest = b""
    for block in blocks:
        *lines, rest = (rest + block).split(b"\n")
        yield from lines
        if len(rest) > limit:
            raise DataError(f"{name} has a line of over {limit >> 20} MiB; is it the right file?")
    yield rest


def refuse_markup(head: bytes, name: str) -> None:
    if head[:4096].lstrip().startswith(b"<"):
        raise DataError(f"{name} is an HTML or XML page, not data; download the raw file")


def decode(text: bytes) -> str:
    """As UTF-8 if it is that, and else as Latin-1 with the additions of Windows."""
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("cp1252", "replace")


def _read_some(file: BinaryIO, size: int) -> bytes:
    # `read` on a pipe loops in C until it has all, and can sit on a Ctrl-C while it waits.
    return getattr(file, "read1", file.read)(size)


def _read_block(file: BinaryIO) -> bytes:
    parts, missing = [], BLOCK_BYTES
    while missing and (part := _read_some(file, missing)):
        parts.append(part)
        missing -= len(part)
    return b"".join(parts)


class _Replayed(io.RawIOBase):
    """Blocks, as an open file."""

    def __init__(self, blocks: Iterator[bytes], name: str) -> None:
        self.name, self._blocks, self._block = name, blocks, io.BytesIO()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "WriteableBuffer") -> int:
        if size := self._block.readinto(buffer):
            return size
        self._block = io.BytesIO(next(self._blocks, b""))
        return self._block.readinto(buffer)


class _Rewound(io.RawIOBase):
    """A stream whose first bytes were read already, and which remembers its last ones."""

    def __init__(self, head: bytes, rest: BinaryIO) -> None:
        self.is_bgzip = is_bgzip(head)
        self.last_bytes = b""
        self._head, self._rest = io.BytesIO(head), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "WriteableBuffer") -> int:
        view = memoryview(buffer)
        data = self._head.read(len(view)) or _read_some(self._rest, len(view))
        view[: len(data)] = data
        self.last_bytes = (self.last_bytes + data[-len(END_BLOCK) :])[-len(END_BLOCK) :]
        return len(data)


def _decompress(
    raw: _Rewound, compression: Compression, name: str, mapper: Mapper
) -> Iterator[bytes]:
    cure, blocks = "download or copy it again", _inflated(raw, compression, mapper)
    try:
        yield from filter(None, blocks)
    except EOFError as error:
        raise DataError(f"{name}: the compressed file is cut off; {cure}") from error
    except Exception as error:  # each codec has exceptions of its own
        raise DataError(f"{name}: the compressed file is damaged ({error}); {cure}") from error
    # Some sequencers write none, but so does a file look that is cut between two blocks.
    if raw.is_bgzip and raw.last_bytes != END_BLOCK:
        notice(f"{name} lacks the end block of bgzip; if it may have been cut off, {cure}")


def _inflated(raw: _Rewound, compression: Compression, mapper: Mapper) -> Iterator[bytes]:
    if raw.is_bgzip and mapper is not map:
        blocks = BgzfBlocks(plain_blocks(cast(BinaryIO, raw)), BLOCK_BYTES)
        yield from mapper(inflate, blocks)
        if not blocks.rest:
            return
        # Plain gzip may follow, or padding, or a block that is cut off.
        raw = _Rewound(END_BLOCK + blocks.rest, cast(BinaryIO, raw))
    from xopen import xopen  # slow to import, and plain files do without it

    buffered = cast(Any, io.BufferedReader(raw, BLOCK_BYTES))
    with xopen(buffered, "rb", threads=0, format=compression) as file:
        yield from iter(lambda: file.read(BLOCK_BYTES), b"")


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKED_ENCODINGS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[0:16:2], head[1:16:2]
    if odd and all(even) and not any(odd):
        return "utf-16-le"
    return "utf-16-be" if odd and all(odd) and not any(even) else None


def _transcode(blocks: Iterable[bytes], encoding: str, name: str) -> Iterator[bytes]:
    try:
        for text in codecs.iterdecode(blocks, encoding):
            yield text.encode()
    except UnicodeError as error:
        raise DataError(
            f"{name} is binary, or damaged {encoding} text; save it as UTF-8"
        ) from error


def _require_text(head: bytes, name: str) -> None:
    for magic, description in _NOT_TEXT.items():
        if head.startswith(magic):
            raise DataError(f"{name} is {description}")
    start = head[:4096]
    if b"\0" in start or sum(map(start.count, range(1, 9))) > 1 + len(start) // 100:
        raise DataError(f"{name} is a binary file, not text; check that it is the right file")
