"""Cut regions from a genome."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dipwm_index.formats.regions.record_names import record_lengths
from dipwm_index.formats.regions.regions import MAX_POSITION, Region, Regions
from dipwm_index.formats.sequences.blocks import (
    NO_LIMIT,
    Records,
    SequenceBlock,
    hard_masked,
)
from dipwm_index.formats.sequences.genome import Genome, Spans
from dipwm_index.formats.streams import BLOCK_BYTES
from dipwm_index.kernels.arrays import Ints, constant


def every_record(genome: Genome) -> "Cuts":
    whole = (Region(name, 0, end, name) for name, end in genome.lengths.items())
    return cut_each(genome, Regions.of(whole))


def cut_each(genome: Genome, regions: Regions, flank: int = 0) -> "Cuts":
    """A record for each region, in the order given, with a `flank` of letters on each side."""
    columns: dict[str, NDArray[Any]] = {"limits": constant(NO_LIMIT, len(regions))}
    if regions.stranded:
        minus = regions.strands < 0
        reaches = np.column_stack([~minus, minus]) * regions.ends[:, None]
        columns |= {"reaches": reaches, "minus": minus, "anchors": regions.anchors}
    return _cut(genome, regions, columns, flank)


def cut_without_repeats(genome: Genome, regions: Regions, longest: int, flank: int) -> "Cuts":
    """Records that give each hit inside any region once, in the order of the genome."""
    ordered = _in_order(genome, regions, lambda side: side)
    # A hit of one region that starts in the next also ends in it, so it is left to that.
    columns = {"limits": (limits := _following(ordered))}
    if not regions.stranded:
        return _cut(genome, ordered, columns, flank)
    # A region of one strand may go on through many of the other.
    reaches = np.column_stack(
        [_reach(ordered, on) for on in (ordered.strands >= 0, ordered.strands < 0)]
    )
    ends = np.minimum(reaches.max(axis=1), limits.clip(max=MAX_POSITION) + longest)
    return _cut(genome, replace(ordered, ends=ends), columns | {"reaches": reaches}, flank)


def cut_joined(genome: Genome, regions: Regions) -> "Cuts":
    """In the order of the genome, with one record for regions that overlap on a strand."""
    return cut_each(genome, _in_order(genome, regions, _joined))


def _in_order(genome: Genome, regions: Regions, change: Callable[[Regions], Regions]) -> Regions:
    """What `change` makes of the outermost regions of each strand, by record and start."""
    places = {name: rank for rank, name in enumerate(genome.lengths)}
    ranks = np.array([places.get(name, -1) for name in regions.names], np.int64)
    first, *others = (change(side.outermost(ranks)) for side in regions.by_strand())
    if not others:
        return first
    both = first.followed_by(*others)
    return both.select(np.lexsort((both.starts, ranks[both.numbers])))


def _joined(ordered: Regions) -> Regions:
    is_last = _following(ordered) >= ordered.ends
    return ordered.select(np.roll(is_last, 1), ends=ordered.ends[is_last])


def _following(ordered: Regions) -> Ints:
    """Where the next region on each one's record starts."""
    following = np.full(len(ordered), NO_LIMIT)
    np.copyto(following[:-1], ordered.starts[1:], where=np.diff(ordered.numbers) == 0)
    return following


def _reach(ordered: Regions, chosen: NDArray[np.bool_]) -> Ints:
    """For each region, the end of the last chosen one up to it on its record; or 0."""
    lasts = np.maximum.accumulate(np.where(chosen, np.arange(len(ordered)), -1))
    return ordered.ends[lasts] * ((lasts >= 0) & (ordered.numbers[lasts] == ordered.numbers))


def _cut(genome: Genome, regions: Regions, columns: dict[str, NDArray[Any]], flank: int) -> "Cuts":
    if flank:
        columns = columns | {"inside": np.column_stack([regions.starts, regions.ends])}
        regions = regions.padded(flank)
    ends = np.minimum(regions.ends, record_lengths(genome.lengths, regions)).clip(regions.starts)
    return Cuts(genome, replace(regions, ends=ends), columns)


class Cuts:
    """Regions of a genome, as one text in which each follows a separator. Any part can be read."""

    def __init__(self, genome: Genome, regions: Regions, columns: dict[str, NDArray[Any]]) -> None:
        """`columns` are those of `Records` that the regions do not give."""
        self.genome, self._regions, self._columns = genome, regions, columns
        #: The place of each one's first letter; and last, where that of one more would be.
        self.starts = np.ones(len(regions) + 1, np.int64)
        self.starts[1:] += (regions.ends - regions.starts + 1).cumsum()
        self.length = int(self.starts[-1]) - 1
        #: Whether lower case is to be read as N.
        self.skip_masked = False

    def __iter__(self) -> Iterator[SequenceBlock]:
        for begin, end in pairwise([*range(0, self.length, BLOCK_BYTES), self.length]):
            separated = slice(*self.starts.searchsorted([begin, end], "right"))
            text = self.stretch(begin, end, lower_case=True).read()
            yield SequenceBlock(bytes(text), self.records(separated, begin))

    def rows_between(self, begin: int, end: int) -> slice:
        """Those with a letter or a separator there."""
        first, last = self.starts.searchsorted([begin + 1, end], "right").tolist()
        return slice(first - 1, last)

    def records(self, rows: slice, begin: int) -> Records:
        """For a text that begins there."""
        return Records(
            names=self._regions.name_of_each(rows),
            labels=self._regions.labels(rows),
            starts=self.starts[rows] - begin,
            origins=self._regions.starts[rows],
            **{name: column[rows] for name, column in self._columns.items()},
        )

    def stretch(self, begin: int, end: int, *, lower_case: bool = False) -> "Stretch":
        rows, regions = self.rows_between(begin, end), self._regions
        starts, ends = regions.starts[rows].copy(), regions.ends[rows].copy()
        skipped = begin - int(self.starts[rows.start])
        starts[0] += max(0, skipped)
        ends[-1] -= self.starts[rows.stop] - 1 - end
        spans = Spans(regions.name_of_each(rows), starts, ends)
        return Stretch(self.genome, spans, skipped >= 0, lower_case, self.skip_masked)


class Stretch(NamedTuple):
    """A part of the text of `Cuts`, for any thread to read; or any computer that has the genome."""

    genome: Genome
    spans: Spans
    #: Whether it begins after the first one's separator.
    continued: bool
    lower_case: bool
    skip_masked: bool

    def read(self) -> memoryview:
        text = self.genome.fetch_each(self.spans, lower_case=self.lower_case or self.skip_masked)
        return memoryview(hard_masked(text) if self.skip_masked else text)[self.continued :]
