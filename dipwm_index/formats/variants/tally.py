"""Count what is left out or assumed, to tell of it once."""

from collections import Counter
from collections.abc import Iterable
from enum import Enum

from dipwm_index.errors import notice
from dipwm_index.formats.variants.records import Origin

MAX_STRETCH = 100_000
_NAMED_LINES = 3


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
