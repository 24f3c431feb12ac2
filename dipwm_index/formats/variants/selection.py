"""Choose a VCF's records, by regions and by their alleles, and count what is left out."""

from collections import Counter
from collections.abc import Iterable
from enum import Enum
from functools import cache
from typing import NamedTuple, Self

import numpy as np

from dipwm_index.errors import notice
from dipwm_index.formats.regions.record_names import Aliases, RecordNames, described, outermost_by
from dipwm_index.formats.regions.regions import MAX_POSITION, Regions, bad_range
from dipwm_index.formats.regions.typed import gather_regions
from dipwm_index.formats.streams import Source
from dipwm_index.formats.variants.records import (
    ANCHOR_RULE,
    Origin,
    VcfRecords,
    is_bases,
    is_odd,
    lengths_of,
)
from dipwm_index.kernels.arrays import Ints

MAX_STRETCH = 100_000
_NAMED_LINES = 3
#: What a gVCF has in place of an ALT allele.
_NO_ALT = {b".", b"<NON_REF>", b"<*>", b"<X>"}


class Remark(Enum):
    """Each is the text of a notice. `(s)` goes with the number."""

    BLOCK = "skipped {} gVCF block(s) or other record(s) with no ALT"
    SYMBOLIC = "skipped {} symbolic allele(s)"
    BREAKEND = "skipped {} breakend(s)"
    STAR = "skipped {} `*` allele(s)"
    ODD = "skipped {} odd allele(s), neither DNA nor a symbol nor a breakend"
    ODD_REF = "skipped {} record(s) whose REF is not DNA"
    DASH = f"skipped {{}} record(s) with - for an allele; {ANCHOR_RULE}"
    UNCHANGED = "skipped {} allele(s) with no change from REF"
    UNKNOWN_ALT = "skipped {} allele(s) with a new letter other than A, C, G or T"
    TOO_LONG = f"skipped {{}} allele(s) over {MAX_STRETCH:,} letters long, counting any repeat"
    ABSENT = "skipped {} record(s) on sequences that the genome lacks"
    MISMATCH = "skipped {} record(s) whose REF differs from the genome"
    MASKED = "skipped {} record(s) with N in REF or in the genome, but not in both"
    NO_CALLS = "skipped {} variant(s) for which no sample has a genotype"
    PLOIDY = "a sample's ploidy changes in {} group(s); took the absent alleles for missing"
    UNDECIDED = "the genotypes leave the phase open in {} group(s), where other answers fit as well"
    CONTRADICTED = (
        "a sample's phase contradicts itself in {} group(s); ignored that of the later call"
    )
    OVERLAP = "alleles overlap on one chromosome copy in {} case(s); kept the first of each"


class Tally:
    def __init__(self) -> None:
        self.counts = Counter[Remark]()
        #: The first few lines for each remark.
        self.lines: dict[Remark, list[int]] = {}
        #: All records; those inside the regions; and those whose REF could be compared.
        self.records = self.chosen = self.compared = 0
        #: The genome's name for each that only an alias or a code has led to.
        self.renamed: dict[bytes, bytes] = {}

    def add(self, remark: Remark, lines: Iterable[int], times: int | None = None) -> None:
        """Once for each line, unless `times` says otherwise."""
        lines = list(map(int, lines))
        if lines:
            self.counts[remark] += len(lines) if times is None else times
            self.lines[remark] = sorted({*self.lines.get(remark, ()), *lines})[:_NAMED_LINES]

    def absorb(self, later: "Tally") -> None:
        for remark, lines in later.lines.items():
            self.add(remark, lines, later.counts[remark])
        self.records += later.records
        self.chosen += later.chosen
        self.compared += later.compared
        self.renamed |= later.renamed

    def place(self, remark: Remark, origin: Origin) -> str:
        lines = self.lines[remark]
        more = ", ..." if self.counts[remark] > len(lines) == _NAMED_LINES else ""
        return f"{origin.unit}{'s' * (len(lines) > 1)} {', '.join(map(str, lines))}{more}"

    def tell(self, origin: Origin) -> None:
        if not self.records:
            notice(f"{origin.name} holds no variants")
        elif not self.chosen:
            notice(
                f"{origin.name}: no record lies in the regions; do their names and positions fit?"
            )
        if self.renamed:
            notice(f"{origin.name}: matched {described(self.renamed.items())} in the genome")
        for remark in Remark:
            if count := self.counts[remark]:
                text = remark.value.format(f"{count:,}").replace("(s)", "s" * (count > 1))
                notice(f"{origin.name}: {text} ({self.place(remark, origin)})")


class RecordFilter(NamedTuple):
    """The options that choose records, and that name their sequences."""

    regions: Regions
    aliases: Aliases
    #: No output may replace these.
    files: list[Source | None]

    @classmethod
    def of(
        cls,
        regions: Source | None,
        region: str | Iterable[str],
        coordinates: str | None,
        width: int | None,
        aliases: Source | None,
    ) -> Self:
        wanted = gather_regions([regions] if regions else [], region, coordinates, width)
        for label in wanted.labels[wanted.starts < 0]:
            raise bad_range(label.decode())
        return cls(wanted, Aliases(aliases), [regions, aliases])


class Selection:
    """The records whose REF overlaps any of the regions; with no regions, all."""

    def __init__(self, regions: Regions, names: RecordNames) -> None:
        """`names` are those of the genome, or else those that the header declares."""
        self._key = names.key
        #: The starts and the ends, which both rise. One more start lies past every record.
        self._bounds = {
            name: (np.append(starts, MAX_POSITION), ends)
            for name, (starts, ends) in outermost_by(regions, names.key).items()
        }

    def rows_of(self, records: VcfRecords) -> Ints:
        if not self._bounds:
            return np.arange(len(records))
        inside = np.zeros(len(records), bool)
        names, places = records.distinct_sequences()
        firsts = records.positions - 1
        for place, name in enumerate(map(self._key, names)):
            if name in self._bounds:
                (starts, ends), rows = self._bounds[name], places == place
                following = starts[ends.searchsorted(firsts[rows], "right")]
                inside[rows] = following < firsts[rows] + lengths_of(records.refs[rows])
        return np.flatnonzero(inside)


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
