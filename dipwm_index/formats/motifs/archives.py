"""The motif files in a folder, or in a tar or ZIP archive, which is read in memory."""

import io
import os
import tarfile
import zlib
from collections.abc import Container, Iterator
from pathlib import Path, PurePath
from posixpath import dirname, join, normpath
from stat import S_ISLNK

from dipwm_index.errors import DataError, notice, some_of
from dipwm_index.formats.streams import compression_of, read_whole

#: For a file, and for all of an archive, once decompressed.
MAX_MOTIF_BYTES = 64 << 20
MAX_MEMBERS = 100_000

_ZIP_STARTS, _ZIP_MEMBER = (b"PK\x03\x04", b"PK\x05\x06"), b"PK\x01\x02"
_OFFICE_MEMBERS = {"[Content_Types].xml", "META-INF/manifest.xml"}
#: What HOCOMOCO, CIS-BP and HOMER put beside their motifs.
_ASIDE_NAMES = ("README", "LICEN", "TF_INFORMATION", "RBP_INFORMATION", "ESCORES", "ZSCORES")
#: Of those, the ones that give CIS-BP's motifs their genes; and JASPAR's for its TFFMs.
_GENE_TABLES = (
    *(f"{kind}_INFORMATION{end}." for kind in ("TF", "RBP") for end in ("", "_ALL_MOTIFS")),
    "TFFM_TABLE.",
)
_MAX_LINKS, _MAX_LINK_BYTES = 20, 4096
_ASIDE_SUFFIXES = (".thr", ".png", ".jpg", ".svg", ".eps", ".pdf", ".html")

_Members = Iterator[tuple[str, bytes]]


def files_in(path: Path) -> list[Path]:
    """Through links too. One that leads nowhere is listed, and so is a folder that is locked."""
    if not path.is_dir():
        return [path]
    found, seen = list[Path](), set[Path]()
    walk = os.walk(path, onerror=lambda error: found.append(Path(error.filename)), followlinks=True)
    for top, folders, names in walk:
        if (real := Path(top).resolve()) in seen:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not _is_hidden(name))
        files = (Path(top, name) for name in names if not _is_aside(PurePath(name)))
        found.extend(file for file in files if file.is_file() or not file.exists())
        _require_room(str(path), members=max(len(found), len(seen)))
    return sorted(found, key=lambda file: file.parts)  # on Windows, paths would sort without case


def is_gene_table(path: PurePath) -> bool:
    return path.name.upper().startswith(_GENE_TABLES)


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


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "__MACOSX")) and name != ".."


def _is_aside(path: PurePath) -> bool:
    """Whether this is one of the files that lie beside motifs without being any."""
    named = path.name.upper().startswith(_ASIDE_NAMES) and not is_gene_table(path)
    return any(map(_is_hidden, path.parts)) or named or path.suffix.lower() in _ASIDE_SUFFIXES


def _followed(
    names: list[str], links: dict[str, str], files: Container[str], source: str
) -> Iterator[tuple[str, str]]:
    """The members that may hold motifs, each with the file that has its content.

    A link is followed inside the archive alone. Names are looked up in their normal form.
    """
    lost = []
    for name in (name for name in names if not _is_aside(PurePath(name))):
        target = normpath(name)
        for _ in range(_MAX_LINKS):
            target = links.get(target, target)
        if target in files:
            yield name, target
        else:
            lost.append(name)
    if lost:
        notice(f"{source}: skipped links that lead to no file in it: {some_of(lost)}")


def _link_target(link: str, text: str) -> str:
    return normpath(join(dirname(link), text))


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
            names, files, links = [], {}, {}
            for count, member in enumerate(archive, 1):
                _require_room(source, members=count)
                if member.isfile():
                    files[normpath(member.name)] = member
                elif member.issym() or member.islnk():
                    base = member.name if member.issym() else ""
                    links[normpath(member.name)] = _link_target(base, member.linkname)
                else:
                    continue
                names.append(member.name)
            # tarfile takes a missing or damaged header for the end, which is a block of zeros.
            if content[archive.offset : archive.offset + tarfile.BLOCKSIZE] != bytes(512):
                raise tarfile.ReadError
            for name, target in _followed(names, links, files, source):
                # A sparse member can claim far more than the archive holds.
                _require_room(source, size=files[target].size)
                if file := archive.extractfile(files[target]):
                    yield name, file.read()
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

            def read(member: zipfile.ZipInfo) -> bytes:
                # zipfile does not bound the memory that its other methods take.
                usual = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
                if not usual or member.flag_bits & 1:
                    raise DataError(
                        f"{source} has a password or an unusual compression; unpack it, "
                        "and pass the folder"
                    )
                _require_room(source, size=member.file_size)
                with archive.open(member) as file:
                    return file.read(member.file_size + 1)

            members = [member for member in archive.infolist() if not member.filename.endswith("/")]
            files, links = {}, {}
            for member in members:
                if S_ISLNK(member.external_attr >> 16) and member.file_size < _MAX_LINK_BYTES:
                    text = read(member).decode(errors="replace")
                    links[normpath(member.filename)] = _link_target(member.filename, text)
                else:
                    files[normpath(member.filename)] = member
            wanted = list(_followed([member.filename for member in members], links, files, source))
            _require_room(source, size=sum(files[target].file_size for _, target in wanted))
            yield from ((name, read(files[target])) for name, target in wanted)
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError) as error:
        raise _damaged(source) from error
