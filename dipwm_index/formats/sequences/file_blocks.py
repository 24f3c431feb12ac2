"""Read `SequenceFiles` in blocks: whole, or cut to their regions."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import cache, partial
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dipwm_index.errors import DataError, muted_notices, notice, some_of
from dipwm_index.formats.regions.record_names import match_regions, parts_to_keep
from dipwm_index.formats.regions.regions import MAX_POSITION, Regions
from dipwm_index.formats.sequences import cutting
from dipwm_index.formats.sequences.blocks import SequenceBlock, hard_masked, to_blocks
from dipwm_index.formats.sequences.cutting import Cuts
from dipwm_index.formats.sequences.genome import Genome, JoinedGenomes
from dipwm_index.formats.sequences.headers import place_by_header
from dipwm_index.formats.sequences.opening import (
    NO_HELP,
    ReadingHelp,
    closed_with,
    open_genome,
    open_sequences,
)
from dipwm_index.formats.sequences.sequence_files import SequenceFiles
from dipwm_index.formats.streams import Source, source_name

_Cutter = Callable[[Genome, Regions], Cuts]
#: Letters that have been read, or that are left for each thread to read.
Part = SequenceBlock | Cuts


def read_files(
    files: SequenceFiles, *, each_region: bool = False, help: ReadingHelp = NO_HELP
) -> Iterator[SequenceBlock]:
    return _read(read_parts(files, each_region=each_region, help=help))


def read_parts(
    files: SequenceFiles,
    *,
    each_region: bool = False,
    joined: bool = False,
    both_strands: bool = True,
    longest: int = MAX_POSITION,
    flank: int = 0,
    help: ReadingHelp = NO_HELP,
) -> Iterator[Part]:
    """Regions that overlap are `joined`, or with `each_region` stay as and where they are.

    The hits that are sought lie on one strand or on both, and none is longer than the `longest`.
    A `flank` of letters on each side of a region is read too, though no hit may lie there.
    """

    def cut(genome: Genome, regions: Regions) -> Cuts:
        if each_region or files.per_region:
            return cutting.cut_each(genome, regions, flank)
        regions = replace(regions, stranded=regions.stranded and not both_strands)
        if joined:
            return cutting.cut_joined(genome, regions)
        return cutting.cut_without_repeats(genome, regions, longest, flank)

    parts: Iterator[Part]
    if files.parsed_regions:
        parts = _cut(files, cut, files.parsed_regions.padded(flank), help)
    else:
        parts = chain.from_iterable(
            _read_whole(source, files.header_coordinates, help) for source in files.sources
        )
    yield from _masked(files, parts)


def read_with_flanks(files: SequenceFiles) -> Iterator[SequenceBlock]:
    """For each region three records: as many bases before it, its own, and as many after it."""

    def cut(genome: Genome, regions: Regions) -> Cuts:
        return cutting.cut_each(genome, regions.with_flanks())

    parts = _cut(files, cut, files.parsed_regions.with_flanks(), NO_HELP)
    return _read(_masked(files, parts))


def read_on_genome(
    files: SequenceFiles, stack: ExitStack
) -> tuple[Iterator[SequenceBlock], Genome, Regions]:
    """A record for each region; the whole genome, which stays open; and the regions on it."""
    genomes = [open_genome(source, stack) for source in files.sources]
    placed = list(map(partial(_place, files), genomes, files.sources))
    _tell_of_unmatched(files.parsed_regions, placed)
    regions = [found.regions for found in placed]
    blocks = _read(_masked(files, map(cutting.cut_each, genomes, regions)))
    return blocks, JoinedGenomes(genomes), sum(regions[1:], regions[0])


def read_other_regions(files: SequenceFiles, genome: Genome) -> Iterator[SequenceBlock]:
    """A record for each region that the list of genes leaves out, if the genome has its place."""
    assert files.chosen.others is not None
    with muted_notices():
        _, others = match_regions(
            genome.lengths, files.chosen.others, files.aliases, "", widened=True
        )
    return _read(_masked(files, [cutting.cut_each(genome, others)]))


def _read(parts: Iterable[Part]) -> Iterator[SequenceBlock]:
    return chain.from_iterable(part if isinstance(part, Cuts) else [part] for part in parts)


def _masked(files: SequenceFiles, parts: Iterable[Part]) -> Iterator[Part]:
    for part in parts:
        if isinstance(part, Cuts):
            part.skip_masked = files.skip_masked
        elif files.skip_masked:
            part = SequenceBlock(hard_masked(part.text), part.records)
        yield part


def _read_whole(source: Source, header_coordinates: bool, help: ReadingHelp) -> Iterator[Part]:
    with ExitStack() as stack:
        shared = not header_coordinates and _shared(source, help, whole=True)
        content = shared or open_sequences(source, stack, help)
        if header_coordinates:
            blocks = content if isinstance(content, Iterator) else cutting.every_record(content)
            yield from to_blocks(place_by_header(blocks, source_name(source)))
        elif isinstance(content, Iterator):
            yield from content
        else:
            yield cutting.every_record(closed_with(content, stack))


def _cut(
    files: SequenceFiles,
    cut: _Cutter,
    needed: Regions,
    help: ReadingHelp,
) -> Iterator[Cuts]:
    """`needed` is all that `cut` may fetch."""
    placed, kept = [], cache(partial(parts_to_keep, needed, files.aliases))
    for source in files.sources:
        with ExitStack() as stack:
            shared = _shared(source, help, whole=False)
            genome = shared or open_genome(source, stack, lambda name: kept()(name), help)
            placed.append(_place(files, closed_with(genome, stack), source))
            yield cut(genome, placed[-1].regions)
    _tell_of_unmatched(files.parsed_regions, placed)


def _shared(source: Source, help: ReadingHelp, *, whole: bool) -> Genome | None:
    if not help.on_workers:
        return None
    from dipwm_index.formats.sequences.shared_genome import shared_genome  # seldom needed

    return shared_genome(source, help.on_workers, whole=whole)


class _Placed(NamedTuple):
    """The regions that lie on the records of one source, under their names."""

    matched: NDArray[np.bool_]
    regions: Regions
    example_name: bytes


def _place(files: SequenceFiles, genome: Genome, source: Source) -> _Placed:
    regions, name = files.parsed_regions, source_name(source)
    widened = bool(files.options.width or files.options.promoters)
    found = match_regions(genome.lengths, regions, files.aliases, name, widened=widened)
    if not found[0].all():
        genome.confirm_names()
    return _Placed(*found, next(iter(genome.lengths), b""))


def _tell_of_unmatched(regions: Regions, placed: list[_Placed]) -> None:
    unmatched = np.ones(len(regions), bool)
    for found in placed:
        unmatched &= ~found.matched
    left = regions.select(unmatched)
    names = some_of([name.decode() for name in dict.fromkeys(left.name_of_each())])
    if len(left) == len(regions):
        raise DataError(
            f"no region matches a record: the regions are on {names}, "
            f'but records have names like "{placed[-1].example_name.decode()}"; '
            "`aliases=FILE` can say which are the same"
        )
    if left:
        notice(f"{len(left):,} of {len(regions):,} regions match no record; they are on {names}")
