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
    #: 1 for plus, -1 for minus, and 0 for none.
    strand: int = 0
    #: The letter from which distances count.
    anchor: int = 0
    #: Each name or id by which a list of genes may mean it, with spaces between them.
    gene: str = ""


def window(centre: int, width: int) -> tuple[int, int]:
    """The start and end of `width` letters. Of an even number, one more lies before the centre."""
    start = centre - width // 2
    return max(0, start), max(0, start + width)


def distances(starts: Ints, ends: Ints, anchors: Ints, minus: NDArray[np.bool_]) -> Ints:
    """From a region's anchor to a hit's first letter, both read along the region."""
    return np.where(minus, anchors - (ends - 1), starts - anchors)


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
    strands: Ints
    anchors: Ints
    genes: Objects
    #: Whether each is read on its own strand. If not, the strands and anchors are not used.
    stranded: bool = False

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
            strands=np.array([region.strand for region in listed], np.int64),
            anchors=np.array([region.anchor for region in listed], np.int64),
            genes=np.array([region.gene for region in listed], object),
        )

    def __len__(self) -> int:
        return len(self.starts)

    def __iter__(self) -> Iterator[Region]:
        places = self.starts, self.ends, self.labels, self.may_be_names
        columns = *places, self.strands, self.anchors, self.genes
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

    def by_strand(self) -> list["Regions"]:
        """Those that are read on the plus strand, and those on the minus; or just all of them."""
        if not self.stranded:
            return [self]
        return [self.select(self.strands >= 0), self.select(self.strands < 0)]

    def promoters(self, upstream: int, downstream: int) -> "Regions":
        """So many bases before each one's 5' end, and so many from there on."""
        minus = self.strands < 0
        starts = np.where(minus, self.ends - downstream, self.starts - upstream)
        return replace(
            self,
            starts=starts.clip(0),
            ends=(starts + upstream + downstream).clip(0),
            anchors=np.where(minus, self.ends - 1, self.starts),
        )

    def padded(self, letters: int) -> "Regions":
        ends = (self.ends + letters).clip(max=MAX_POSITION)
        return replace(self, starts=(self.starts - letters).clip(0), ends=ends) if letters else self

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
