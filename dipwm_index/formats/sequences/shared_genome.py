"""A genome that goes to the workers of a cluster as its path, for each to open."""

import os
from contextlib import ExitStack, suppress
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

from dipwm_index.errors import DataError
from dipwm_index.formats.sequences.faidx import IndexedGenome
from dipwm_index.formats.sequences.fasta import only_letters
from dipwm_index.formats.sequences.genome import Genome, Spans
from dipwm_index.formats.sequences.genome_index import mapped_genome
from dipwm_index.formats.sequences.opening import OnWorkers, closed_with, open_indexed
from dipwm_index.formats.streams import FAIDX_SUFFIXES, Source, file_path, is_special_file


class Stamp(NamedTuple):
    """What tells that two computers see the same file, and the same index beside it."""

    path: str
    sizes_and_times: tuple[tuple[int, int], ...]

    @classmethod
    def of(cls, path: str) -> "Stamp":
        found = []
        for suffix in "", *FAIDX_SUFFIXES:
            with suppress(OSError):
                status = Path(path + suffix).stat()
                found.append((status.st_size, status.st_mtime_ns))
        return cls(path, tuple(found))

    def holds(self) -> bool:
        return Stamp.of(self.path) == self and os.access(self.path, os.R_OK)


class SharedGenome(Genome):
    is_shared = True

    def __init__(self, stamp: Stamp, whole: bool) -> None:
        self._stamp, self._whole = stamp, whole

    def __reduce__(self) -> tuple[type["SharedGenome"], tuple[Stamp, bool]]:
        return SharedGenome, (self._stamp, self._whole)

    @cached_property
    def opened(self) -> Genome:
        return _kept_open(self._stamp)

    @property
    def lengths(self) -> dict[bytes, int]:  # type: ignore[override]
        return self.opened.lengths

    def confirm_names(self) -> None:
        self.opened.confirm_names()

    def fetch_each(self, spans: Spans, *, lower_case: bool = True) -> bytes | memoryview:
        text = self.opened.fetch_each(spans, lower_case=lower_case)
        if self._whole and isinstance(self.opened, IndexedGenome) and not only_letters(text):
            raise DataError(
                f"{self._stamp.path} has more than letters in its sequences, so its index is no "
                f"guide to them; delete {self._stamp.path}.fai"
            )
        return text


def shared_genome(
    source: Source, on_workers: OnWorkers, *, whole: bool = False
) -> SharedGenome | None:
    """None unless all can read it at any place; and for the `whole`, as a stream would be."""
    if not (path := file_path(source)) or not path.is_file() or is_special_file(path):
        return None
    shared = SharedGenome(stamp := Stamp.of(str(path.absolute())), whole)
    try:
        genome = _opened(path)
        if not genome or (whole and isinstance(genome, IndexedGenome) and not genome.lists_all()):
            return None
    except DataError:  # the usual reader tells of it, unless it does without the index
        return None
    # The file of an open index may since have been replaced.
    if (mapped := mapped_genome(source)) and mapped.header != getattr(genome, "header", None):
        return None
    shared.opened = genome
    return shared if on_workers(stamp.holds) else None


def _opened(path: Path) -> Genome | None:
    with ExitStack() as stack:
        genome = open_indexed(path, stack)
        return genome and closed_with(genome, stack)


@lru_cache(4)
def _kept_open(stamp: Stamp) -> Genome:
    if not (stamp.holds() and (genome := _opened(Path(stamp.path)))):
        raise DataError(
            f"a Dask worker cannot open {stamp.path}, or it has changed; "
            "give every worker the same file at that path, and try again"
        )
    return genome
