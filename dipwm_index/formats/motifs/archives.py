"""The motif files in a folder, or in a tar or ZIP archive, which is read in memory."""

import io
import tarfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePath

from dipwm_index.errors import DataError
from dipwm_index.formats.streams import compression_of, read_whole

#: For a file, and for all of an archive, once decompressed.
MAX_MOTIF_BYTES = 64 << 20
MAX_MEMBERS = 100_000

_ZIP_STARTS, _ZIP_MEMBER = (b"PK\x03\x04", b"PK\x05\x06"), b"PK\x01\x02"
_OFFICE_MEMBERS = {"[Content_Types].xml", "META-INF/manifest.xml"}
#: What HOCOMOCO, CIS-BP and HOMER put beside their motifs.
_ASIDE_NAMES = ("README", "LICEN", "TF_INFORMATION", "RBP_INFORMATION", "ESCORES", "ZSCORES")
_ASIDE_SUFFIXES = (".thr", ".png", ".jpg", ".svg", ".eps", ".pdf", ".html")

_Members = Iterator[tuple[str, bytes]]


def files_in(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    found = (file for file in path.rglob("*") if not _is_aside(file.relative_to(path)))
    return sorted(file for file in found if file.is_file())


def is_archive(content: bytes) -> bool:
    return content.startswith(_ZIP_STARTS) or content[257:262] == b"ustar"


def members_of(content: bytes, source: str) -> list[tuple[str, bytes]]:
    """The path and the decompressed content of each member that may hold motifs."""
    unpack = _unzip if content.startswith(_ZIP_STARTS) else _untar
    members, size = [], 0
    for name, member in unpack(content, source):
        path = f"{source}/{name}"
        if compression_of(member):
            member = read_whole(io.BytesIO(member), MAX_MOTIF_BYTES, path)
        members.append((path, member))
        _require_room(source, size=(size := size + len(member)))
    return members


def _is_aside(path: PurePath) -> bool:
    """Whether this is one of the files that lie beside motifs without being any."""
    hidden = any(part.startswith((".", "__MACOSX")) and part != ".." for part in path.parts)
    named = path.name.upper().startswith(_ASIDE_NAMES)
    return hidden or named or path.suffix.lower() in _ASIDE_SUFFIXES


def _require_room(source: str, *, size: int = 0, members: int = 0) -> None:
    if size > MAX_MOTIF_BYTES:
        limit = f"{MAX_MOTIF_BYTES >> 20} MiB"
        raise DataError(f"{source} unpacks to more than the limit of {limit}; split it")
    if members > MAX_MEMBERS:
        raise DataError(f"{source} has more than the limit of {MAX_MEMBERS:,} members; split it")


def _damaged(source: str) -> DataError:
    return DataError(f"{source}: the archive is cut off or damaged; copy it again")


def _untar(content: bytes, source: str) -> _Members:
    try:
        with tarfile.open(fileobj=io.BytesIO(content), mode="r:") as archive:
            for count, member in enumerate(archive, 1):
                _require_room(source, members=count)
                if member.isfile() and not _is_aside(PurePath(member.name)):
                    # A sparse member can claim far more than the archive holds.
                    _require_room(source, size=member.size)
                    if file := archive.extractfile(member):
                        yield member.name, file.read()
            # tarfile takes a missing or damaged header for the end, which is a block of zeros.
            if content[archive.offset : archive.offset + tarfile.BLOCKSIZE] != bytes(512):
                raise tarfile.ReadError
    except (tarfile.TarError, ValueError, OverflowError) as error:
        raise _damaged(source) from error


def _unzip(content: bytes, source: str) -> _Members:
    import zipfile  # slow to import, and seldom needed

    # zipfile would first make an object of each member, however many there are.
    _require_room(source, members=content.count(_ZIP_MEMBER))
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if _OFFICE_MEMBERS & set(archive.namelist()):
                raise DataError(f"{source} is an Office document; save it as CSV or plain text")
            files = (member for member in archive.infolist() if not member.filename.endswith("/"))
            wanted = [member for member in files if not _is_aside(PurePath(member.filename))]
            _require_room(source, size=sum(member.file_size for member in wanted))
            for member in wanted:
                # zipfile does not bound the memory that its other methods take.
                usual = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
                if not usual or member.flag_bits & 1:
                    raise DataError(
                        f"{source} has a password or an unusual compression; unpack it, "
                        "and pass the folder"
                    )
                with archive.open(member) as file:
                    yield member.filename, file.read(member.file_size + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError) as error:
        raise _damaged(source) from error
