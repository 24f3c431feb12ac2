"""The samples' genotypes in a record of a VCF."""

import difflib
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from dipwm_index.errors import DataError, UsageError, some_of
from dipwm_index.formats.streams import decode
from dipwm_index.formats.variants.calls import FIELDS, parse_call
from dipwm_index.formats.variants.header import TITLES
from dipwm_index.formats.variants.records import Origin, VcfRecords
from dipwm_index.motif.names import ChosenNames, name_list

_FORMAT = TITLES.index("FORMAT")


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

    def required_in(self, batches: Iterable[VcfRecords]) -> Iterator[VcfRecords]:
        """The same batches, and at their end an error if no record has GT."""
        first, found = None, False
        for records in batches:
            first = first or int(records.numbers[0])
            formats = (line.split(b"\t", _FORMAT + 1)[_FORMAT] for line in records.lines)
            found = found or any(b"GT" in _keys(cell) for cell in formats)
            yield records
        if first and not found:
            problem = "there is no GT in FORMAT, here or in any other record"
            cure = "to score all alleles, leave out `samples` and `haplotypes`"
            raise self.origin.error(first, f"{problem}, so no sample has a genotype; {cure}")

    def cells(self, records: VcfRecords, row: int) -> list[bytes]:
        """Each sample's call as text, for `parse_call`. All of them are sound."""
        cells = records.lines[row].split(b"\t")
        keys, cells = _keys(cells[_FORMAT]), cells[len(TITLES) :]
        if self._places is not None:
            cells = [cells[place] for place in self._places]
        if b"GT" not in keys:
            return [b"."] * len(cells)
        if keys[0] == b"GT" and not any(key in keys for key in FIELDS[1:]):
            cells = [cell.partition(b":")[0] for cell in cells] if len(keys) > 1 else cells
        else:
            by_key = (dict(zip(keys, cell.split(b":"), strict=False)) for cell in cells)
            cells = [b":".join([fields.get(key, b"") for key in FIELDS]) for fields in by_key]
        highest = _last_allele(records.alts[row])
        if unsound := _unsound(cells, highest):
            sample, found = self.samples[cells.index(unsound[0])], unsound[0].partition(b":")[0]
            problem = f"expected a genotype of the alleles 0 to {highest}, such as 0/1"
            raise self.origin.error(
                int(records.numbers[row]), f"{problem}; {sample} has {decode(found)[:30]!r}"
            )
        return cells

    def counted(self, records: VcfRecords, rows: list[int]) -> dict[tuple[bytes, ...], int]:
        """The samples that have each series of `cells` along these rows, in the order met."""
        if self._places is None:
            counts = _count_bare_calls([records.lines[row] for row in rows], len(self.samples))
            highest = (_last_allele(records.alts[row]) for row in rows)
            if counts and not any(map(_unsound, zip(*counts, strict=True), highest)):
                return counts
        return Counter(zip(*(self.cells(records, row) for row in rows), strict=True))


def _count_bare_calls(lines: list[bytes], samples: int) -> dict[tuple[bytes, ...], int] | None:
    """If every cell is like `0|1`, as in most panels, a sample's are counted as one text."""
    rows = []
    for line in lines:
        keys, cells = line.split(b"\t", _FORMAT + 1)[_FORMAT:]
        if keys != b"GT" or len(cells) != 4 * samples - 1 or cells[3::4].strip(b"\t"):
            return None
        rows.append(cells + b"\t")
    by_sample = np.frombuffer(b"".join(rows), np.uint32).reshape(len(lines), samples).T.copy()
    texts = Counter(by_sample.view(f"V{4 * len(lines)}").ravel().tolist())
    return {tuple(text.split(b"\t")[:-1]): count for text, count in texts.items()}


def _last_allele(alts: bytes) -> int:
    return 0 if alts == b"." else alts.count(b",") + 1


def _unsound(cells: Iterable[bytes], highest: int) -> list[bytes]:
    return [c for c in dict.fromkeys(cells) if max(parse_call(c).alleles, default=0) > highest]


def _keys(cell: bytes) -> list[bytes]:
    return cell.upper().split(b":")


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
