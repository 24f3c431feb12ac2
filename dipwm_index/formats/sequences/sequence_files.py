"""Sequence files as the scanner's input."""

import os
import string
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import BinaryIO, NamedTuple, cast

import numpy as np

from dipwm_index.errors import DataError, UsageError, muted_notices, notice, some_of
from dipwm_index.formats.data_frames import as_source
from dipwm_index.formats.regions.choice import Genes, Promoters, RegionFile, RegionOptions
from dipwm_index.formats.regions.record_names import Aliases, match_regions, parts_to_keep
from dipwm_index.formats.regions.regions import MAX_POSITION, Regions
from dipwm_index.formats.sequences import cutting
from dipwm_index.formats.sequences.blocks import SequenceBlock, to_blocks
from dipwm_index.formats.sequences.detect import read_text
from dipwm_index.formats.sequences.faidx import IndexedGenome, has_faidx
from dipwm_index.formats.sequences.genome import (
    Genome,
    JoinedGenomes,
    Parts,
    SpooledGenome,
    every_part,
)
from dipwm_index.formats.sequences.headers import place_by_header
from dipwm_index.formats.sequences.memory import InMemory
from dipwm_index.formats.sequences.twobit import TwoBitGenome, is_twobit
from dipwm_index.formats.streams import (
    Mapper,
    Source,
    file_path,
    open_source,
    read_blocks,
    source_name,
)
from dipwm_index.kernels.arrays import Ints

_HARD_MASK = bytes.maketrans(string.ascii_lowercase.encode(), b"N" * 26)
_Cutter = Callable[[Genome, Regions], Iterator[SequenceBlock]]


class SequenceFiles:
    """FASTA, FASTQ or 2bit files, compressed or not, and which parts of them to scan.

    Each source is a path, `"-"` for standard input, or an open binary file. `regions` is a file or
    a DataFrame of regions, whose `coordinates` are `0-based` or `1-based` if its format does not
    say; `region` is one or more of `"chr20:1,000-2,000"`, 1-based and inclusive. `width` takes so
    many bases around each one's summit or middle, and `per_region` gives each its own hits, under
    its name. `header_coordinates` shifts hits by the `chr:start-end` in record names, and
    `skip_masked` leaves lower case out. With a `genome`, the sources may be the regions on it, or
    none at all. `aliases` is a file of other names for its records.

    `stranded` reads each region on its own strand. `promoters`, such as `(1000, 100)`, takes so
    many bases before and after the 5' end of each gene or region. `genes`, a file or a list of
    names, keeps those alone.
    """

    def __init__(
        self,
        *sources: RegionFile,
        regions: RegionFile | None = None,
        region: str | Iterable[str] = (),
        coordinates: str | None = None,
        width: int | None = None,
        per_region: bool = False,
        header_coordinates: bool = False,
        skip_masked: bool = False,
        genome: Source | None = None,
        aliases: Source | None = None,
        stranded: bool = False,
        promoters: Promoters | None = None,
        genes: Genes | None = None,
    ) -> None:
        if not (sources or genome):
            raise UsageError("no sequence file given; name at least one")
        typed = [region] if isinstance(region, str) else list(region)
        # The fields are for `read_files` and the scanner; only the arguments are public API.
        self.sources: list[Source] = list(map(as_source, sources))
        self.region_files: list[Source] = list(filter(None, [as_source(regions)]))
        # Fail now, not after the files before it have been scanned.
        for source in filter(None, [*self.sources, genome]):
            if (path := file_path(source)) and not path.exists():
                raise DataError(f"cannot read {source}: no such file; check the path")
        self.given = list(filter(None, [*self.sources, *self.region_files, genome, aliases]))
        #: One that is not among the sources, and so can only supply a control.
        self.other_genome = genome
        if genome:
            self._place_on(genome)
        has_regions = bool(self.region_files or typed)
        self.per_region = per_region
        self.header_coordinates = header_coordinates
        self.skip_masked = skip_masked
        if header_coordinates and has_regions:
            raise UsageError(
                "regions have coordinates already; leave out `header_coordinates=True`"
            )
        if per_region and not (has_regions or header_coordinates):
            raise UsageError("`per_region=True` needs regions; pass `regions=FILE` or `region`")
        if aliases and not has_regions:
            notice("`aliases` names the records of regions, and there are none, so it is not used")
        self.aliases = Aliases(aliases)
        self.options = RegionOptions(
            region=typed,
            coordinates=coordinates,
            width=width,
            stranded=stranded,
            promoters=promoters,
            genes=genes,
        )
        self.chosen = self.options.choose(self.region_files, named=per_region)
        self.parsed_regions = self.chosen.regions
        self.given += filter(None, [self.chosen.gene_file])

    def _place_on(self, genome: Source) -> None:
        from dipwm_index.formats.sequences.or_regions import sort_sources  # slow to import

        self.sources, regions = sort_sources(self.sources)
        if regions and (others := [*self.sources, *self.region_files]):
            kind = "sequences" if self.sources else "regions too"
            raise UsageError(
                f"{source_name(regions[0])} holds regions, and {source_name(others[0])} {kind}; "
                "pass one of them"
            )
        self.region_files += regions
        if self.sources in ([], [genome]):
            self.sources, self.other_genome = [genome], None


#: What the Python API takes as sequences.
Sequences = InMemory | os.PathLike[str] | SequenceFiles


def opened(sequences: Sequences) -> InMemory | SequenceFiles:
    return SequenceFiles(sequences) if isinstance(sequences, os.PathLike) else sequences


def files_read(sequences: Sequences) -> list[Source]:
    if isinstance(sequences, SequenceFiles):
        return sequences.given
    return [sequences] if isinstance(sequences, os.PathLike) else []


def region_columns(sequences: Sequences) -> tuple[str, ...]:
    """Those that its hits have besides the usual ones."""
    if not (isinstance(sequences, SequenceFiles) and sequences.per_region):
        return ()
    return ("region", "distance") if sequences.parsed_regions.stranded else ("region",)


def is_stranded(sequences: Sequences) -> bool:
    return isinstance(sequences, SequenceFiles) and sequences.parsed_regions.stranded


def tell_of_short_regions(files: SequenceFiles, lengths: list[int], kind: str = "motif") -> None:
    """`lengths` are the fewest bases in a hit of each motif, or word."""
    regions, longest = files.parsed_regions, max(lengths)
    if short := np.count_nonzero(regions.ends - regions.starts < longest):
        sought = f"the {kind}" if len(lengths) == 1 else f"the longest {kind}"
        cure = "raise `width`" if files.options.width else "`width=N` scans N letters around each"
        cure = "widen `promoters`" if files.options.promoters else cure
        notice(
            f"{short:,} of {len(regions):,} regions are shorter than {sought} ({longest} letters), "
            f"so they hold no hit of it; {cure}"
        )


def tell_of_unused_strands(sequences: Sequences, strand: str) -> None:
    if isinstance(sequences, SequenceFiles):
        sequences.chosen.tell_of_unused_strands(strand)


def tell_of_unused_genome(sequences: Sequences) -> None:
    """For the questions that have no control."""
    if isinstance(sequences, SequenceFiles) and sequences.other_genome:
        notice(f"{source_name(sequences.sources[0])} holds sequences, so `genome` is not used")


def read_files(
    files: SequenceFiles,
    *,
    each_region: bool = False,
    joined: bool = False,
    both_strands: bool = True,
    longest: int = MAX_POSITION,
    mapper: Mapper = map,
) -> Iterator[SequenceBlock]:
    """Regions that overlap are `joined`, or with `each_region` stay as and where they are.

    The hits that are sought lie on one strand or on both, and none is longer than the `longest`.
    """

    def cut(genome: Genome, regions: Regions) -> Iterator[SequenceBlock]:
        if each_region or files.per_region:
            return cutting.cut_each(genome, regions)
        regions = replace(regions, stranded=regions.stranded and not both_strands)
        if joined:
            return cutting.cut_joined(genome, regions)
        return cutting.cut_without_repeats(genome, regions, longest)

    if files.parsed_regions:
        blocks = _cut(files, cut, files.parsed_regions, mapper)
    else:
        blocks = chain.from_iterable(
            _read_whole(source, files.header_coordinates, mapper) for source in files.sources
        )
    yield from map(_hard_masked, blocks) if files.skip_masked else blocks


def read_with_flanks(files: SequenceFiles) -> Iterator[SequenceBlock]:
    """For each region three records: as many bases before it, its own, and as many after it."""

    def cut(genome: Genome, regions: Regions) -> Iterator[SequenceBlock]:
        return cutting.cut_each(genome, regions.with_flanks())

    blocks = _cut(files, cut, files.parsed_regions.with_flanks(), map)
    return map(_hard_masked, blocks) if files.skip_masked else blocks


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
        map(_hard_masked, blocks) if files.skip_masked else blocks,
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
    return map(_hard_masked, blocks) if files.skip_masked else blocks


def _hard_masked(block: SequenceBlock) -> SequenceBlock:
    return SequenceBlock(bytes(block.text).translate(_HARD_MASK), block.records)


def _read_whole(
    source: Source, header_coordinates: bool, mapper: Mapper
) -> Iterator[SequenceBlock]:
    with ExitStack() as stack:
        content = _open(source, stack, mapper)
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


def open_genome(
    source: Source, stack: ExitStack, parts: Parts = every_part, mapper: Mapper = map
) -> Genome:
    """By its index if it has one; else through a scratch copy of these parts."""
    genome = _open(source, stack, mapper, random_access=True)
    if not isinstance(genome, Iterator):
        return genome
    try:
        return SpooledGenome(genome, parts, _scratch(stack))
    except OSError as error:
        raise DataError(
            f"cannot copy {source_name(source)} to a scratch file: {error.strerror}; "
            "index it with `samtools faidx`, or set TMPDIR to a folder with more room"
        ) from error


def _open(
    source: Source, stack: ExitStack, mapper: Mapper, random_access: bool = False
) -> Genome | Iterator[SequenceBlock]:
    name = source_name(source)
    file = stack.enter_context(open_source(source))
    if (path := file_path(source)) and file.seekable():
        head = file.read(18)
        if is_twobit(head):
            return TwoBitGenome(file, name)
        if random_access and has_faidx(path, head):
            return IndexedGenome(file, path)
        file.seek(0)
    blocks = read_blocks(file, name, mapper)
    head = next(blocks, b"")
    if not is_twobit(head):
        return read_text(chain([head], blocks), name)
    # A 2bit file is read out of order, which a pipe or a compressed file does not allow.
    copy = _scratch(stack)
    copy.writelines(chain([head], blocks))
    return TwoBitGenome(copy, name)


def _scratch(stack: ExitStack) -> BinaryIO:
    import tempfile  # slow to import, and seldom needed

    return cast(BinaryIO, stack.enter_context(tempfile.TemporaryFile()))
