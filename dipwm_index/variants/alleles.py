"""From records to variants: each ALT allele alone, or the runs of them that haplotypes carry."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dipwm_index.formats.variants.calls import MISSING, parse_call
from dipwm_index.formats.variants.genotypes import Genotypes
from dipwm_index.formats.variants.records import VcfRecords, is_bases
from dipwm_index.formats.variants.tally import Remark, Tally
from dipwm_index.haplotypes.edits import Edit, edits_of
from dipwm_index.haplotypes.explanations import AlleleNumbers
from dipwm_index.haplotypes.groups import groups_of, haplotypes_of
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
    runs: list[tuple[Edit, ...]] | None = None

    def alleles_of(self, variant: int, records: VcfRecords) -> list[tuple[int, int]]:
        """The row and the number of each ALT allele that it is made of."""
        if self.runs:
            return [(edit.row, edit.allele) for edit in self.runs[variant]]
        row = int(self.rows[variant])
        return [(row, records.alts[row].split(b",").index(self.alts[variant]) + 1)]


def single_variants(
    records: VcfRecords, rows: Ints, carriers: Genotypes | None, tally: Tally
) -> Variants:
    """Each ALT allele alone; with `carriers`, only those that one of these samples has."""
    alts = records.alts[rows]
    if carriers or not is_bases(b"".join(alts.tolist())):
        found = [
            (row, allele)
            for row, listed in zip(rows.tolist(), alts.tolist(), strict=True)
            for allele in (
                _carried(records, row, carriers, tally) if carriers else listed.split(b",")
            )
            if is_bases(allele)
        ]
        rows = np.array([row for row, _ in found], np.int64)
        alts = np.array([allele for _, allele in found], object)
    return Variants(rows=rows, ids=records.ids[rows], refs=records.refs[rows], alts=alts)


def _carried(records: VcfRecords, row: int, carriers: Genotypes, tally: Tally) -> list[bytes]:
    calls = map(parse_call, set(carriers.cells(records, row)))
    present = {allele for call in calls for allele in call.alleles}
    if present <= {MISSING}:
        tally.add(Remark.NO_CALLS, [records.numbers[row]])
    return [alt for n, alt in enumerate(records.alts[row].split(b","), 1) if n in present]


def combinations(
    placed: RecordsWithFlanks, rows: Ints, samples: Genotypes, within: int, tally: Tally
) -> Variants:
    records = placed.records
    frequencies = defaultdict[tuple[Edit, ...], float](float)
    for group in groups_of(records, rows, within):
        edits = [edits_of(records, row) for row in group.tolist()]
        clashes = set[tuple[Edit, Edit]]()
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
        runs=runs,
    )


def _edits_carried(
    haplotype: AlleleNumbers, edits: list[dict[int, Edit]], clashes: set[tuple[Edit, Edit]]
) -> list[Edit]:
    """Without those that overlap an earlier one, which are added to `clashes`."""
    kept: list[Edit] = []
    for allele, choices in zip(haplotype, edits, strict=True):
        if edit := choices.get(allele):
            if earlier := next(filter(edit.overlaps, kept), None):
                clashes.add((earlier, edit))
            else:
                kept.append(edit)
    return kept


def _runs(edits: list[Edit], within: int) -> Iterator[tuple[Edit, ...]]:
    first = 0
    for end in range(1, len(edits) + 1):
        if end == len(edits) or edits[end].position - edits[end - 1].position > within:
            yield tuple(edits[first:end])
            first = end


def _applied(placed: RecordsWithFlanks, run: tuple[Edit, ...]) -> tuple[bytes, bytes]:
    """The REF that spans the run's records, and the ALT that its edits make of it."""
    row, first = run[0].row, run[0].position - 1
    ref = alt = placed.records.refs[row]
    if len(run) > 1:
        ref = alt = placed.excerpts.letters(row, first, max(edit.last for edit in run))
    for edit in sorted(run, key=lambda edit: (edit.start, edit.end, edit.row), reverse=True):
        alt = alt[: edit.start - first] + edit.letters + alt[edit.end - first :]
    return ref, alt
