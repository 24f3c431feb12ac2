"""Choose the records of a VCF by regions."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from dipwm_index.formats.regions.gather import gather_regions
from dipwm_index.formats.regions.region import MAX_POSITION, Region, bad_range
from dipwm_index.formats.sequences.cutting import bare_name, outermost
from dipwm_index.formats.streams import Source
from dipwm_index.formats.variants.records import Records, lengths_of
from dipwm_index.kernels.arrays import Ints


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
        by_name = defaultdict(list)
        for own in gather_regions(regions, region, coordinates=coordinates, width=width):
            if own.start < 0:
                raise bad_range(own.label.decode())
            by_name[bare_name(own.name)].append(own)
            if own.may_be_name:
                by_name[bare_name(own.label)].append(Region(own.label, 0, MAX_POSITION, own.label))
        #: Rows of starts and of ends, which both rise.
        self._bounds = {
            name: np.array([(own.start, own.end) for own in outermost(group)]).T.copy()
            for name, group in by_name.items()
        }

    def rows_of(self, records: Records) -> Ints:
        if not self._bounds:
            return np.arange(len(records))
        inside = np.zeros(len(records), bool)
        names, places = records.distinct_sequences()
        firsts = records.positions - 1
        for place, name in enumerate(map(bare_name, names)):
            if name in self._bounds:
                (starts, ends), own = self._bounds[name], places == place
                following = np.append(starts, MAX_POSITION)[ends.searchsorted(firsts[own], "right")]
                inside[own] = following < firsts[own] + lengths_of(records.refs[own])
        return np.flatnonzero(inside)
