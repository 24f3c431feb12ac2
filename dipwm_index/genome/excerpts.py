"""The chunks of a genome's index: all of its text, or only what lies around some candidates."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dipwm_index.formats.sequences.blocks import hard_masked, whole_records
from dipwm_index.formats.sequences.packed_genome import PackedGenome
from dipwm_index.genome.finding import Lookups, SortedCandidates, look_up
from dipwm_index.kernels.arrays import Bytes, Ints
from dipwm_index.kernels.structs import NUMBER_MASK, PLACE_SHIFT, START_SHIFT
from dipwm_index.stream.chunks import Chunk, Gaps

#: Candidates, or records, in a chunk that has gaps: few enough for its arrays to fit the cache.
MAX_EXCERPTS = 1 << 14


class GenomeChunks(NamedTuple):
    """The last four are as for `cut_chunks`."""

    genome: PackedGenome
    skip_masked: bool
    size: int
    overlap: int
    max_records: int | None = None
    behind: int = 0

    def with_candidates(self, lookups: Lookups, threads: int) -> Iterator[Chunk]:
        """The lookups are done when the first chunk is asked for."""
        found = look_up(self.genome, lookups, threads)
        yield from self._around(found) if lookups.alone else self._whole(found)

    def _whole(self, candidates: SortedCandidates) -> Iterator[Chunk]:
        starts, length = self.genome.starts, self.genome.text.length
        for begin, end in pairwise([*range(0, length, self.size), length]):
            places = np.array([begin - self.behind, end + self.overlap])
            text = self._letters(places[:1], places - places[0])
            records = self._records_between(begin, end)
            chunk = self._chunk(text, end - begin, records, starts[records] - begin)
            near = candidates.between(begin - self.behind, end + self.behind)
            chunk = replace(chunk, candidates=_in_chunk((near >> PLACE_SHIFT) - begin, near))
            yield from chunk.split(self.size, self.overlap, self.max_records)

    def _around(self, candidates: SortedCandidates) -> Iterator[Chunk]:
        """With gaps where there is no candidate, but with every record."""
        step = max(1, min(MAX_EXCERPTS, self.size // (self.behind + self.overlap + 1)))
        cuts = {
            *candidates.places_of_every(step).tolist(),
            *(self.genome.starts[::step] - 1).tolist(),
        }
        length = self.genome.text.length
        for begin, end in pairwise([*sorted(cut for cut in cuts if cut < length), length]):
            near = candidates.between(begin - self.behind, end + self.behind)
            chunk = self._with_gaps(begin, end, near)
            yield from chunk.split(2 * self.size, self.overlap, self.max_records)

    def _with_gaps(self, begin: int, end: int, near: Ints) -> Chunk:
        """Each candidate keeps the letters around it; so do the chunk's ends, and each record's."""
        records = self._records_between(begin, end)
        starts = self.genome.starts[records]
        marks = np.concatenate([[begin, end], starts.clip(begin)])
        own = near >> PLACE_SHIFT
        ranks = own.searchsorted(sorted_marks := np.sort(marks))
        places = np.insert(own, ranks, sorted_marks)
        width = self.behind + self.overlap + 1
        offsets = np.zeros(len(places) + 1, np.int64)
        np.minimum(places[1:] - places[:-1], width).cumsum(out=offsets[1:-1])
        offsets[-1] = offsets[-2] + width
        text = self._letters(places - self.behind, offsets)
        # From here on, the offsets are those of the places, in a text that starts at `begin`.
        marked = offsets[places.searchsorted(marks)]
        offsets = offsets[:-1] - marked[0]
        owned, record_starts = marked[1] - marked[0], marked[2:] - marked[0]
        record_starts[0] -= starts[0] < begin
        chunk = self._chunk(text[marked[0] :], int(owned), records, record_starts)
        return replace(
            chunk,
            records=replace(chunk.records, origins=record_starts - starts + begin),
            candidates=_in_chunk(np.delete(offsets, ranks + np.arange(len(ranks))), near),
            gaps=Gaps(offsets - self.behind, places - offsets - begin),
        )

    def _chunk(self, text: Bytes, owned: int, records: slice, starts: Ints) -> Chunk:
        """The text has the letters `behind` it in front."""
        columns = whole_records(self.genome.names[records], starts)
        own = text[self.behind :][: owned + self.overlap]
        return Chunk(own, owned, columns, text[: self.behind].tobytes())

    def _records_between(self, begin: int, end: int) -> slice:
        """Those with a letter or a separator there."""
        first, last = self.genome.starts.searchsorted([begin + 1, end], "right").tolist()
        return slice(first - 1, last)

    def _letters(self, places: Ints, offsets: Ints) -> Bytes:
        text = self.genome.letters(places, offsets, lower_case=self.skip_masked)
        return np.frombuffer(hard_masked(text.data), np.uint8) if self.skip_masked else text


def _in_chunk(offsets: Ints, candidates: Ints) -> Ints:
    return offsets << START_SHIFT | candidates & NUMBER_MASK
