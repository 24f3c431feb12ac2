"""What a sample's calls tell of their phase when they are read together.

`bcftools norm` splits 1/2 into 1/0 and 0/1, or 1/. and ./1, whose ALTs still lie on two copies.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, partial
from itertools import product
from typing import NamedTuple

from dipwm_index.formats.variants.calls import MISSING, Call, Phase, phase_sets
from dipwm_index.formats.variants.records import VcfRecords
from dipwm_index.haplotypes.edits import edits_of
from dipwm_index.kernels.arrays import Ints


class Rival(NamedTuple):
    """An earlier record of the group, whose ALTs may not share a copy with this one's."""

    site: int
    #: The ALTs that are made of letters: its own, and this record's.
    alts: tuple[frozenset[int], frozenset[int]]
    #: Whether they start at one position and replace the same bases. Else a real haplotype may
    #: carry both, as with indels in a repeat, and only the order of the calls shows a split.
    exclusive: bool


def rivals_in(records: VcfRecords, group: Ints) -> dict[int, list[Rival]]:
    """By the place in the group of the later record."""
    rows, rivals, edits = group.tolist(), defaultdict(list), cache(partial(edits_of, records))
    positions, reaching = records.positions[group].tolist(), list[int]()
    for site, (row, position) in enumerate(zip(rows, positions, strict=True)):
        reaching = [n for n in reaching if positions[n] + len(records.refs[rows[n]]) > position]
        for earlier in reaching:
            both = edits(rows[earlier]), edits(row)
            pairs = list(product(both[0].values(), both[1].values()))
            overlapping = all(a.overlaps(b) for a, b in pairs)
            if (together := positions[earlier] == position) or overlapping:
                replacing = all(a.start < a.end and b.start < b.end for a, b in pairs)
                alts = frozenset(both[0]), frozenset(both[1])
                rivals[site].append(Rival(earlier, alts, together and overlapping and replacing))
        reaching.append(site)
    return rivals


def linked(calls: list[Call], rivals: dict[int, list[Rival]]) -> list[Call]:
    """The calls, all of one ploidy, with all that is known in their `phase`."""
    calls = calls.copy()
    apart = list(_settle_split_sites(calls, rivals))
    _add_physical_phase(calls)
    for number, pair in enumerate(apart):
        one, other = (phase_sets(calls[site].phase) for site in pair)
        if not one & other:
            slots = [(site, slot) for site, alts in pair.items() for slot in alts]
            labels = {place: ((b"split %d" % number, n),) for n, place in enumerate(slots)}
            for site in pair:
                added = tuple(labels.get((site, n), ()) for n in range(len(calls[site].alleles)))
                calls[site] = _with_phase(calls[site], added)
    return calls


def _settle_split_sites(
    calls: list[Call], rivals: dict[int, list[Rival]]
) -> Iterator[dict[int, set[int]]]:
    """Each two sites whose ALTs lie on different copies, with where in each call those stand.

    An allele that is missing only as the other record has it becomes REF.
    """
    for site, earlier in rivals.items():
        for rival in earlier if any(calls[site].alleles) else ():
            pair = {
                place: {slot for slot, allele in enumerate(calls[place].alleles) if allele in alts}
                for place, alts in zip((rival.site, site), rival.alts, strict=True)
            }
            (one, other), ploidy = pair.values(), len(calls[site].alleles)
            if len(one) + len(other) > ploidy or (one & other and not rival.exclusive):
                continue
            taken = range(ploidy) if len(one) + len(other) == ploidy else one | other
            physical = [
                {calls[n].physical_phase[slot] for slot in pair[n]}
                for n in pair
                if calls[n].physical_phase
            ]
            # The split has copied a PGT that was true of one ALT alone.
            copied = len(physical) == 2 and physical[0] & physical[1]
            for place in pair:
                alleles, phase, physical_phase = calls[place]
                alleles = tuple(
                    0 if a == MISSING and n in taken else a for n, a in enumerate(alleles)
                )
                calls[place] = Call(alleles, phase, () if copied else physical_phase)
            if one and other:
                yield pair


def _add_physical_phase(calls: list[Call]) -> None:
    """It counts for calls that have no other. One call that has both ties its two sets together."""
    untied = set().union(*(phase_sets(call.physical_phase) for call in calls if not call.phase))
    for site, (alleles, phase, physical_phase) in enumerate(calls):
        if physical_phase:
            calls[site], sets = Call(alleles, phase), phase_sets(physical_phase)
            if not phase or sets <= untied:
                calls[site] = _with_phase(calls[site], physical_phase)
                untied -= sets if phase else set()


def _with_phase(call: Call, added: Phase) -> Call:
    phase = zip(call.phase or [()] * len(added), added, strict=True)
    return call._replace(phase=tuple(old + new for old, new in phase))
