"""Choose the records of a VCF by regions."""

from collections.abc import Iterable

import numpy as np

from dipwm_index.formats.regions.record_names import bare_name, outermost_by_bare_name
from dipwm_index.formats.regions.region import MAX_POSITION, bad_range
from dipwm_index.formats.regions.typed import gather_regions
from dipwm_index.formats.streams import Source
from dipwm_index.formats.variants.records import VcfRecords, lengths_of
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
                (starts, ends), own = self._bounds[name], places == place
                following = starts[ends.searchsorted(firsts[own], "right")]
                inside[own] = following < firsts[own] + lengths_of(records.refs[own])
        return np.flatnonzero(inside)
