"""Sequence files, and which parts of them count, as the input of a question."""

import os
from collections.abc import Iterable

import numpy as np

from dipwm_index.errors import DataError, UsageError, notice
from dipwm_index.formats.data_frames import as_source
from dipwm_index.formats.regions.choice import Genes, Promoters, RegionFile, RegionOptions
from dipwm_index.formats.regions.record_names import Aliases
from dipwm_index.formats.sequences.genome_index import GenomeIndex, mapped_genome
from dipwm_index.formats.sequences.memory import InMemory
from dipwm_index.formats.sequences.packed_genome import PackedGenome
from dipwm_index.formats.streams import Source, file_path, source_name


class SequenceFiles:
    """FASTA, FASTQ, 2bit or genome indexes, compressed or not, and which parts of them to scan.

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
            if (
                not isinstance(source, GenomeIndex)
                and (path := file_path(source))
                and not path.exists()
            ):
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


def whole_index(files: SequenceFiles) -> PackedGenome | None:
    """If the input is just one genome's index, and all of it counts."""
    if len(files.sources) > 1 or files.parsed_regions or files.header_coordinates:
        return None
    return mapped_genome(files.sources[0])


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
