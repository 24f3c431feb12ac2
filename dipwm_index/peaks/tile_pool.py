"""Give each peak a tile of the genome that has its length, and its GC and CpG content."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from dipwm_index.kernels.arrays import Columns, Ints
from dipwm_index.peaks.composition import Composition
from dipwm_index.peaks.samples import ControlGenome
from dipwm_index.peaks.tiles import Spans, Tiling

#: Peaks whose lengths differ by less than this factor share tiles, which are then cut to size.
_LENGTH_STEP = 1.15
#: The finest bins: of the GC content, and of the root of the CpG content, which is a rare count.
_GC_BINS, _CPG_BINS = 200, 100
#: Each is a bin's width, in finest bins, and the shift of the grid. They are tried in this order.
_FINE = (1, 0), (2, 0), (2, 1)
_CLOSE = (4, 0), (4, 2), (6, 0), (6, 3)
_LOOSE = (12, 0), (24, 0), (48, 0), (_GC_BINS + 1, 0)
#: More of the genome is read until at most this share of the peaks lacks a fine match ...
_LACKING = 0.005
#: ... or until so many bases or tiles have been; but at least this many times the peaks.
_MOST_BASES, _MOST_TILES, _LEAST_TIMES = 160_000_000, 1_000_000, 8
_FIRST_BASES = 16_000_000


@dataclass(frozen=True, eq=False)
class _Strata(Columns):
    """The finest bins."""

    length: NDArray[np.int32]
    gc: NDArray[np.int32]
    cpg: NDArray[np.int32]

    @classmethod
    def of(cls, held: Composition) -> Self:
        bins = _length_classes(held.lengths), held.gc * _GC_BINS, np.sqrt(held.cpg) * _CPG_BINS
        return cls(*(np.rint(column).astype(np.int32) for column in bins))

    def keys(self, width: int, shift: int) -> NDArray[np.int32]:
        gc, cpg = (self.gc + shift) // width, (self.cpg + shift) // width
        return (self.length * (_GC_BINS + 1) + gc) * (_CPG_BINS + 1) + cpg


def _length_classes(lengths: Ints) -> Ints:
    return (np.log(lengths) / np.log(_LENGTH_STEP)).astype(np.int64)


class TilePool:
    """Hands each tile out once."""

    def __init__(
        self,
        source: ControlGenome,
        peaks: Composition,
        random: np.random.Generator,
        threads: int,
    ) -> None:
        self._wanted, self._lengths, self._random = _Strata.of(peaks), peaks.lengths, random
        self._longest = np.zeros(self._wanted.length.max() + 1, np.int64)
        np.maximum.at(self._longest, self._wanted.length, peaks.lengths)
        tile_lengths = self._longest[self._wanted.length]
        self.tiling = Tiling(source, tile_lengths, random, threads)
        self._starts, self._strata = np.zeros(0, np.int64), self._wanted.select(slice(0))
        self._free, self._clear = np.zeros(0, bool), np.zeros(0, bool)

        least = _LEAST_TIMES * int(tile_lengths.sum())
        self._budget = max(least, min(_MOST_BASES, int(_MOST_TILES * tile_lengths.mean())))
        self._next_read = max(least, min(_FIRST_BASES, self._budget // 8))
        self._read_more()

    def draw(self, rows: Ints, *, clear: bool) -> tuple[Ints, Spans, NDArray[np.bool_]]:
        """Those of these peaks that get a window; the windows; and which of them match closely.

        If `clear`, none overlaps a peak whose place is known.
        """
        tiles, rows = np.full(len(self._lengths), -1), self._random.permutation(rows)

        def fill(grids: tuple[tuple[int, int], ...]) -> int:
            if clear:
                self._free &= self._clear
            for grid in grids:
                self._assign(rows[tiles[rows] < 0], tiles, *grid)
            return int((tiles[rows] < 0).sum())

        while fill(_FINE) > _LACKING * len(tiles) and self._read_more():
            pass
        fill(_CLOSE)
        close = tiles >= 0
        fill(_LOOSE)
        served = np.flatnonzero(tiles >= 0)
        spare = self._longest[self._wanted.length[served]] - self._lengths[served]
        starts = self._starts[tiles[served]] + spare // 2
        return served, Spans(starts, starts + self._lengths[served]), close[served]

    def _assign(self, rows: Ints, tiles: Ints, width: int, shift: int) -> None:
        """In each bin, the first free tiles go to the first of these peaks."""
        if not len(rows):
            return
        wanted, keys = self._wanted.select(rows).keys(width, shift), self._strata.keys(width, shift)
        offered = np.flatnonzero(self._free & np.isin(keys, wanted, kind="table"))
        offered = offered[np.argsort(keys[offered], kind="stable")]
        order = np.argsort(wanted, kind="stable")
        rows, wanted, keys = rows[order], wanted[order], keys[offered]
        places = keys.searchsorted(wanted) + np.arange(len(rows)) - wanted.searchsorted(wanted)
        served = places < keys.searchsorted(wanted, "right")
        tiles[rows[served]] = taken = offered[places[served]]
        self._free[taken] = False

    def _read_more(self) -> bool:
        bases = min(self._next_read, self._budget)
        if not bases or not (read := self.tiling.read(bases)):
            return False
        self._budget, self._next_read = self._budget - bases, 3 * self._next_read
        starts, held = read
        order = self._random.permutation(len(starts))
        self._starts = np.append(self._starts, starts[order])
        self._strata = self._strata.followed_by(_Strata.of(held).select(order))
        self._free = np.append(self._free, np.ones(len(starts), bool))
        clear = Spans(starts, starts + held.lengths).overlaps(self.tiling.peaks) == 0
        self._clear = np.append(self._clear, clear[order])
        return True
