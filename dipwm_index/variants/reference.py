"""Find records on the genome, and make sure that it is the one they were called on."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from dipwm_index.errors import DataError, notice, some_of
from dipwm_index.formats.regions.record_names import Aliases, RecordNames, without_chr
from dipwm_index.formats.sequences.cutting import Excerpts
from dipwm_index.formats.sequences.genome import Genome
from dipwm_index.formats.variants.header import Header
from dipwm_index.formats.variants.records import Origin, VcfRecords, lengths_of
from dipwm_index.formats.variants.selection import Remark, Tally
from dipwm_index.kernels.arrays import Ints
from dipwm_index.kernels.letters import PLAIN_LETTERS

# On another assembly three in four REFs differ. A file has the wrong one if over half do, or
# over a fifth and at least `_FEW`.
_FEW = 5
#: Before its end, a file is judged only once so many records have been compared.
_SAMPLE = 1000
_PLAIN = np.frombuffer(PLAIN_LETTERS, np.uint8)


@dataclass(frozen=True, eq=False)
class RecordsWithFlanks:
    """Records on the genome. Excerpt `i` has the letters around record `i`."""

    records: VcfRecords
    excerpts: Excerpts
    #: The rows whose REF is the genome's.
    matching: Ints


class Reference:
    def __init__(self, genome: Genome, name: str, aliases: Aliases) -> None:
        self.genome, self._name = genome, name
        self._confirm_names = cache(genome.confirm_names)
        self.names = RecordNames(genome.lengths, aliases)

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
        excerpts = Excerpts(self.genome, names, places, starts - margin, starts + lengths + margin)

        firsts = lengths.cumsum() - lengths
        stated = _PLAIN[np.frombuffer(b"".join(records.refs.tolist()), np.uint8)]
        in_text = np.arange(len(stated)) + (excerpts.origins + starts - firsts).repeat(lengths)
        found = _PLAIN[np.frombuffer(excerpts.text, np.uint8)[in_text]]
        differing = stated != found
        known = (stated != ord("N")) & (found != ord("N"))
        wrong = np.logical_or.reduceat(differing & known, firsts)
        masked = np.logical_or.reduceat(differing, firsts) & ~wrong
        tally.add(Remark.MISMATCH, records.numbers[wrong])
        tally.add(Remark.MASKED, records.numbers[masked])
        tally.compared += len(records) - int(masked.sum())
        return RecordsWithFlanks(records, excerpts, np.flatnonzero(~(wrong | masked)))

    def length_of(self, name: bytes) -> int | None:
        return self.genome.lengths.get(self.names.find(name))

    def judge(self, tally: Tally, origin: Origin, *, finished: bool) -> None:
        """Raise if the records so far were not called on this genome."""
        wrong, compared = tally.counts[Remark.MISMATCH], tally.compared
        many = 2 * wrong > compared or (5 * wrong > compared and wrong >= _FEW)
        if many and (finished or compared >= _SAMPLE):
            raise DataError(
                f"{origin.name}: REF differs from {self._name} in {wrong:,} of {compared:,} "
                f"records ({tally.place(Remark.MISMATCH, origin)}), so this is the wrong assembly, "
                "or REF and ALT are swapped; pass the genome that the variants were called on"
            )
        unplaced = tally.counts[Remark.MASKED] + tally.counts[Remark.ABSENT]
        if finished and unplaced and not compared:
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

    def tell_of_other_lengths(self, header: Header, origin: Origin) -> None:
        """A lone REF may match the wrong assembly by chance, but a length hardly does."""
        if other := [
            name.decode(errors="replace")
            for name, stated in header.stated_lengths().items()
            if stated and self.length_of(name) not in (None, stated)
        ]:
            notice(
                f"{origin.name}: its header has another length for {some_of(other)} than "
                f"{self._name}; is it the same assembly?"
            )
