"""Hold alleles against the genome: which of them it has, and the anchor of an indel."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from dipwm_index.formats.sequences.flanks import Excerpts
from dipwm_index.formats.variants.records import VcfRecords, is_bases, lengths_of
from dipwm_index.formats.variants.swapping import Swapper
from dipwm_index.kernels.arrays import Ints
from dipwm_index.kernels.letters import PLAIN_LETTERS

_PLAIN = np.frombuffer(PLAIN_LETTERS, np.uint8)


def differing_refs(
    records: VcfRecords, excerpts: Excerpts, shift: int = 0
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which are not the genome's; and which differ only where one side has N."""
    starts, lengths = records.positions - 1 + shift, lengths_of(records.refs)
    firsts = lengths.cumsum() - lengths
    stated = _PLAIN[np.frombuffer(b"".join(records.refs.tolist()), np.uint8)]
    in_text = np.arange(len(stated)) + (excerpts.origins + starts - firsts).repeat(lengths)
    found = _PLAIN[np.frombuffer(excerpts.text, np.uint8)[in_text]]
    differing = stated != found
    known = (stated != ord("N")) & (found != ord("N"))
    wrong = np.logical_or.reduceat(differing & known, firsts)
    return wrong, np.logical_or.reduceat(differing, firsts) & ~wrong


def fitting_alts(records: VcfRecords, excerpts: Excerpts, rows: Ints, shift: int = 0) -> Ints:
    """For each of these rows, the number of the first ALT that the genome has; else 0."""
    alts, starts = records.alts[rows], records.positions[rows] - 1 + shift
    single, numbers = lengths_of(alts) == 1, np.zeros(len(rows), np.int64)
    stated = _PLAIN[np.frombuffer(b"".join(alts[single].tolist()), np.uint8)]
    found = np.frombuffer(excerpts.text, np.uint8)[(excerpts.origins[rows] + starts)[single]]
    numbers[single] = (stated == _PLAIN[found]) & (stated != ord("N"))
    for place in np.flatnonzero(~single).tolist():
        each = enumerate(alts[place].split(b","), 1)
        row, start = int(rows[place]), int(starts[place])
        numbers[place] = next((n for n, alt in each if _has(excerpts, row, start, alt)), 0)
    return numbers


def _has(excerpts: Excerpts, row: int, start: int, allele: bytes) -> bool:
    plain = allele.translate(PLAIN_LETTERS)
    sound = is_bases(allele) and b"N" not in plain
    return sound and excerpts.letters(row, start, start + len(allele)) == plain


def swapped(records: VcfRecords, rows: Ints, alleles: Ints, swapper: Swapper | None) -> VcfRecords:
    """With that ALT of each of these rows as REF. A `swapper` changes the lines to match."""
    refs, alts, lines = records.refs.copy(), records.alts.copy(), records.lines.copy()
    refs[rows], alts[rows] = alts[rows], refs[rows]
    if swapper or b"," in b"".join(refs[rows].tolist()):
        for row, allele in zip(rows.tolist(), alleles.tolist(), strict=True):
            listed = records.alts[row].split(b",")
            refs[row], listed[allele - 1] = listed[allele - 1], records.refs[row]
            alts[row] = b",".join(listed)
            if swapper:
                lines[row] = swapper(lines[row], refs[row], alts[row], allele)
    return replace(records, refs=refs, alts=alts, lines=lines)


def anchored(records: VcfRecords, excerpts: Excerpts, undecided: bool) -> VcfRecords:
    """With the letter before each indel in the place of its N; at a sequence's start, after it.

    If it is `undecided` which allele is REF, a deletion of letters that the genome lacks is an
    insertion of them.
    """
    if records.unanchored is None or not records.unanchored.any():
        return records
    positions, refs, alts = records.positions.copy(), records.refs.copy(), records.alts.copy()
    for row in np.flatnonzero(records.unanchored).tolist():
        before, ref = int(positions[row]), refs[row][1:]
        others = [alt[1:] for alt in alts[row].split(b",")]
        if undecided and others == [b""] and not _has(excerpts, row, before, ref):
            before, ref, others = before + 1, b"", [ref]
        if before > 0:
            anchor = excerpts.letters(row, before - 1, before)
            alleles = [anchor + allele for allele in (ref, *others)]
        else:
            anchor = excerpts.letters(row, len(ref), len(ref) + 1)
            alleles = [allele + anchor for allele in (ref, *others)]
        # Past the sequence's end, there is no anchor, and the record is skipped.
        alleles = [allele.replace(b">", b"N") for allele in alleles]
        positions[row], refs[row], alts[row] = max(before, 1), alleles[0], b",".join(alleles[1:])
    return replace(records, positions=positions, refs=refs, alts=alts)
