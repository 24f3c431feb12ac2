"""A region; and many as columns, so that none needs Python of its own."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from dipwm_index.errors import UsageError
from dipwm_index.kernels.arrays import AnyInts, Columns, Ints, Objects, numbered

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


#: Gives the labels of some regions, by their `rows`.
Labeller = Callable[[Ints], list[bytes]]


@dataclass(frozen=True, eq=False, kw_only=True)
class Regions(Columns):
    """The fields of `Region`, in which each name is a number."""

    #: Distinct ones, of which some may have no region.
    names: list[bytes]
    numbers: AnyInts
    starts: Ints
    ends: Ints
    #: Each one's place as it was read, by which `labeller` knows it. Millions of labels would
    #: take more memory than all else.
    rows: Ints
    labeller: Labeller
    may_be_names: NDArray[np.bool_]
    strands: AnyInts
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
            rows=np.arange(len(listed)),
            labeller=partial(_listed, [region.label for region in listed]),
            may_be_names=np.array([region.may_be_name for region in listed], bool),
            strands=np.array([region.strand for region in listed], np.int64),
            anchors=np.array([region.anchor for region in listed], np.int64),
            genes=np.array([region.gene for region in listed], object),
        )

    def __len__(self) -> int:
        return len(self.starts)

    def __iter__(self) -> Iterator[Region]:
        places = self.name_of_each(), self.starts.tolist(), self.ends.tolist(), self.labels()
        others = self.may_be_names, self.strands, self.anchors, self.genes
        return map(Region, *places, *(column.tolist() for column in others))

    def __add__(self, other: "Regions") -> "Regions":
        if not (self.names and other.names):
            return replace(self if self.names else other, stranded=self.stranded)
        first = int(self.rows.max(initial=-1)) + 1
        later = replace(other, numbers=other.numbers + len(self.names), rows=other.rows + first)
        labeller = partial(_either_label, self.labeller, other.labeller, first)
        return self.followed_by(later, labeller=labeller).renamed(self.names + other.names)

    def select(self, rows: Ints | NDArray[np.bool_] | slice, **changes: Any) -> Self:
        """A column that is `constant` stays so."""
        count = len(self.may_be_names[rows])
        arrays: dict[str, Any] = {
            name: column[rows] if column.strides[0] else np.broadcast_to(column[:1], count)
            for name, column in self._arrays()
        }
        return replace(self, **arrays | changes)

    def name_of_each(self, rows: slice = slice(None)) -> list[bytes]:
        return list(map(self.names.__getitem__, self.numbers[rows].tolist()))

    def labels(self, rows: NDArray[np.bool_] | slice = slice(None)) -> list[bytes]:
        return self.labeller(self.rows[rows])

    def renamed(self, names: Sequence[bytes]) -> "Regions":
        """With another name for each of `self.names`. Several may get the same."""
        distinct, numbers = numbered(names)
        merged = len(distinct) < len(names)
        return replace(
            self, names=distinct, numbers=numbers[self.numbers] if merged else self.numbers
        )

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
        order = np.lexsort((-self.ends, self.starts, ranks[self.numbers]))
        return self.select(order[self._reaching_further(order)])

    def _reaching_further(self, order: Ints) -> NDArray[np.bool_]:
        """Whether each ends later than all before it on its record."""
        numbers, ends, further = self.numbers[order], self.ends[order], np.ones(len(order), bool)
        for first, end in pairwise([0, *np.flatnonzero(np.diff(numbers)) + 1, len(order)]):
            further[first + 1 : end] = np.diff(np.maximum.accumulate(ends[first:end])) > 0
        return further


def _listed(labels: list[bytes], rows: Ints) -> list[bytes]:
    return list(map(labels.__getitem__, rows.tolist()))


def _either_label(one: Labeller, other: Labeller, first: int, rows: Ints) -> list[bytes]:
    """The rows from `first` on are the other's."""
    later = rows >= first
    labels = iter(one(rows[~later])), iter(other(rows[later] - first))
    return [next(labels[side]) for side in later.tolist()]
