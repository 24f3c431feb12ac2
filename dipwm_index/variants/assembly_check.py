"""Make sure that a genome is the one that the variants were called on."""

from dipwm_index.errors import DataError, notice, some_of
from dipwm_index.formats.variants.tally import Remark, Tally
from dipwm_index.formats.variants.variant_files import VariantFile
from dipwm_index.variants.reference import SHIFTS, Reference

# On another assembly three in four REFs differ, and for half of the SNVs both alleles do. A file
# has the wrong one if over half do not fit, or over a fifth and at least `_FEW`.
_FEW = 5
#: Before its end, a file is judged only once so many records have been compared.
_SAMPLE = 1000
#: A cause is named if it explains this share.
_NEARLY_ALL = 0.9


class AssemblyCheck:
    def __init__(self, reference: Reference, name: str, file: VariantFile) -> None:
        self._reference, self._name, self._file = reference, name, file
        self._decides = reference.decides

    def judge(self, tally: Tally, *, finished: bool) -> None:
        """Raise if the records so far were not called on this genome."""
        origin, misfit = self._file.origin, Remark.NEITHER if self._decides else Remark.MISMATCH
        wrong, compared = tally.counts[misfit], tally.compared - tally.unchecked
        many = 2 * wrong > compared or (5 * wrong > compared and wrong >= _FEW)
        # Where either allele may fit, half of a few records do so by chance.
        many |= (
            self._decides
            and wrong > 1
            and compared <= max(tally.fitting_shifted.values(), default=0)
        )
        if many and (finished or compared >= _SAMPLE):
            problem = "neither allele is that of" if self._decides else "REF differs from"
            raise DataError(
                f"{origin.name}: {problem} {self._name} in {wrong:,} of {compared:,} records "
                f"({tally.place(misfit, origin)}), {self._likely_cause(tally, wrong, compared)}"
            )
        unplaced = tally.counts[Remark.MASKED] + tally.counts[Remark.ABSENT]
        if finished and unplaced and not tally.compared:
            example = next(iter(self._reference.genome.lengths), b"").decode()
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
        flipped = ", or the alleles are of the other strand" * self._decides
        assembly = (
            f"this is the wrong assembly{flipped}; pass the genome that the variants were called on"
        )
        # A few records may fit by chance, even on both sides.
        ways = ", or ".join(
            way
            for shift, way in SHIFTS.items()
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
            if stated and (length := self._reference.length_of(name)) not in (None, stated)
            if not (by_plink and length and stated <= length + 1)
        ]:
            notice(
                f"{origin.name}: its header has another length for {some_of(other)} than "
                f"{self._name}; is it the same assembly?"
            )
