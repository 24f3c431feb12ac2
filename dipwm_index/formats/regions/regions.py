"""A region; and many as columns, so that none needs Python of its own."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dipwm_index.errors import UsageError
from dipwm_index.kernels.arrays import Columns, Ints, Objects, numbered

#: Beyond any chromosome; as an end, it stands for the end of the record.
MAX_POSITION = 10**12


class Region(NamedTuple):
    """0-based and half-open."""

    #: The record's.
    name: bytes
    start: int
    end: int
    #: What the output calls it.
    label: bytes
    #: Whether the label may be all of a record's name, as `HLA-A*01:01` is.
    may_be_name: bool = False


def window(centre: int, width: int) -> tuple[int, int]:
    """The start and end of `width` letters. Of an even number, one more lies before the centre."""
    start = centre - width // 2
    return max(0, start), max(0, start + width)


def bad_range(text: str) -> UsageError:
    return UsageError(f'region "{text}" needs 1 <= start <= end, as in chr20:1,000-2,000')


@dataclass(frozen=True, eq=False, kw_only=True)
class Regions(Columns):
    """The fields of `Region`, in which each name is a number."""

    #: Distinct ones, of which some may have no region.
    names: list[bytes]
    numbers: Ints
    starts: Ints
    ends: Ints
    labels: Objects
    may_be_names: NDArray[np.bool_]

    @classmethod
    def of(cls, regions: Iterable[Region]) -> "Regions":
        listed = list(regions)
        names, numbers = numbered([region.name for region in listed])
        return cls(
            names=names,
            numbers=numbers,
            starts=np.array([region.start for region in listed], np.int64),
            ends=np.array([region.end for region in listed], np.int64),
            labels=np.array([region.label for region in listed], object),
            may_be_names=np.array([region.may_be_name for region in listed], bool),
        )

    def __len__(self) -> int:
        return len(self.starts)

    def __iter__(self) -> Iterator[Region]:
        columns = self.starts, self.ends, self.labels, self.may_be_names
        return map(Region, self.name_of_each(), *(column.tolist() for column in columns))

    def __add__(self, other: "Regions") -> "Regions":
        later = replace(other, numbers=other.numbers + len(self.names))
        return self.followed_by(later).renamed(self.names + other.names)

    def name_of_each(self) -> list[bytes]:
        return list(map(self.names.__getitem__, self.numbers.tolist()))

    def renamed(self, names: Sequence[bytes]) -> "Regions":
        """With another name for each of `self.names`. Several may get the same."""
        distinct, numbers = numbered(names)
        return replace(self, names=distinct, numbers=numbers[self.numbers])

    def with_flanks(self) -> "Regions":
        """Each between two of its own length, unless the record begins too soon for that."""
        starts, ends = self.starts, self.ends
        cuts = np.stack([(2 * starts - ends).clip(0), starts, ends, 2 * ends - starts], axis=1)
        thrice = self.select(np.arange(len(self)).repeat(3))
        return replace(thrice, starts=cuts[:, :3].ravel(), ends=cuts[:, 1:].ravel())

    def outermost(self, ranks: Ints) -> "Regions":
        """Those that lie inside no other, by the rank of their name. Starts and ends both rise."""
        ranks = ranks[self.numbers]
        order = np.lexsort((-self.ends, self.starts, ranks))
        # A region is kept if it ends later than all before it; of equal ends, the first is.
        by_end = np.lexsort((-np.arange(len(self)), self.ends[order], ranks[order]))
        reach = by_end.argsort()
        return self.select(order[reach == np.maximum.accumulate(reach)])
