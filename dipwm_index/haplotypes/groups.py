"""Groups of neighbouring variants, from a stream of sorted records."""

from collections.abc import Iterable, Iterator

import numpy as np

from dipwm_index.errors import require_range
from dipwm_index.formats.variants.records import Origin, VcfRecords
from dipwm_index.formats.variants.selection import Selection
from dipwm_index.formats.variants.tally import Tally
from dipwm_index.kernels.arrays import Ints
from dipwm_index.variants.alleles import rows_with_letters

DEFAULT_WITHIN = 20
MAX_WITHIN = 10_000
MAX_GROUP = 1000


def checked_within(within: int | None) -> int:
    within = DEFAULT_WITHIN if within is None else within
    require_range("within", within, 0, MAX_WITHIN)
    return within


def groups_of(records: VcfRecords, rows: Ints, within: int) -> list[Ints]:
    """Cut `rows` into maximal runs whose neighbours are at most `within` apart."""
    sequences, positions = records.sequences[rows], records.positions[rows]
    apart = (sequences[1:] != sequences[:-1]) | (np.diff(positions) > within)
    return np.split(rows, np.flatnonzero(apart) + 1) if len(rows) else []


def in_whole_groups(
    batches: Iterable[VcfRecords], selection: Selection, within: int, origin: Origin
) -> Iterator[VcfRecords]:
    """The same records, in batches that cut no group. Records out of order raise an error."""
    held, order = None, _Order(origin)
    for batch in batches:
        order.check(batch)
        records = held.followed_by(batch) if held else batch
        groups = groups_of(records, _variant_rows(records, selection), within)
        if large := [group for group in groups if len(group) > MAX_GROUP]:
            raise origin.error(
                int(records.numbers[large[0][0]]),
                f"the group that starts here has over {MAX_GROUP:,} variants; "
                "lower --within, or leave out the rarest variants",
            )
        cut = len(records)
        if groups:
            # The last group may go on, unless other records have left it behind.
            last = groups[-1][-1]
            near = records.positions[-1] - records.positions[last] <= within
            if near and records.sequences[-1] == records.sequences[last]:
                cut = int(groups[-1][0])
        if cut:
            yield records.select(slice(cut))
        held = records.select(slice(cut, None))
    if held:
        yield held


def _variant_rows(records: VcfRecords, selection: Selection) -> Ints:
    return rows_with_letters(records, selection.rows_of(records), Tally())


class _Order:
    def __init__(self, origin: Origin) -> None:
        self._origin, self._seen = origin, set[bytes]()
        self._sequence, self._position = b"", 0

    def check(self, records: VcfRecords) -> None:
        columns = (c.tolist() for c in (records.numbers, records.sequences, records.positions))
        for number, sequence, position in zip(*columns, strict=True):
            same = sequence == self._sequence
            if position < self._position if same else sequence in self._seen:
                raise self._origin.error(
                    number,
                    f"{sequence.decode()}:{position} is out of order after "
                    f"{self._sequence.decode()}:{self._position}; haplotypes need a sorted file, "
                    "as `bcftools sort` makes it",
                )
            self._seen.add(sequence)
            self._sequence, self._position = sequence, position
