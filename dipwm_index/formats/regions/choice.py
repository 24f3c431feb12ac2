"""The options that choose regions, which mean the same wherever they stand."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dipwm_index.errors import UsageError, notice, require_range
from dipwm_index.formats.data_frames import DataFrame
from dipwm_index.formats.regions.regions import Regions
from dipwm_index.formats.regions.typed import parse_region
from dipwm_index.formats.streams import Source, source_name

MAX_WIDTH = 10**9

RegionFile = Source | DataFrame
#: The bases before the 5' end and those from there on; or both as in `1000,100`.
Promoters = tuple[int, int] | str
#: A file, or the names themselves.
Genes = Source | Iterable[str]


class ChosenRegions(NamedTuple):
    regions: Regions
    #: Those that a list of genes leaves out; None without one.
    others: Regions | None
    #: That list, if it is a file.
    gene_file: Source | None

    def tell_of_unused_strands(self, strand: str) -> None:
        regions = self.regions
        if strand != "both" and not regions.stranded and (minus := (regions.strands < 0).sum()):
            notice(
                f"`strand='{strand}'` means the genome's strand, though {minus:,} of "
                f"{len(regions):,} regions lie on the minus one; `stranded=True` reads each on "
                "its own"
            )


@dataclass(frozen=True, kw_only=True)
class RegionOptions:
    region: str | Iterable[str] = ()
    coordinates: str | None = None
    width: int | None = None
    stranded: bool = False
    promoters: Promoters | None = None
    genes: Genes | None = None

    def choose(self, files: list[Source], *, named: bool = False) -> ChosenRegions:
        """Those that were typed, then those of the files; none if neither is given."""
        typed = [self.region] if isinstance(self.region, str) else list(self.region)
        self._check(files, typed)
        flanks = None if self.promoters is None else _flanks(self.promoters)
        stranded = self.stranded or bool(flanks)
        regions = Regions.of(parse_region(text, self.width) for text in typed)
        for file in files:
            from dipwm_index.formats.regions.region_files import read_regions  # slow to import

            regions += read_regions(
                file,
                coordinates=self.coordinates,
                width=self.width,
                named=named,
                stranded=stranded,
                genes=bool(flanks) or self.genes is not None,
            )
        regions = replace(regions.promoters(*flanks) if flanks else regions, stranded=stranded)
        chosen = ChosenRegions(regions, None, None)
        if self.genes is not None:
            from dipwm_index.formats.regions.gene_lists import read_gene_list  # seldom needed

            genes = read_gene_list(self.genes)
            listed = genes.found_in(regions.genes.tolist(), ", ".join(map(source_name, files)))
            chosen = ChosenRegions(regions.select(listed), regions.select(~listed), genes.file)
        if stranded and (without := np.count_nonzero(chosen.regions.strands == 0)):
            notice(
                f"{without:,} of {len(chosen.regions):,} regions have no strand; "
                "took them to lie on the plus strand"
            )
        return chosen

    def _check(self, files: list[Source], typed: list[str]) -> None:
        if self.width is not None:
            require_range("width", self.width, 1, MAX_WIDTH)
        if self.coordinates and not files:
            raise UsageError("`coordinates` is about a file of regions; pass `regions=FILE`")
        if self.width and self.promoters is not None:
            raise UsageError("`width` and `promoters` each set the regions' extent; pass one")
        if self.genes is not None and (typed or not files):
            raise UsageError(
                "`genes` chooses among the regions of a file, such as a GTF; "
                f"pass `regions=FILE`{', and no `region`' * bool(typed)}"
            )
        for name in () if files or typed else ("width", "promoters", "stranded"):
            if getattr(self, name):
                raise UsageError(f"`{name}` needs regions; pass `regions=FILE` or `region`")


def _flanks(promoters: Promoters) -> tuple[int, int]:
    is_pair = isinstance(promoters, tuple | list)
    text = ",".join(map(str, promoters)) if is_pair else str(promoters)
    if not (match := re.fullmatch(r" *(\d{1,15}) *, *(\d{1,15}) *", text, re.ASCII)):
        raise UsageError(
            f"`promoters` takes the bp before the 5' end and those after it, both unsigned, "
            f"as in 1000,100; found {text[:40]!r}"
        )
    upstream, downstream = map(int, match.groups())
    require_range("the sum of `promoters`", upstream + downstream, 1, MAX_WIDTH)
    return upstream, downstream
