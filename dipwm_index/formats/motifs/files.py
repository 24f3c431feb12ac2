"""Gather motifs from files, folders and archives."""

import io
import tarfile
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePath

import numpy as np

from dipwm_index.errors import DataError, notice
from dipwm_index.formats.motifs.annotation import is_annotation
from dipwm_index.formats.motifs.parse import MotifParser
from dipwm_index.formats.streams import FilePath, read_whole
from dipwm_index.motif.matrix import Motif

#: For a file, and for all of an archive, once decompressed.
MAX_MOTIF_BYTES = 64 << 20


def read_motifs(
    paths: Iterable[FilePath],
    *,
    kind: str | None = None,
    orientation: str | None = None,
    skipped: list[str] | None = None,
) -> list[Motif]:
    """The motifs in `paths`, each once, by name.

    A bad file raises an error, unless there is a list `skipped` to take its message.
    """
    gatherer = _Gatherer(MotifParser(kind, orientation), skipped)
    paths = [Path(path) for path in paths]
    for path in paths:
        if not path.exists():
            raise DataError(f"cannot read {path}: no such file or folder; check the path")
        for file in files_in(path):
            gatherer.add(file, str(file), in_collection=file != path)
    gatherer.parser.report_assumptions()
    if not gatherer.motifs:
        raise DataError(f"found no motif in {', '.join(map(str, paths))}; check the path")
    return [motif for _, (motif, _) in sorted(gatherer.motifs.items())]


def read_archive(content: bytes, source: str) -> list[Motif]:
    """The motifs in a file or an archive that is in memory."""
    gatherer = _Gatherer(MotifParser(), None)
    gatherer.add(io.BytesIO(content), source, in_collection=False)
    if not gatherer.motifs:
        raise DataError(f"found no motif in {source}")
    return [motif for motif, _ in gatherer.motifs.values()]


class _Gatherer:
    def __init__(self, parser: MotifParser, skipped: list[str] | None) -> None:
        self.parser = parser
        self.motifs: dict[str, tuple[Motif, str]] = {}
        self._skipped = skipped

    def add(self, file: Path | io.BytesIO, source: str, in_collection: bool) -> None:
        try:
            content = read_whole(file, MAX_MOTIF_BYTES, source)
            if content[257:262] == b"ustar" and not (in_collection and not isinstance(file, Path)):
                for name, member in _members(content, source):
                    self.add(io.BytesIO(member), f"{source}/{name}", in_collection=True)
            elif not (in_collection and is_annotation(content)):
                self._keep(self.parser.parse(content, source), source)
        except DataError as error:
            if self._skipped is None:
                raise
            self._skipped.append(str(error))
            notice(f"skipped {error}")

    def _keep(self, motifs: list[Motif], source: str) -> None:
        """Keep all of a file's motifs, or none."""
        new: dict[str, tuple[Motif, str]] = {}
        for motif in motifs:
            twin, place = new.setdefault(motif.name, self.motifs.get(motif.name, (motif, source)))
            if not np.array_equal(twin.weights, motif.weights):
                raise DataError(
                    f"{source}: {motif.name} is also the name of another matrix in {place}; "
                    "rename or remove one"
                )
        self.motifs |= new


def files_in(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    found = (file for file in path.rglob("*") if not _is_aside(file.relative_to(path)))
    return sorted(file for file in found if file.is_file())


def _is_aside(path: PurePath) -> bool:
    """Whether this is one of the files that lie beside motifs without being any."""
    hidden = any(part.startswith((".", "__MACOSX")) and part != ".." for part in path.parts)
    return hidden or path.name.upper().startswith(("README", "LICEN")) or path.suffix == ".thr"


def _members(content: bytes, source: str) -> Iterator[tuple[str, bytes]]:
    room = MAX_MOTIF_BYTES
    try:
        with tarfile.open(fileobj=io.BytesIO(content), mode="r:") as archive:
            for member in archive:
                if not member.isfile() or _is_aside(PurePath(member.name)):
                    continue
                # A sparse member can claim far more than the archive holds.
                room -= member.size
                if room < 0:
                    raise DataError(
                        f"{source} holds more than {MAX_MOTIF_BYTES >> 20} MiB; split it"
                    )
                if file := archive.extractfile(member):
                    yield member.name, file.read()
            # tarfile takes a missing or damaged header for the end, which is a block of zeros.
            if content[archive.offset : archive.offset + tarfile.BLOCKSIZE] != bytes(512):
                raise tarfile.ReadError
    except (tarfile.TarError, ValueError, OverflowError) as error:
        raise DataError(f"{source}: the archive is cut off or damaged; copy it again") from error
