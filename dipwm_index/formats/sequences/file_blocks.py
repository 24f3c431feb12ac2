"""Read `SequenceFiles` in blocks: whole, or cut to their regions."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from dipwm_index.errors import DataError, muted_notices, notice, some_of
from dipwm_index.formats.regions.record_names import match_regions, parts_to_keep
from dipwm_index.formats.regions.regions import MAX_POSITION, Regions
from dipwm_index.formats.sequences import cutting
from dipwm_index.formats.sequences.blocks import HARD_MASK, SequenceBlock, to_blocks
from dipwm_index.formats.sequences.genome import Genome, JoinedGenomes
from dipwm_index.formats.sequences.headers import place_by_header
from dipwm_index.formats.sequences.opening import open_genome, open_sequences
from dipwm_index.formats.sequences.sequence_files import SequenceFiles
from dipwm_index.formats.streams import Mapper, Source, source_name
from dipwm_index.kernels.arrays import Ints

_Cutter = Callable[[Genome, Regions], Iterator[SequenceBlock]]


def read_files(
    files: SequenceFiles,
    *,
    each_region: bool = False,
    joined: bool = False,
    both_strands: bool = True,
    longest: int = MAX_POSITION,
    flank: int = 0,
    mapper: Mapper = map,
) -> Iterator[SequenceBlock]:
    """Regions that overlap are `joined`, or with `each_region` stay as and where they are.

    The hits that are sought lie on one strand or on both, and none is longer than the `longest`.
    A `flank` of letters on each side of a region is read too, though no hit may lie there.
    """

    def cut(genome: Genome, regions: Regions) -> Iterator[SequenceBlock]:
        if each_region or files.per_region:
            return cutting.cut_each(genome, regions, flank)
        regions = replace(regions, stranded=regions.stranded and not both_strands)
        if joined:
            return cutting.cut_joined(genome, regions)
        return cutting.cut_without_repeats(genome, regions, longest, flank)

    if files.parsed_regions:
        blocks = _cut(files, cut, files.parsed_regions.padded(flank), mapper)
    else:
        blocks = chain.from_iterable(
            _read_whole(source, files.header_coordinates, mapper) for source in files.sources
        )
    yield from _masked(files, blocks)


def read_with_flanks(files: SequenceFiles) -> Iterator[SequenceBlock]:
    """For each region three records: as many bases before it, its own, and as many after it."""

    def cut(genome: Genome, regions: Regions) -> Iterator[SequenceBlock]:
        return cutting.cut_each(genome, regions.with_flanks())

    blocks = _cut(files, cut, files.parsed_regions.with_flanks(), map)
    return _masked(files, blocks)


def read_on_genome(
    files: SequenceFiles, stack: ExitStack
) -> tuple[Iterator[SequenceBlock], Genome, Regions]:
    """A record for each region; the whole genome, which stays open; and the regions on it."""
    genomes = [open_genome(source, stack) for source in files.sources]
    placed = list(map(partial(_place, files), genomes, files.sources))
    _tell_of_unmatched(files.parsed_regions, placed)
    regions = [found.regions for found in placed]
    blocks = chain.from_iterable(map(cutting.cut_each, genomes, regions))
    return (
        _masked(files, blocks),
        JoinedGenomes(genomes),
        sum(regions[1:], regions[0]),
    )


def read_other_regions(files: SequenceFiles, genome: Genome) -> Iterator[SequenceBlock]:
    """A record for each region that the list of genes leaves out, if the genome has its place."""
    assert files.chosen.others is not None
    with muted_notices():
        _, others = match_regions(
            genome.lengths, files.chosen.others, files.aliases, "", widened=True
        )
    blocks = cutting.cut_each(genome, others)
    return _masked(files, blocks)


def _masked(files: SequenceFiles, blocks: Iterator[SequenceBlock]) -> Iterator[SequenceBlock]:
    if not files.skip_masked:
        return blocks
    return (SequenceBlock(bytes(b.text).translate(HARD_MASK), b.records) for b in blocks)


def _read_whole(
    source: Source, header_coordinates: bool, mapper: Mapper
) -> Iterator[SequenceBlock]:
    with ExitStack() as stack:
        content = open_sequences(source, stack, mapper)
        if not isinstance(content, Iterator):
            content = cutting.every_record(content)
        if header_coordinates:
            content = to_blocks(place_by_header(content, source_name(source)))
        yield from content


def _cut(
    files: SequenceFiles, cut: _Cutter, needed: Regions, mapper: Mapper
) -> Iterator[SequenceBlock]:
    """`needed` is all that `cut` may fetch."""
    placed = []
    for source in files.sources:
        with ExitStack() as stack:
            genome = open_genome(source, stack, parts_to_keep(needed, files.aliases), mapper)
            placed.append(_place(files, genome, source))
            yield from cut(genome, placed[-1].regions)
    _tell_of_unmatched(files.parsed_regions, placed)


class _Placed(NamedTuple):
    """The regions that lie on the records of one source, under their names."""

    places: Ints
    regions: Regions
    example_name: bytes


def _place(files: SequenceFiles, genome: Genome, source: Source) -> _Placed:
    regions, name = files.parsed_regions, source_name(source)
    widened = bool(files.options.width or files.options.promoters)
    found = match_regions(genome.lengths, regions, files.aliases, name, widened=widened)
    if len(found[0]) < len(regions):
        genome.confirm_names()
    return _Placed(*found, next(iter(genome.lengths), b""))


def _tell_of_unmatched(regions: Regions, placed: list[_Placed]) -> None:
    unmatched = np.ones(len(regions), bool)
    unmatched[np.concatenate([found.places for found in placed])] = False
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
