"""From records to variants: each ALT allele alone, or the runs of them that haplotypes carry."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dipwm_index.formats.variants.genotypes import Genotypes, parse_call
from dipwm_index.formats.variants.records import VcfRecords
from dipwm_index.formats.variants.selection import Remark, Tally
from dipwm_index.haplotypes.groups import groups_of, haplotypes_of
from dipwm_index.haplotypes.phasing import AlleleNumbers
from dipwm_index.kernels.arrays import Floats, Ints, Objects
from dipwm_index.variants.reference import RecordsWithFlanks


@dataclass(frozen=True, eq=False, kw_only=True)
class Variants:
    #: The record of each, which has its sequence and position; for a combination, the first.
    rows: Ints
    ids: Objects
    refs: Objects
    alts: Objects
    #: For combinations.
    frequencies: Floats | None = None


def single_variants(records: VcfRecords, rows: Ints, carriers: Genotypes | None) -> Variants:
    """Each ALT allele alone; with `carriers`, only those that one of these samples has."""
    alts = records.alts[rows]
    if carriers or not b"".join(alts.tolist()).isalpha():
        found = [
            (row, allele)
            for row, listed in zip(rows.tolist(), alts.tolist(), strict=True)
            for allele in (_carried(records, row, carriers) if carriers else listed.split(b","))
            if allele.isalpha()
        ]
        rows = np.array([row for row, _ in found], np.int64)
        alts = np.array([allele for _, allele in found], object)
    return Variants(rows=rows, ids=records.ids[rows], refs=records.refs[rows], alts=alts)


def _carried(records: VcfRecords, row: int, carriers: Genotypes) -> list[bytes]:
    calls = map(parse_call, set(carriers.cells(records, row)))
    present = {allele for call in calls for allele in call.alleles}
    return [alt for n, alt in enumerate(records.alts[row].split(b","), 1) if n in present]


class _Edit(NamedTuple):
    """An ALT allele: the letters that replace those from `start` to `end`, which are 0-based."""

    row: int
    allele: int
    #: Of the first and the last letter of the record's REF, 1-based.
    position: int
    last: int
    start: int
    end: int
    letters: bytes

    def overlaps(self, other: "_Edit") -> bool:
        """Two insertions at one place do too, unless their records say which comes first."""
        if self.last < other.position or other.last < self.position:
            return False
        same = (self.start, self.end) == (other.start, other.end)
        return same or (self.start < other.end and other.start < self.end)


def combinations(
    placed: RecordsWithFlanks, rows: Ints, samples: Genotypes, within: int, tally: Tally
) -> Variants:
    records = placed.records
    frequencies = defaultdict[tuple[_Edit, ...], float](float)
    for group in groups_of(records, rows, within):
        edits = [_edits_of(records, row) for row in group.tolist()]
        clashes = set[tuple[_Edit, _Edit]]()
        for haplotype, frequency in haplotypes_of(records, group, samples, tally).items():
            for run in _runs(_edits_carried(haplotype, edits, clashes), within):
                frequencies[run] += frequency
        tally.add(Remark.OVERLAP, (records.numbers[dropped.row] for _, dropped in clashes))
    runs = sorted(frequencies)
    alleles = np.array([_applied(placed, run) for run in runs], object).reshape(-1, 2)
    return Variants(
        rows=np.array([run[0].row for run in runs], np.int64),
        ids=np.array([b",".join(records.ids[edit.row] for edit in run) for run in runs], object),
        refs=alleles[:, 0],
        alts=alleles[:, 1],
        frequencies=np.array([frequencies[run] for run in runs]),
    )


def _edits_of(records: VcfRecords, row: int) -> dict[int, _Edit]:
    """By allele, those that are made of letters."""
    position, ref, edits = int(records.positions[row]), records.refs[row], {}
    first, last = position - 1, position - 1 + len(ref)
    for allele, alt in enumerate(records.alts[row].split(b","), 1):
        if alt.isalpha():
            start, end, letters = trimmed(ref, alt)
            edits[allele] = _Edit(row, allele, position, last, first + start, first + end, letters)
    return edits


def _edits_carried(
    haplotype: AlleleNumbers, edits: list[dict[int, _Edit]], clashes: set[tuple[_Edit, _Edit]]
) -> list[_Edit]:
    """Without those that overlap an earlier one, which are added to `clashes`."""
    kept: list[_Edit] = []
    for allele, choices in zip(haplotype, edits, strict=True):
        if edit := choices.get(allele):
            if earlier := next(filter(edit.overlaps, kept), None):
                clashes.add((earlier, edit))
            else:
                kept.append(edit)
    return kept


def _runs(edits: list[_Edit], within: int) -> Iterator[tuple[_Edit, ...]]:
    first = 0
    for end in range(1, len(edits) + 1):
        if end == len(edits) or edits[end].position - edits[end - 1].position > within:
            yield tuple(edits[first:end])
            first = end


def _applied(placed: RecordsWithFlanks, run: tuple[_Edit, ...]) -> tuple[bytes, bytes]:
    """The REF that spans the run's records, and the ALT that its edits make of it."""
    row, first = run[0].row, run[0].position - 1
    ref = alt = placed.records.refs[row]
    if len(run) > 1:
        ref = alt = placed.excerpts.letters(row, first, max(edit.last for edit in run))
    for edit in sorted(run, key=lambda edit: (edit.start, edit.end, edit.row), reverse=True):
        alt = alt[: edit.start - first] + edit.letters + alt[edit.end - first :]
    return ref, alt


def trimmed(ref: bytes, alt: bytes) -> tuple[int, int, bytes]:
    """The start and end of the letters of REF that go, and the letters that take their place."""
    # An indel's first letter stays, as VCF means it.
    suffix = min(common_suffix(ref, alt), len(ref) - 1, len(alt) - 1)
    ref, alt = ref[: len(ref) - suffix], alt[: len(alt) - suffix]
    prefix = common_prefix(ref, alt)
    suffix = common_suffix(ref[prefix:], alt[prefix:])
    return prefix, len(ref) - suffix, alt[prefix : len(alt) - suffix]


def common_prefix(a: bytes, b: bytes) -> int:
    size = min(len(a), len(b))
    differences = int.from_bytes(a[:size]) ^ int.from_bytes(b[:size])
    return size - (differences.bit_length() + 7) // 8


def common_suffix(a: bytes, b: bytes) -> int:
    return common_prefix(a[::-1], b[::-1])
