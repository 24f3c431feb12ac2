"""Read peaks, a control or the peaks' flanks into memory, within the limits."""

import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import compress, pairwise
from math import inf
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from dipwm_index.errors import DataError, UsageError
from dipwm_index.formats.data_frames import DataFrame
from dipwm_index.formats.regions.regions import Regions
from dipwm_index.formats.sequences.blocks import SEPARATOR, SequenceBlock
from dipwm_index.formats.sequences.file_blocks import (
    read_files,
    read_on_genome,
    read_other_regions,
    read_with_flanks,
)
from dipwm_index.formats.sequences.genome import Genome
from dipwm_index.formats.sequences.memory import InMemory, read_memory
from dipwm_index.formats.sequences.opening import open_genome
from dipwm_index.formats.sequences.sequence_files import SequenceFiles, Sequences, files_read
from dipwm_index.formats.streams import Source, source_name
from dipwm_index.kernels.arrays import Ints
from dipwm_index.kernels.letters import PLAIN_LETTERS, other_strand

#: Here a `str` is a path, since one sequence is no set of peaks.
Peaks = Sequences

#: The limits of the peaks, and of a control.
FEWEST = 30
MAX_PEAK_LENGTH = 1_000_000
MAX_SEQUENCES = 2_000_000
MAX_PEAK_BASES = 250_000_000

_PLAIN = PLAIN_LETTERS.replace(SEPARATOR, b"N")


@dataclass(frozen=True)
class Sample:
    #: For messages.
    name: str
    #: In capitals, with N for any unknown letter.
    sequences: list[bytes]
    files: list[Source]
    #: The place of each among all that were read.
    rows: Ints

    @classmethod
    def of(cls, name: str, sequences: list[bytes], files: list[Source]) -> Self:
        return cls(name, sequences, files, np.arange(len(sequences)))

    def select(self, kept: NDArray[np.bool_]) -> Self:
        return replace(self, sequences=list(compress(self.sequences, kept)), rows=self.rows[kept])


class ControlGenome(NamedTuple):
    """What a control is drawn from."""

    name: str
    genome: Genome
    #: Those of the peaks, if they were cut from it.
    regions: Regions
    #: Whether lower case is left out.
    masked: bool


def open_sample(given: Peaks, role: str) -> tuple[str, Iterator[SequenceBlock], list[Source]]:
    """Its name for messages, its blocks with a record for each region, and the files read."""
    if not isinstance(given := on_genome(given, None), SequenceFiles):
        return role, read_memory(given), []
    return _name_of(given), read_files(given, each_region=True), files_read(given)


def on_genome(given: Peaks, genome: Source | None) -> InMemory | SequenceFiles:
    """A path may hold sequences, or regions on the genome; a DataFrame, only the latter."""
    if isinstance(given, str | os.PathLike) or (genome and isinstance(given, DataFrame)):
        return SequenceFiles(given, genome=genome)
    return given


def read_sample(given: Peaks, role: str) -> Sample:
    name, blocks, files = open_sample(given, role)
    return Sample.of(name, _peaks_in(blocks, name), files)


def read_peaks_and_genome(
    given: Peaks, genome: Source | None, stack: ExitStack
) -> tuple[Sample, ControlGenome | None]:
    """With the genome that is named, or else the one that the peaks are regions of, if any."""
    masked = isinstance(given, SequenceFiles) and given.skip_masked
    if isinstance(given, SequenceFiles):
        genome = genome or given.other_genome
        if given.parsed_regions and (
            not genome or given.sources == [genome] or given.chosen.others
        ):
            name, (blocks, whole, regions) = _name_of(given), read_on_genome(given, stack)
            peaks = Sample.of(name, _peaks_in(blocks, name), files_read(given))
            return peaks, ControlGenome(_sources_of(given), whole, regions, masked)
    peaks = read_sample(given, "the peaks")
    if not genome:
        return peaks, None
    whole = open_genome(genome, stack)
    return peaks, ControlGenome(source_name(genome), whole, Regions.of(()), masked)


def read_other_genes(given: Peaks, genome: ControlGenome | None) -> Sample | None:
    """The regions that a list of genes leaves out, if the listed ones are on this genome."""
    if not (isinstance(given, SequenceFiles) and genome and genome.regions):
        return None
    if given.chosen.others is None:
        return None
    name = f"the other {_kind_of(given)}"
    return Sample.of(name, _peaks_in(read_other_regions(given, genome.genome), name), [])


def read_peaks_and_flanks(given: Peaks) -> tuple[Sample, Sample]:
    if not isinstance(given, SequenceFiles) or not given.parsed_regions:
        raise UsageError("`flanks=True` needs a genome and the peaks on it; pass `regions=FILE`")
    name = _name_of(given)
    trios = _peaks_in(read_with_flanks(given), name)
    peaks = trios[1::3]
    # At the end of a chromosome a flank may be cut short.
    flanks = [
        text for n, text in enumerate(trios) if n % 3 != 1 and len(text) == len(peaks[n // 3])
    ]
    return Sample.of(name, peaks, files_read(given)), Sample.of("the peaks' flanks", flanks, [])


def _peaks_in(blocks: Iterable[SequenceBlock], source: str) -> list[bytes]:
    cure = "keep the strongest peaks, or cut them with `width`"
    return gathered(
        blocks,
        source,
        count=MAX_SEQUENCES,
        letters=MAX_PEAK_BASES,
        longest=MAX_PEAK_LENGTH,
        cure=cure,
    )


def gathered(
    blocks: Iterable[SequenceBlock],
    source: str,
    *,
    count: int,
    letters: int,
    longest: float = inf,
    cure: str,
) -> list[bytes]:
    """The sequences in plain letters, each on its own strand. The cure is for the first limits."""
    parts, size = list[bytes](), 0
    starts, names, minus = list[int](), list[bytes](), list[int]()
    for block in blocks:
        unchecked = max(0, len(starts) - 1)
        if block.records.minus is not None:
            minus += (np.flatnonzero(block.records.minus) + len(starts)).tolist()
        starts += (block.records.starts + size).tolist()
        names += block.records.names
        parts.append(bytes(block.text).translate(_PLAIN))
        size += len(block.text)
        if len(long := np.flatnonzero(np.diff([*starts[unchecked:], size + 1]) > longest + 1)):
            name = names[unchecked + long[0]].decode()
            raise DataError(
                f'{source}: "{name}" has over {longest:,} letters, which is no peak; '
                "with a genome, pass `regions=FILE`, and `width=N` to cut long regions, "
                "or `promoters` for genes"
            )
        if size - len(starts) > letters or len(starts) > count:
            raise DataError(f"{source} has over {count:,} sequences or {letters:,} letters; {cure}")
    text = b"".join(parts)
    parts.clear()
    sequences = [text[start : end - 1] for start, end in pairwise([*starts, size + 1])]
    for row in minus:
        sequences[row] = other_strand(sequences[row])
    return sequences


def _kind_of(files: SequenceFiles) -> str:
    return "promoters" if files.options.promoters else "regions"


def _sources_of(files: SequenceFiles) -> str:
    return ", ".join(map(source_name, files.sources))


def _name_of(files: SequenceFiles) -> str:
    if not files.parsed_regions:
        return _sources_of(files)
    regions = ", ".join(map(source_name, files.region_files)) or "regions"
    listed = "listed " * (files.chosen.others is not None)
    if listed or files.options.promoters:
        regions = f"the {listed}{_kind_of(files)} of {regions}"
    return f"{regions} on {_sources_of(files)}"
