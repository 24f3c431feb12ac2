"""Find records on the genome, and count those that do not fit it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dipwm_index.formats.regions.record_names import Aliases, RecordNames, without_chr
from dipwm_index.formats.sequences.flanks import Excerpts
from dipwm_index.formats.sequences.genome import Genome
from dipwm_index.formats.variants.records import VcfRecords, lengths_of
from dipwm_index.formats.variants.swapping import Swapper
from dipwm_index.formats.variants.tally import Remark, Tally
from dipwm_index.formats.variants.variant_files import VariantFile
from dipwm_index.kernels.arrays import Ints
from dipwm_index.variants.ref_alleles import anchored, differing_refs, fitting_alts, swapped

#: What it says of the positions, if the records would fit so many bases further on.
SHIFTS = {1: "0-based, so add 1 to each", -1: "one too high, so take 1 from each"}


@dataclass(frozen=True, eq=False)
class RecordsWithFlanks:
    """Records on the genome. Excerpt `i` has the letters around record `i`."""

    records: VcfRecords
    excerpts: Excerpts
    #: The rows whose REF is the genome's.
    matching: Ints


class Reference:
    """A genome, for the records of one file. It holds nothing else that is open."""

    def __init__(self, genome: Genome, aliases: Aliases, file: VariantFile, swap: bool) -> None:
        self.genome, self._names_confirmed = genome, False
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
            if not self._names_confirmed:
                self.genome.confirm_names()
                self._names_confirmed = True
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
            tally.fitting_shifted.update({n: self._fitting(records, excerpts, n) for n in SHIFTS})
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
