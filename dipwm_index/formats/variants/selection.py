"""Choose the records of a VCF: by regions, and those that have an ALT allele made of bases."""

from collections.abc import Iterable

import numpy as np

from dipwm_index.formats.regions.record_names import bare_name, outermost_by_bare_name
from dipwm_index.formats.regions.regions import MAX_POSITION, bad_range
from dipwm_index.formats.regions.typed import gather_regions
from dipwm_index.formats.streams import Source
from dipwm_index.formats.variants.records import VcfRecords, lengths_of
from dipwm_index.formats.variants.tally import Remark, Tally
from dipwm_index.kernels.arrays import Ints

#: What a gVCF has in place of an ALT allele.
_NO_ALT = {b".", b"<NON_REF>", b"<*>", b"<X>"}


class Selection:
    """The records whose REF overlaps any of the regions; with no regions, all."""

    def __init__(
        self,
        *,
        regions: Source | None,
        region: str | Iterable[str],
        coordinates: str | None,
        width: int | None,
    ) -> None:
        self.file = regions
        wanted = gather_regions(regions, region, coordinates=coordinates, width=width)
        for label in wanted.labels[wanted.starts < 0]:
            raise bad_range(label.decode())
        #: The starts and the ends, which both rise. One more start lies past every record.
        self._bounds = {
            name: (np.append(starts, MAX_POSITION), ends)
            for name, (starts, ends) in outermost_by_bare_name(wanted).items()
        }

    def rows_of(self, records: VcfRecords) -> Ints:
        if not self._bounds:
            return np.arange(len(records))
        inside = np.zeros(len(records), bool)
        names, places = records.distinct_sequences()
        firsts = records.positions - 1
        for place, name in enumerate(map(bare_name, names)):
            if name in self._bounds:
                (starts, ends), rows = self._bounds[name], places == place
                following = starts[ends.searchsorted(firsts[rows], "right")]
                inside[rows] = following < firsts[rows] + lengths_of(records.refs[rows])
        return np.flatnonzero(inside)


def rows_with_letters(records: VcfRecords, rows: Ints, tally: Tally) -> Ints:
    """Those of `rows` that have an ALT allele made of letters. The other alleles are tallied."""
    alts = records.alts[rows].tolist()
    if b"".join(alts).replace(b",", b"").isalpha():
        return rows
    kinds = {alt: _kinds(alt) for alt in set(alts)}
    numbers = records.numbers[rows].tolist()
    for remark in {kind for by_allele in kinds.values() for kind in by_allele if kind}:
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
