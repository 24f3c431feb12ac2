"""Cut a genome into tiles as long as the peaks, and read as many of them as are asked for.

Tiles never overlap, so those of any composition are a fair sample of all such windows.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dipwm_index.formats.regions.record_names import record_lengths
from dipwm_index.formats.regions.regions import Regions
from dipwm_index.formats.sequences.flanks import Excerpts
from dipwm_index.kernels.arrays import Columns, Ints
from dipwm_index.kernels.letters import PLAIN_LETTERS
from dipwm_index.peaks.composition import Composition
from dipwm_index.peaks.samples import ControlGenome
from dipwm_index.stream.executor import map_in_order

#: Tiles are read in runs of about so many bases, which lie at random.
_RUN = 1 << 15
_BASES_AT_ONCE = 1 << 21
_TILES_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class Spans(Columns):
    """On all the records of a genome, laid end to end."""

    starts: Ints
    ends: Ints

    def overlaps(self, others: "Spans") -> Ints:
        """How many of the others each one overlaps."""
        begun = np.sort(others.starts).searchsorted(self.ends)
        return begun - np.sort(others.ends).searchsorted(self.starts, "right")


class Tiling:
    def __init__(
        self,
        source: ControlGenome,
        lengths: Ints,
        random: np.random.Generator,
        threads: int,
    ) -> None:
        """The tiles take these lengths in turn."""
        _, genome, peaks, self._masked = source
        self._genome, self._threads = genome, threads
        # Records with peaks are read first, since others may be decoys, or unlike them.
        with_peaks = set(peaks.name_of_each())
        self._names = sorted(genome.lengths, key=lambda name: name not in with_peaks)
        self._bounds = np.cumsum([0, *map(genome.lengths.__getitem__, self._names)])
        #: Where the peaks lie, as far as that is known.
        self.peaks = self._spans_of(peaks)

        self._lengths = random.permutation(lengths)
        self._offsets, self._period = self._lengths.cumsum() - self._lengths, int(lengths.sum())
        self._run = max(1, _RUN * len(lengths) // self._period)
        near, every = map(self._runs_before, self._bounds[[len(with_peaks), -1]].tolist())
        self._unread = np.append(random.permutation(near), near + random.permutation(every - near))
        self._near = near

    def read(self, bases: int) -> tuple[Ints, Composition] | None:
        """The starts of more tiles that are free of N, and what they hold; None if none is left."""
        run_bases = self._run * self._period // len(self._lengths)
        count = min(-(-bases // run_bases), self._near or len(self._unread))
        runs, self._unread = np.sort(self._unread[:count]), self._unread[count:]
        self._near = max(0, self._near - count)
        if not len(runs):
            return None
        step = max(1, _BASES_AT_ONCE // run_bases)
        parts = map_in_order(
            self._measure, np.split(runs, range(step, len(runs), step)), self._threads
        )
        starts, (first, *others) = zip(*parts, strict=True)
        return np.concatenate(starts), first.followed_by(*others)

    def letters(self, spans: Spans) -> list[bytes]:
        """In capitals."""
        order, found = np.argsort(spans.starts), [b""] * len(spans.starts)
        batches = np.split(order, range(_TILES_AT_ONCE, len(order), _TILES_AT_ONCE))
        fetched = map_in_order(self._fetch, map(spans.select, batches), self._threads)
        for rows, (text, starts) in zip(batches, fetched, strict=True):
            ends = starts + spans.ends[rows] - spans.starts[rows]
            for row, start, end in zip(rows.tolist(), starts.tolist(), ends.tolist(), strict=True):
                found[row] = text[start:end].translate(PLAIN_LETTERS)
        return found

    def _spans_of(self, regions: Regions) -> Spans:
        firsts = dict(zip(self._names, self._bounds.tolist(), strict=False))
        shifts = np.array([firsts.get(name, 0) for name in regions.names], np.int64)
        limits, shifts = record_lengths(self._genome.lengths, regions), shifts[regions.numbers]
        return Spans(*(shifts + np.minimum(x, limits) for x in (regions.starts, regions.ends)))

    def _runs_before(self, place: int) -> int:
        rounds, rest = divmod(place, self._period)
        tiles = rounds * len(self._lengths) + int(self._offsets.searchsorted(rest))
        return -(-tiles // self._run)

    def _measure(self, runs: Ints) -> tuple[Ints, Composition]:
        numbers = (runs[:, None] * self._run + np.arange(self._run)).ravel()
        rounds, turns = np.divmod(numbers, len(self._lengths))
        starts = rounds * self._period + self._offsets[turns]
        tiles = Spans(starts, starts + self._lengths[turns])
        tiles = tiles.select(self._lie_in_one_record(tiles))
        text, starts = self._fetch(tiles)
        held = Composition.of_windows(text, starts, tiles.ends - tiles.starts, masked=self._masked)
        whole = held.known == held.lengths
        return tiles.starts[whole], held.select(whole)

    def _lie_in_one_record(self, spans: Spans) -> NDArray[np.bool_]:
        following = self._bounds.searchsorted(spans.starts, "right")
        return spans.ends <= self._bounds.take(following, mode="clip")

    def _fetch(self, spans: Spans) -> tuple[bytes, Ints]:
        """A text that holds them all, and where each starts in it."""
        records = self._bounds.searchsorted(spans.starts, "right") - 1
        starts, ends = spans.starts - self._bounds[records], spans.ends - self._bounds[records]
        excerpts = Excerpts(self._genome, self._names, records, starts, ends)
        return excerpts.text, excerpts.origins + starts
