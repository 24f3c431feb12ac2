"""Count what is left out of a file of variants, or assumed of it, to tell of it once."""

from collections import Counter
from collections.abc import Iterable
from enum import Enum

import numpy as np

from dipwm_index.errors import notice
from dipwm_index.formats.regions.record_names import described
from dipwm_index.formats.variants.records import ANCHOR_RULE, Origin
from dipwm_index.kernels.arrays import distinct

MAX_STRETCH = 100_000
_NAMED_LINES = 3


class Remark(Enum):
    """Each is the text of a notice. `(s)` goes with the number."""

    RS_NUMBER = "skipped {} row(s) with an rs number, but no place or no alleles"
    NO_ID = "skipped {} row(s) whose id does not spell a variant, as 20:1234:A:G does"
    UNPLACED = "skipped {} row(s) with no chromosome or no position"
    UNSPELT = "skipped {} row(s) with an allele that is missing or not spelt out, as I and D are"
    THIRD_ALLELE = "scored only Tumor_Seq_Allele2 of {} row(s) with another new allele beside it"
    INSERTED_AFTER = "took {} insertion(s) with - for an allele to follow its position, as in MAF"
    LIKE_SPDI = (
        "took {} id(s) to count from 1; in the SPDI notation of dbSNP and ClinVar, which looks the "
        "same, add 1 to each position first"
    )
    FILTERED = "left out {} record(s) whose FILTER is not PASS"
    FAILED = "kept {} record(s) whose FILTER is not PASS; `passing=True` leaves such records out"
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
    SWAPPABLE = "the genome has ALT in {} of those; `swap=True` lets it decide which allele is REF"
    NEITHER = "skipped {} record(s) of which neither allele is the genome's"
    SWAPPED = "swapped REF and ALT in {} record(s), as the genome has ALT"
    EFFECT_IS_REF = (
        "the effect allele is the genome's, and so REF, in {} row(s); log2_fold is of ALT against "
        "REF there too"
    )
    STATED_REF = "the effect allele is said to be REF in {} row(s); log2_fold is of ALT against it"
    BOTH_FIT = "both alleles fit the genome in {} row(s); took the non-effect allele for REF"
    REF_FITS_TOO = "both alleles fit the genome in {} record(s); kept the first as REF"
    MASKED = "skipped {} record(s) with N in REF or in the genome, but not in both"
    NO_CALLS = "skipped {} variant(s) for which no sample has a genotype"
    PLOIDY = "a sample's ploidy changes in {} group(s); took the absent alleles for missing"
    UNDECIDED = "the genotypes leave the phase open in {} group(s), where other answers fit as well"
    CONTRADICTED = (
        "a sample's phase contradicts itself in {} group(s); ignored that of the later call"
    )
    OVERLAP = "alleles overlap on one chromosome copy in {} case(s); kept the first of each"

    def told(self, count: int) -> str:
        return self.value.format(f"{count:,}").replace("(s)", "s" * (count > 1))


class Tally:
    def __init__(self) -> None:
        self.counts = Counter[Remark]()
        #: The first few lines for each remark.
        self.lines: dict[Remark, list[int]] = {}
        #: All records; those inside the regions; and those whose REF could be compared.
        self.records = self.chosen = self.compared = 0
        #: Of the last, the insertions that have no letter of their own to compare.
        self.unchecked = 0
        #: Those that would fit one base earlier (-1) or later, if many of their batch do not fit.
        self.fitting_shifted = Counter[int]()
        #: The genome's name for each that only an alias or a code has led to.
        self.renamed: dict[bytes, bytes] = {}

    def add(self, remark: Remark, lines: Iterable[int], times: int | None = None) -> None:
        """Once for each line, unless `times` says otherwise."""
        numbers = lines if isinstance(lines, np.ndarray) else np.fromiter(lines, np.int64)
        if len(numbers):
            self.counts[remark] += len(numbers) if times is None else times
            firsts = distinct(numbers.copy())[:_NAMED_LINES].tolist()
            self.lines[remark] = sorted({*self.lines.get(remark, ()), *firsts})[:_NAMED_LINES]

    def absorb(self, later: "Tally") -> None:
        for remark, lines in later.lines.items():
            self.add(remark, lines, later.counts[remark])
        self.records += later.records
        self.chosen += later.chosen
        self.compared += later.compared
        self.unchecked += later.unchecked
        self.fitting_shifted += later.fitting_shifted
        self.renamed |= later.renamed

    def place(self, remark: Remark, origin: Origin) -> str:
        lines = self.lines[remark]
        more = ", ..." if self.counts[remark] > len(lines) == _NAMED_LINES else ""
        return f"{origin.unit}{'s' * (len(lines) > 1)} {', '.join(map(str, lines))}{more}"

    def tell(self, origin: Origin) -> None:
        if not (self.records or origin.partial):
            notice(f"{origin.name} holds no variants")
        elif not self.chosen:
            notice(
                f"{origin.name}: no record lies in the regions; do their names and positions fit?"
            )
        if self.renamed:
            notice(f"{origin.name}: matched {described(self.renamed.items())} in the genome")
        self.tell_remarks(origin)

    def tell_remarks(self, origin: Origin) -> None:
        for remark in Remark:
            if count := self.counts[remark]:
                notice(f"{origin.name}: {remark.told(count)} ({self.place(remark, origin)})")
