"""Find records on the genome, and make sure that it is the one they were called on."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from dipwm_index.errors import DataError, notice, some_of
from dipwm_index.formats.regions.record_names import Aliases, RecordNames, without_chr
from dipwm_index.formats.sequences.cutting import Excerpts
from dipwm_index.formats.sequences.genome import Genome
from dipwm_index.formats.variants.records import VcfRecords, lengths_of
from dipwm_index.formats.variants.swapping import Swapper
from dipwm_index.formats.variants.tally import Remark, Tally
from dipwm_index.formats.variants.variant_files import VariantFile
from dipwm_index.kernels.arrays import Ints
from dipwm_index.variants.ref_alleles import anchored, differing_refs, fitting_alts, swapped

# On another assembly three in four REFs differ, and for half of the SNVs both alleles do. A file
# has the wrong one if over half do not fit, or over a fifth and at least `_FEW`.
_FEW = 5
#: Before its end, a file is judged only once so many records have been compared.
_SAMPLE = 1000
#: A cause is named if it explains this share.
_NEARLY_ALL = 0.9
_SHIFTS = {1: "0-based, so add 1 to each", -1: "one too high, so take 1 from each"}


@dataclass(frozen=True, eq=False)
class RecordsWithFlanks:
    """Records on the genome. Excerpt `i` has the letters around record `i`."""

    records: VcfRecords
    excerpts: Excerpts
    #: The rows whose REF is the genome's.
    matching: Ints


class Reference:
    """A genome, for the records of one file."""

    def __init__(
        self, genome: Genome, name: str, aliases: Aliases, file: VariantFile, swap: bool
    ) -> None:
        self.genome, self._name, self._file = genome, name, file
        self._confirm_names = cache(genome.confirm_names)
        self.names = RecordNames(genome.lengths, aliases)
        columns = file.table.columns if file.table else None
        #: Whether the genome says which allele is REF.
        self.decides = swap or bool(columns and columns.undecided)
        self._has_effect = bool(columns and columns.has_effect)
        self._swapper = Swapper(file.header) if swap and not columns else None

    def place(self, records: VcfRecords, margin: int, tally: Tally) -> RecordsWithFlanks:
        """With `margin` letters on each side of a REF."""
        given, places = records.distinct_sequences()
        names = list(map(self.names.find, given))
        pairs = zip(given, names, strict=True)
        tally.renamed |= {a: b for a, b in pairs if b and without_chr(a) != without_chr(b)}
        present = np.array(list(map(bool, names)), bool)[places]
        if not present.all():
            self._confirm_names()
            tally.add(Remark.ABSENT, records.numbers[~present])
            records, places = records.select(np.flatnonzero(present)), places[present]
        starts, lengths = records.positions - 1, lengths_of(records.refs)
        # An anchor may move a record by one.
        bounds = starts - margin - 1, starts + lengths + margin + 1
        excerpts = Excerpts(self.genome, names, places, *bounds)
        records = anchored(records, excerpts, self.decides)
        wrong, masked = differing_refs(records, excerpts)
        if self.decides:
            records, wrong = self._decided(records, excerpts, wrong, lengths, tally)
        elif len(rows := np.flatnonzero(wrong)):
            tally.add(
                Remark.SWAPPABLE, records.numbers[rows[fitting_alts(records, excerpts, rows) > 0]]
            )
        tally.add(Remark.NEITHER if self.decides else Remark.MISMATCH, records.numbers[wrong])
        tally.add(Remark.MASKED, records.numbers[masked])
        tally.compared += len(records) - int(masked.sum())
        if records.unanchored is not None:
            tally.unchecked += int(
                (lengths_of(records.refs[records.unanchored & ~masked]) == 1).sum()
            )
        if 10 * wrong.sum() > len(records):
            tally.fitting_shifted.update({n: self._fitting(records, excerpts, n) for n in _SHIFTS})
        return RecordsWithFlanks(records, excerpts, np.flatnonzero(~(wrong | masked)))

    def _decided(
        self,
        records: VcfRecords,
        excerpts: Excerpts,
        wrong: NDArray[np.bool_],
        lengths: Ints,
        tally: Tally,
    ) -> tuple[VcfRecords, NDArray[np.bool_]]:
        """With the genome's allele as REF; and those of which it has none."""
        rows = np.flatnonzero(wrong | (lengths + lengths_of(records.alts) > 2))
        alleles = fitting_alts(records, excerpts, rows)
        rows, alleles = rows[alleles > 0], alleles[alleles > 0]
        only, numbers = wrong[rows], records.numbers[rows]
        tally.add(Remark.BOTH_FIT if self._has_effect else Remark.REF_FITS_TOO, numbers[~only])
        tally.add(Remark.EFFECT_IS_REF if self._has_effect else Remark.SWAPPED, numbers[only])
        wrong[rows] = False
        return swapped(records, rows[only], alleles[only], self._swapper), wrong

    def _fitting(self, records: VcfRecords, excerpts: Excerpts, shift: int) -> int:
        """How many would fit if they lay so many bases further on."""
        rows = np.flatnonzero(np.logical_or(*differing_refs(records, excerpts, shift)))
        others = fitting_alts(records, excerpts, rows, shift) if self.decides else ()
        return len(records) - len(rows) + int(np.count_nonzero(others))

    def length_of(self, name: bytes) -> int | None:
        return self.genome.lengths.get(self.names.find(name))

    def judge(self, tally: Tally, *, finished: bool) -> None:
        """Raise if the records so far were not called on this genome."""
        origin, misfit = self._file.origin, Remark.NEITHER if self.decides else Remark.MISMATCH
        wrong, compared = tally.counts[misfit], tally.compared - tally.unchecked
        many = 2 * wrong > compared or (5 * wrong > compared and wrong >= _FEW)
        # Where either allele may fit, half of a few records do so by chance.
        many |= (
            self.decides
            and wrong > 1
            and compared <= max(tally.fitting_shifted.values(), default=0)
        )
        if many and (finished or compared >= _SAMPLE):
            problem = "neither allele is that of" if self.decides else "REF differs from"
            raise DataError(
                f"{origin.name}: {problem} {self._name} in {wrong:,} of {compared:,} records "
                f"({tally.place(misfit, origin)}), {self._likely_cause(tally, wrong, compared)}"
            )
        unplaced = tally.counts[Remark.MASKED] + tally.counts[Remark.ABSENT]
        if finished and unplaced and not tally.compared:
            example = next(iter(self.genome.lengths), b"").decode()
            remark, problem = Remark.MASKED, "has N at every record, or REF has"
            cure = "pass the genome that the variants were called on"
            if not tally.counts[remark]:
                remark = Remark.ABSENT
                problem = f'has the sequence of no record; its names are like "{example}"'
                cure += ", or `aliases=FILE`"
            raise DataError(
                f"{origin.name}, {tally.place(remark, origin)}: {self._name} {problem}; {cure}"
            )

    def _likely_cause(self, tally: Tally, wrong: int, compared: int) -> str:
        if tally.counts[Remark.SWAPPABLE] >= _NEARLY_ALL * wrong:
            return (
                "but it has their ALT: REF and ALT are swapped, as in PLINK's exports; "
                "`swap=True` lets the genome decide"
            )
        flipped = ", or the alleles are of the other strand" * self.decides
        assembly = (
            f"this is the wrong assembly{flipped}; pass the genome that the variants were called on"
        )
        # A few records may fit by chance, even on both sides.
        ways = ", or ".join(
            way
            for shift, way in _SHIFTS.items()
            if tally.fitting_shifted[shift] >= _NEARLY_ALL * compared
        )
        if not ways:
            return f"so {assembly}"
        doubt = f"; or else {assembly}" * (compared < _FEW)
        return f"but the positions are likely off by one: they are {ways}{doubt}"

    def tell_of_other_lengths(self) -> None:
        """A lone REF may match the wrong assembly by chance, but a length hardly does."""
        header, origin = self._file.header, self._file.origin
        # PLINK knows no lengths, and writes where the last variant lies.
        by_plink = any(line.startswith(b"##source=PLINK") for line in header.meta)
        if other := [
            name.decode(errors="replace")
            for name, stated in header.stated_lengths().items()
            if stated and (length := self.length_of(name)) not in (None, stated)
            if not (by_plink and length and stated <= length + 1)
        ]:
            notice(
                f"{origin.name}: its header has another length for {some_of(other)} than "
                f"{self._name}; is it the same assembly?"
            )
