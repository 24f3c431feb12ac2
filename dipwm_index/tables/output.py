"""Write a file so that it appears whole or not at all."""

import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from itertools import chain, islice
from pathlib import Path, PurePath
from typing import BinaryIO, NamedTuple, cast

from dipwm_index.errors import DataError, UsageError
from dipwm_index.formats.bgzf import BgzfWriter
from dipwm_index.formats.streams import Compression, FilePath, Source, source_name
from dipwm_index.tables.escapes import Misreadings

SQLITE_MAGIC = b"SQLite format 3\0"
COMPRESSED_SUFFIXES: dict[str, Compression] = {
    ".gz": "gz",
    ".bgz": "gz",
    ".zst": "zst",
    ".bz2": "bz2",
    ".xz": "xz",
}


class Rendered(NamedTuple):
    text: bytes | bytearray
    #: The names in it that another program would misread.
    misread: list[bytes]


def uncompressed_name(path: PurePath) -> PurePath:
    return path.with_suffix("") if path.suffix.lower() in COMPRESSED_SUFFIXES else path


@contextmanager
def atomic_output(path: FilePath, *, compress: bool = True) -> Iterator[BinaryIO]:
    """A file that replaces `path` on success, compressed as its extension says."""
    compression = COMPRESSED_SUFFIXES.get(Path(path).suffix.lower()) if compress else None
    try:
        with _replacing(Path(path)) as file, _compressing(file, compression) as stream:
            yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        raise DataError(
            f"cannot write {path}: {error.strerror or error}; "
            "check the folder, its permissions and the free space"
        ) from error


def write_rendered(
    output: FilePath | BinaryIO,
    header: bytes,
    parts: Iterator[Rendered],
    inputs: Iterable[Source | None],
    motifs: Iterable[str] = (),
) -> None:
    """To an open file, or to a path that is none of the `inputs`.

    A notice tells of names that would be misread: those of the parts, and any of `motifs`.
    """
    target: AbstractContextManager[BinaryIO]
    if isinstance(output, str | os.PathLike):
        refuse_to_overwrite(output, inputs)
        target = atomic_output(output)
    else:
        target = nullcontext(output)
    misreadings = Misreadings()
    misreadings.add(name.encode() for name in motifs)
    with target as file:
        # Input that cannot be read at all should leave no header behind.
        first = list(islice(parts, 1))
        file.write(header)
        for part in chain(first, parts):
            file.write(part.text)
            misreadings.add(part.misread)
    misreadings.tell()


def refuse_to_overwrite(path: FilePath, inputs: Iterable[Source | None]) -> None:
    """Raise if `path` is one of `inputs`, under any name, or any index."""
    target = _status(path)
    if target is None or not stat.S_ISREG(target.st_mode):
        return
    for source in filter(None, inputs):
        status = _status(sys.stdin.buffer if source == "-" else source)
        if status and os.path.samestat(status, target):
            raise UsageError(
                f"the output {path} would overwrite {source_name(source)}, which this command "
                "reads; choose another name"
            )
    with suppress(OSError), Path(path).open("rb") as file:
        if file.read(len(SQLITE_MAGIC)) == SQLITE_MAGIC:
            raise UsageError(f"the output {path} would overwrite a database; choose another name")


def check_in_advance(path: FilePath, inputs: Iterable[Source | None]) -> None:
    """Raise now what writing would raise only after long work."""
    refuse_to_overwrite(path, inputs)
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
def _replacing(path: Path) -> Iterator[BinaryIO]:
    # A device or a pipe, such as /dev/null, must stay what it is.
    if (path.exists() and not path.is_file()) or path.parent in (Path("/dev"), Path("/dev/fd")):
        with path.open("ab") as file:
            yield file
        return
    path = path.resolve()
    partial = path.with_name(f".{path.name[:100]}.{os.urandom(4).hex()}.partial")
    try:
        with partial.open("xb") as file:
            yield file
        if path.exists():
            partial.chmod(path.stat().st_mode)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


@contextmanager
def _compressing(file: BinaryIO, kind: Compression | None) -> Iterator[BinaryIO]:
    if kind is None:
        yield file
    elif kind == "gz":
        yield cast(BinaryIO, writer := BgzfWriter(file))
        writer.finish()
    else:
        from xopen import xopen  # slow to import, and plain files do without it

        with xopen(file, "wb", threads=0, format=kind) as stream:
            yield stream
