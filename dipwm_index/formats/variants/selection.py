"""Choose the records of a file of variants: by regions, by FILTER and by their alleles."""

from functools import cache
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from dipwm_index.formats.data_frames import as_source
from dipwm_index.formats.regions.choice import ChosenRegions, RegionFile, RegionOptions
from dipwm_index.formats.regions.record_names import Aliases, RecordNames, outermost_by
from dipwm_index.formats.regions.regions import MAX_POSITION, Regions, bad_range
from dipwm_index.formats.streams import Source
from dipwm_index.formats.variants.records import VcfRecords, is_bases, is_odd, lengths_of
from dipwm_index.formats.variants.tally import Remark, Tally
from dipwm_index.kernels.arrays import Ints

#: What a gVCF has in place of an ALT allele.
_NO_ALT = {b".", b"<NON_REF>", b"<*>", b"<X>"}


class RecordFilter(NamedTuple):
    """The options that choose records, and that name their sequences."""

    chosen: ChosenRegions
    passing: bool
    aliases: Aliases
    #: No output may replace these.
    files: list[Source | None]

    @classmethod
    def of(
        cls,
        regions: RegionFile | None,
        options: RegionOptions,
        aliases: Source | None,
        passing: bool,
    ) -> Self:
        file = as_source(regions)
        chosen = options.choose([file] if file else [])
        for label in chosen.regions.labels(chosen.regions.starts < 0):
            raise bad_range(label.decode())
        return cls(chosen, passing, Aliases(aliases), [file, aliases, chosen.gene_file])


class Coverage:
    """What some regions cover."""

    def __init__(self, regions: Regions, names: RecordNames) -> None:
        self._key = names.key
        #: The starts and the ends, which both rise. One more start lies past every record.
        self._bounds = {
            name: (np.append(starts, MAX_POSITION), ends)
            for name, (starts, ends) in outermost_by(regions, names.key).items()
        }

    def touches(self, name: bytes, starts: Ints, ends: Ints) -> NDArray[np.bool_]:
        """For each of these stretches of one sequence."""
        if not (bounds := self._bounds.get(self._key(name))):
            return np.zeros(len(starts), bool)
        return bounds[0][bounds[1].searchsorted(starts, "right")] < ends

    def touches_records(self, records: VcfRecords, lengths: Ints) -> NDArray[np.bool_]:
        inside, starts = np.zeros(len(records), bool), records.positions - 1
        names, places = records.distinct_sequences()
        for place, name in enumerate(names):
            rows = places == place
            inside[rows] = self.touches(name, starts[rows], starts[rows] + lengths[rows])
        return inside


class Selection:
    """The records whose REF overlaps any of the regions; with no regions, all."""

    def __init__(self, wanted: RecordFilter, names: RecordNames) -> None:
        """`names` are those of the genome, or else those that the header declares."""
        regions, self._passing = wanted.chosen.regions, wanted.passing
        self.coverage = Coverage(regions, names) if regions else None
        sides = regions.by_strand() if regions.stranded else ()
        self._sides = [Coverage(side, names) for side in sides]

    def rows_of(self, records: VcfRecords, tally: Tally, *, any_allele: bool = False) -> Ints:
        """With `any_allele`, also those that would count if an ALT were REF."""
        rows = np.arange(len(records))
        if self.coverage:
            alleles = [records.refs, records.alts][: 1 + any_allele]
            lengths = np.max(list(map(lengths_of, alleles)), axis=0)
            rows = rows[self.coverage.touches_records(records, lengths)]
        tally.records += len(records)
        tally.chosen += len(rows)
        failed = records.failed[rows]
        tally.add(
            Remark.FILTERED if self._passing else Remark.FAILED, records.numbers[rows[failed]]
        )
        return rows[~failed] if self._passing else rows

    def strands_of(self, records: VcfRecords) -> Ints | None:
        """Of stranded regions: 1 if a plus one has the record, 2 if a minus one, and 3 if both."""
        if not self._sides:
            return None
        plus, minus = (s.touches_records(records, lengths_of(records.refs)) for s in self._sides)
        return plus + 2 * minus


def comparable_rows(records: VcfRecords, rows: Ints, tally: Tally) -> Ints:
    """Those of `rows` whose REF can be held against a genome. The others are tallied.

    That of a structural variant is often a mere N, and may lie beyond a telomere.
    """
    if not (kinds := _kinds_of(records, rows)):
        return rows
    kept = np.array([None in listed or listed == [Remark.BLOCK] for listed in kinds])
    rows_with_letters(records, rows[~kept], tally)
    return rows[kept]


def rows_with_letters(records: VcfRecords, rows: Ints, tally: Tally) -> Ints:
    """Those of `rows` that have an ALT allele made of letters. The other alleles are tallied."""
    if not (kinds := _kinds_of(records, rows)):
        return rows
    numbers = records.numbers[rows].tolist()
    for remark in {kind for listed in kinds for kind in listed if kind}:
        pairs = zip(numbers, kinds, strict=True)
        tally.add(remark, (n for n, listed in pairs for kind in listed if kind is remark))
    return rows[[None in listed for listed in kinds]]


def _kinds_of(records: VcfRecords, rows: Ints) -> list[list[Remark | None]]:
    """Nothing if all alleles are letters, as they mostly are."""
    refs, alts = records.refs[rows].tolist(), records.alts[rows].tolist()
    listed = b",".join([b"", *alts, b""])
    if all(refs) and b",," not in listed and is_bases(b"".join(refs) + listed.replace(b",", b"")):
        return []
    return list(map(cache(_kinds), refs, alts))


def _kinds(ref: bytes, alts: bytes) -> list[Remark | None]:
    """Why each allele is skipped; None if it is not."""
    if b"-" in (ref, alts):
        return [Remark.DASH]
    if not is_bases(ref):
        return [Remark.ODD_REF]
    alleles = alts.split(b",")
    return [Remark.BLOCK] if _NO_ALT.issuperset(alleles) else list(map(_kind, alleles))


def _kind(allele: bytes) -> Remark | None:
    if is_bases(allele):
        return None
    if is_odd(allele):
        return Remark.ODD
    if allele in (b"*", b"."):
        return Remark.STAR if allele == b"*" else Remark.BLOCK
    is_symbol = allele.strip(b"ACGTN").startswith(b"<")
    return Remark.SYMBOLIC if is_symbol else Remark.BREAKEND
