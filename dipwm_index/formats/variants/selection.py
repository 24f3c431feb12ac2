"""Choose a VCF's records, by regions and by their alleles, and count what is left out."""

from collections import Counter
from collections.abc import Iterable
from enum import Enum

import numpy as np

from dipwm_index.errors import notice
from dipwm_index.formats.regions.record_names import bare_name, outermost_by_bare_name
from dipwm_index.formats.regions.regions import MAX_POSITION, Regions, bad_range
from dipwm_index.formats.streams import Source
from dipwm_index.formats.variants.records import Origin, VcfRecords, lengths_of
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
    UNCHANGED = "skipped {} allele(s) with no change from REF"
    UNKNOWN_ALT = "skipped {} allele(s) with a new letter other than A, C, G or T"
    TOO_LONG = f"skipped {{}} allele(s) over {MAX_STRETCH:,} letters long, counting any repeat"
    ABSENT = "skipped {} record(s) on sequences that the genome lacks"
    MISMATCH = "skipped {} record(s) whose REF differs from the genome"
    MASKED = "skipped {} record(s) with N in REF or in the genome, but not in both"
    NO_CALLS = "skipped {} variant(s) for which no sample has a genotype"
    PLOIDY = "a sample's ploidy changes in {} group(s); took the absent alleles for missing"
    UNDECIDED = "the genotypes leave the phase open in {} group(s), where other answers fit as well"
    OVERLAP = "alleles overlap on one chromosome copy in {} case(s); kept the first of each"


class Tally:
    def __init__(self) -> None:
        self.counts = Counter[Remark]()
        #: The first few lines for each remark.
        self.lines: dict[Remark, list[int]] = {}
        #: All records; those inside the regions; and those whose REF could be compared.
        self.records = self.chosen = self.compared = 0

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
        for remark in Remark:
            if count := self.counts[remark]:
                text = remark.value.format(f"{count:,}").replace("(s)", "s" * (count > 1))
                notice(f"{origin.name}: {text} ({self.place(remark, origin)})")


class Selection:
    """The records whose REF overlaps any of the regions; with no regions, all."""

    def __init__(self, file: Source | None, wanted: Regions) -> None:
        """`wanted` has the regions of the `file`, and any that were typed."""
        self.file = file
        for label in wanted.labels[wanted.starts < 0]:
            raise bad_range(label.decode())
        #: The starts and the ends, which both rise. One more start lies past every record.
        self._bounds = {
            name: (np.append(starts, MAX_POSITION), ends)
            for name, (starts, ends) in outermost_by_bare_name(wanted).items()
        }

    def rows_of(self, records: VcfRecords) -> Ints:
        if not self._bounds:
            return np.arange(len(records))
        inside = np.zeros(len(records), bool)
        names, places = records.distinct_sequences()
        firsts = records.positions - 1
        for place, name in enumerate(map(bare_name, names)):
            if name in self._bounds:
                (starts, ends), rows = self._bounds[name], places == place
                following = starts[ends.searchsorted(firsts[rows], "right")]
                inside[rows] = following < firsts[rows] + lengths_of(records.refs[rows])
        return np.flatnonzero(inside)


def rows_with_letters(records: VcfRecords, rows: Ints, tally: Tally) -> Ints:
    """Those of `rows` that have an ALT allele made of letters. The other alleles are tallied."""
    alts = records.alts[rows].tolist()
    if b"".join(alts).replace(b",", b"").isalpha():
        return rows
    kinds = {alt: _kinds(alt) for alt in set(alts)}
    numbers = records.numbers[rows].tolist()
    for remark in {kind for by_allele in kinds.values() for kind in by_allele if kind}:
        pairs = zip(numbers, alts, strict=True)
        tally.add(remark, (n for n, alt in pairs for kind in kinds[alt] if kind is remark))
    return rows[[None in kinds[alt] for alt in alts]]


def _kinds(alts: bytes) -> list[Remark | None]:
    """Why each allele is skipped; None if it is not."""
    alleles = alts.split(b",")
    return [Remark.BLOCK] if _NO_ALT.issuperset(alleles) else list(map(_kind, alleles))


def _kind(allele: bytes) -> Remark | None:
    if allele.isalpha():
        return None
    if allele in (b"*", b"."):
        return Remark.STAR if allele == b"*" else Remark.BLOCK
    is_symbol = allele.strip(b"ACGTN").startswith(b"<")
    return Remark.SYMBOLIC if is_symbol else Remark.BREAKEND
