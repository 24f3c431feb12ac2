"""One sample's call in one record: its alleles, and their phase in any of its spellings."""

import re
import sys
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

#: Stands for the allele `.`.
MISSING = -1
#: The fields that `parse_call` takes, in this order.
FIELDS = b"GT", b"PS", b"PSL", b"HP", b"PGT", b"PID"

#: A phase set, and a number in it. In one sample, alleles with the same label lie on the same
#: chromosome copy, and those with other numbers of that set on other copies.
Label = tuple[bytes, int]
#: The labels of each allele of a call; empty if none has any.
Phase = tuple[tuple[Label, ...], ...]

# From VCF 4.4 on, a mark may stand before the first allele too.
_GENOTYPE = re.compile(rb"[/|]?(?:\d{1,5}|\.)(?:[/|](?:\d{1,5}|\.))*")
_HP = re.compile(rb"(\S+)-(\d{1,5})")


class Call(NamedTuple):
    #: 0 for REF, 1 for the first ALT, and so on. Empty for a lone `.`, which tells no ploidy.
    alleles: tuple[int, ...]
    phase: Phase = ()
    #: From GATK's PGT and PID, which a later phasing may have overruled.
    physical_phase: Phase = ()


def phase_sets(phase: Phase) -> set[bytes]:
    return {phase_set for labels in phase for phase_set, _ in labels}


@lru_cache(1 << 12)
def parse_call(cell: bytes) -> Call:
    """From the first of FIELDS, or all. What is no genotype gets an allele that no record has."""
    fields = [b"" if field == b"." else field for field in cell.strip().split(b":")]
    genotype, ps, psl, hp, pgt, pid = fields + [b""] * (len(FIELDS) - len(fields))
    if not genotype:
        return Call(())
    if not _GENOTYPE.fullmatch(genotype):
        return Call((sys.maxsize,))
    alleles = _alleles(genotype)
    phase = _by_marks(genotype, len(alleles), ps, psl) or _by_hp(hp, len(alleles))
    return Call(alleles, phase, _by_pgt(alleles, pgt, pid) if pid else ())


def _alleles(genotype: bytes) -> tuple[int, ...]:
    return tuple(MISSING if n == b"." else int(n) for n in re.findall(rb"\d+|\.", genotype))


def _phase(labels: Iterable[Label | None], ploidy: int) -> Phase:
    """A label that two alleles share, as in a duplication, names no one copy."""
    listed = list(labels)
    phase = tuple((label,) if label and listed.count(label) == 1 else () for label in listed)
    return phase if len(phase) == ploidy and any(phase) else ()


def _by_marks(genotype: bytes, ploidy: int, ps: bytes, psl: bytes) -> Phase:
    """An allele after `|` is phased: with those of its name in PSL, or else of its place in PS."""
    if len(marks := re.findall(rb"[/|]", genotype)) < ploidy:
        marks.insert(0, b"/" if b"/" in marks else b"|")
    labels: list[Label | None] = [(b"PS " + ps, place) for place in range(ploidy)]
    if psl.strip(b".,"):
        labels = [None if name in (b"", b".") else (b"PSL " + name, 0) for name in psl.split(b",")]
    if len(labels) != ploidy:
        return ()
    return _phase((n if m == b"|" else None for n, m in zip(labels, marks, strict=True)), ploidy)


def _by_hp(hp: bytes, ploidy: int) -> Phase:
    """WhatsHap's `52-2,52-1`: for each allele, the block and the haplotype in it."""
    matches = map(_HP.fullmatch, hp.split(b","))
    return _phase(((b"HP " + m[1], int(m[2])) if m else None for m in matches), ploidy)


def _by_pgt(alleles: tuple[int, ...], pgt: bytes, pid: bytes) -> Phase:
    """GATK's PGT has 1 for any ALT, so it may not tell where each of two ALTs lies."""
    if b"/" in pgt or not _GENOTYPE.fullmatch(pgt) or len(set(alleles)) < 2:
        return ()
    ours, placed = list(alleles), list(_alleles(pgt))
    if sorted(ours) != sorted(placed):
        ours, placed = ([int(allele > 0) for allele in side] for side in (ours, placed))
        if sorted(ours) != sorted(placed) or len({a for a in alleles if a > 0}) != 1:
            return ()
    order = sorted(range(len(ours)), key=placed.__getitem__)
    places = dict(zip(sorted(range(len(ours)), key=ours.__getitem__), order, strict=True))
    return _phase(((b"PID " + pid, places[slot]) for slot in range(len(ours))), len(ours))
