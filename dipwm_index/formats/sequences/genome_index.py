"""A genome's index, kept open for many questions."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Self

from dipwm_index.errors import DataError, UsageError
from dipwm_index.formats.sequences.index_header import Section, is_genome_index
from dipwm_index.formats.sequences.packed_genome import PackedGenome
from dipwm_index.formats.streams import GENOME_MAGIC, FilePath, Source, file_path, open_source


class GenomeIndex(os.PathLike[str]):
    """What `index_genome` makes. It goes wherever a genome's path does; any thread can use it."""

    def __init__(self, path: Path, genome: PackedGenome) -> None:
        self._path = path
        self._genome: PackedGenome | None = genome

    @classmethod
    def open(cls, path: FilePath) -> Self:
        if not (genome := mapped_genome(path := Path(path))):
            with open_source(path):  # which tells of a file that cannot be read
                raise DataError(
                    f"{path} is not a genome index, or it is compressed or damaged; "
                    "make one with `index_genome()`"
                )
        return cls(path, genome)

    def close(self) -> None:
        self._genome = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __fspath__(self) -> str:
        return os.fspath(self._path)

    __str__ = __fspath__

    @property
    def path(self) -> Path:
        return self._path

    @property
    def lengths(self) -> dict[str, int]:
        """By record name, in the order of the genome."""
        return {name.decode(): length for name, length in self._opened().lengths.items()}

    def verify(self, *, progress: Callable[[int, int], None] | None = None) -> None:
        """Hold every byte to its checksum, or raise. `progress` is told of megabytes."""
        genome = self._opened()
        for section in Section:
            for done in genome.check(section):
                if progress:
                    progress(done // 10**6, len(genome.content) // 10**6)

    def _opened(self) -> PackedGenome:
        if self._genome is None:
            raise UsageError(f"the genome index {self._path} has been closed; open it again")
        return self._genome


def mapped_genome(source: Source) -> PackedGenome | None:
    """If this is an open index, or the path of one that can be mapped as it lies."""
    if isinstance(source, GenomeIndex):
        return source._opened()  # noqa: SLF001
    with suppress(OSError):
        if (path := file_path(source)) and path.is_file():
            with path.open("rb") as file:
                if is_genome_index(file.read(len(GENOME_MAGIC))):
                    return PackedGenome(file, str(source))
    return None
