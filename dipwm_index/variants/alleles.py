"""From records to variants, each with one ALT allele that is made of letters."""

from dataclasses import dataclass

import numpy as np

from dipwm_index.formats.variants.genotypes import Genotypes, parse_call
from dipwm_index.formats.variants.records import VcfRecords
from dipwm_index.formats.variants.tally import Remark, Tally
from dipwm_index.kernels.arrays import Floats, Ints, Objects

#: What a gVCF has in place of an ALT allele.
_NO_ALT = {b".", b"<NON_REF>", b"<*>", b"<X>"}


@dataclass(frozen=True, eq=False, kw_only=True)
class Variants:
    #: The record of each, which has its sequence and position; for a combination, the first.
    rows: Ints
    ids: Objects
    refs: Objects
    alts: Objects
    #: For combinations.
    frequencies: Floats | None = None


def rows_with_letters(records: VcfRecords, rows: Ints, tally: Tally) -> Ints:
    """Those of `rows` that have an ALT allele made of letters. The other alleles are tallied."""
    alts = records.alts[rows].tolist()
    if b"".join(alts).replace(b",", b"").isalpha():
        return rows
    kinds = {alt: _kinds(alt) for alt in set(alts)}
    numbers = records.numbers[rows].tolist()
    for remark in {kind for own in kinds.values() for kind in own if kind}:
        pairs = zip(numbers, alts, strict=True)
        tally.add(remark, (n for n, alt in pairs for kind in kinds[alt] if kind is remark))
    return rows[[None in kinds[alt] for alt in alts]]


def _kinds(alts: bytes) -> list[Remark | None]:
    """Why each allele is skipped; None if it is not."""
    alleles = alts.split(b",")
    return [Remark.BLOCK] if _NO_ALT.issuperset(alleles) else list(map(_kind, alleles))


def _kind(allele: bytes) -> Remark | None:
    if allele.isalpha():
        return None
    if allele in (b"*", b"."):
        return Remark.STAR if allele == b"*" else Remark.BLOCK
    is_symbol = allele.strip(b"ACGTN").startswith(b"<")
    return Remark.SYMBOLIC if is_symbol else Remark.BREAKEND


def single_variants(records: VcfRecords, rows: Ints, carriers: Genotypes | None) -> Variants:
    """Each ALT allele alone; with `carriers`, only those that one of these samples has."""
    alts = records.alts[rows]
    if carriers or not b"".join(alts.tolist()).isalpha():
        found = [
            (row, allele)
            for row, own in zip(rows.tolist(), alts.tolist(), strict=True)
            for allele in (_carried(records, row, carriers) if carriers else own.split(b","))
            if allele.isalpha()
        ]
        rows = np.array([row for row, _ in found], np.int64)
        alts = np.array([allele for _, allele in found], object)
    return Variants(rows=rows, ids=records.ids[rows], refs=records.refs[rows], alts=alts)


def _carried(records: VcfRecords, row: int, carriers: Genotypes) -> list[bytes]:
    calls = map(parse_call, set(carriers.cells(records, row)))
    present = {allele for call in calls for allele in call.alleles}
    return [alt for n, alt in enumerate(records.alts[row].split(b","), 1) if n in present]
