"""The samples' genotypes in a record of a VCF."""

import difflib
import re
import sys
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from dipwm_index.errors import DataError, UsageError, some_of
from dipwm_index.formats.streams import decode
from dipwm_index.formats.variants.header import TITLES
from dipwm_index.formats.variants.records import Origin, VcfRecords
from dipwm_index.motif.names import ChosenNames, name_list

#: Stands for the allele `.`.
MISSING = -1

# From VCF 4.4 on, a mark may stand before the first allele too.
_GENOTYPE = re.compile(rb"[/|]?(?:\d{1,5}|\.)(?:[/|](?:\d{1,5}|\.))*")


class Call(NamedTuple):
    #: 0 for REF, 1 for the first ALT, and so on. Empty for a lone `.`, which tells no ploidy.
    alleles: tuple[int, ...]
    #: The calls of a sample that share one are in phase. None: it is not phased.
    phase_set: bytes | None


class Genotypes:
    """Reads the calls of some samples; for None, of all."""

    def __init__(self, origin: Origin, present: list[str], wanted: ChosenNames) -> None:
        if not present:
            raise DataError(f"{origin.name} has no samples; this needs a VCF with genotypes (GT)")
        self.origin, self._places = origin, None
        self.samples = present
        if wanted is not None:
            self._places = _places_of(name_list(wanted), present, origin.name)
            self.samples = [present[place] for place in self._places]

    def cells(self, records: VcfRecords, row: int) -> list[bytes]:
        """Each sample's call as text, for `parse_call`. All of them are sound."""
        cells = records.lines[row].split(b"\t")
        keys, cells = cells[len(TITLES) - 1].upper().split(b":"), cells[len(TITLES) :]
        if self._places is not None:
            cells = [cells[place] for place in self._places]
        if b"GT" not in keys:
            return [b"."] * len(cells)
        if keys[0] == b"GT" and b"PS" not in keys:
            cells = [cell.partition(b":")[0] for cell in cells] if len(keys) > 1 else cells
        else:
            by_key = (dict(zip(keys, cell.split(b":"), strict=False)) for cell in cells)
            cells = [fields.get(b"GT", b".") + b":" + fields.get(b"PS", b"") for fields in by_key]
        alts = records.alts[row]
        highest = 0 if alts == b"." else alts.count(b",") + 1
        for cell in dict.fromkeys(cells):
            if max(parse_call(cell).alleles, default=0) > highest:
                sample, found = self.samples[cells.index(cell)], decode(cell.partition(b":")[0])
                problem = f"expected a genotype of the alleles 0 to {highest}, such as 0/1"
                raise self.origin.error(
                    int(records.numbers[row]), f"{problem}; {sample} has {found[:30]!r}"
                )
        return cells


@lru_cache(1 << 12)
def parse_call(cell: bytes) -> Call:
    """From `GT` or `GT:PS`. What is no genotype gets an allele that no record has."""
    genotype, _, phase_set = cell.strip().partition(b":")
    if genotype in (b"", b"."):
        return Call((), None)
    if not _GENOTYPE.fullmatch(genotype):
        return Call((sys.maxsize,), None)
    numbers = re.findall(rb"\d+|\.", genotype)
    alleles = tuple(MISSING if number == b"." else int(number) for number in numbers)
    return Call(alleles, None if b"/" in genotype else phase_set or b".")


def _places_of(names: Iterable[str], present: list[str], source: str) -> list[int]:
    places = {name: place for place, name in enumerate(present)}
    listed = [part for name in names for part in ([name] if name in places else name.split(","))]
    if not listed:
        raise UsageError("no sample chosen; name at least one")
    for name in listed:
        if name not in places:
            near = " or ".join(difflib.get_close_matches(name, present))
            cure = f"did you mean {near}?" if near else f"it has {some_of(present)}"
            raise UsageError(f'no sample "{name}" in {source}; {cure}')
    return sorted({places[name] for name in listed})
