"""Words made ready to look for: their prefilters, and the exact measure of what passes them."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from dipwm_index.formats.sequences.packed_genome import PackedGenome
from dipwm_index.formats.word_lists import Word
from dipwm_index.kernels.arrays import Bytes, Ints, Strings, distinct, scratch
from dipwm_index.kernels.dispatch import chosen_kernels
from dipwm_index.kernels.letters import COMPLEMENT_SETS
from dipwm_index.kernels.structs import (
    BOUNDARY,
    LANES,
    PATTERN_MASK,
    PLACE_MASK,
    QUERY_SHIFT,
    START_SHIFT,
    Metric,
    WordSearch,
)
from dipwm_index.match.alignment import align, measure_bulged
from dipwm_index.match.choice import cheapest_ways
from dipwm_index.match.criterion import Criterion
from dipwm_index.match.queries import make_queries
from dipwm_index.stream.chunks import Chunk, place_starts
from dipwm_index.tables.schema import STRAND_NAMES, Batch, Coded, Names

#: The most candidates that a chunk may have, and letters in its rows. These bound the memory.
MAX_CANDIDATES, MAX_SPELT = 1 << 18, 1 << 23
CHUNK_SIZE_RANGE = 1 << 14, 1 << 21
#: A chunk should take about so long at the most, so that threads share a short text too.
_CHUNK_NANOSECONDS = 5e7
_FEW_WORDS, _SHORT_WINDOW = 8, 128


class ChunkMatcher:
    """Never changes once made, so any number of threads can use it."""

    def __init__(
        self,
        words: Sequence[Word],
        criterion: Criterion,
        strands: tuple[int, ...],
        *,
        every_end: bool,
        stranded: bool = False,
        alignment: bool = False,
        genome: PackedGenome | None = None,
    ) -> None:
        """If the regions are `stranded`, the strands are theirs and not the genome's.

        Given a `genome`, it leaves to its `choice.lookups` the words that are cheaper to look up.
        """
        self._remake = partial(
            ChunkMatcher,
            words,
            criterion,
            strands,
            every_end=every_end,
            stranded=stranded,
            alignment=alignment,
        )
        self._along = strands[0] if stranded and len(strands) == 1 else None
        strands = strands if self._along is None else (0, 1)
        self._alignment = alignment
        self._kernels = chosen_kernels()
        self._names = Names.of(word.name for word in words)
        self._criterion, self._queries = criterion, make_queries(words, criterion)
        lengths = self._queries.column("length")
        self._longest = int(self._queries.column("window").max())
        # With substitutions alone, each window is a site of its own; and so is each PAM.
        by_site = not (every_end or criterion.pam or criterion.metric == Metric.SUBSTITUTIONS)
        self._radii = (lengths + 1) // 2 * by_site
        #: What a chunk needs on both sides of the letters that it owns.
        self.overlap = self._longest + int(self._radii.max())
        #: Boundaries around those, further than any kernel reads.
        self._margin = 8 * max(self._longest, int(lengths.max())) + 1024
        #: Whether a chunk of a repetitive text could take seconds.
        self.slow = len(words) > _FEW_WORDS or self._longest > _SHORT_WINDOW
        wanted = np.flatnonzero(
            np.isin(np.arange(len(lengths)) % 2 ^ criterion.pam_before, strands)
        )
        self.choice = cheapest_ways(self._queries, criterion, wanted, genome)
        streaming = self.choice.streaming
        self._prefilters = streaming.prefilters(self._queries, criterion, self._kernels)
        cost, passing = streaming.costs.sum() + streaming.shared, streaming.passing(self._queries)
        size = min(_CHUNK_NANOSECONDS / max(cost, 1), MAX_CANDIDATES / max(4 * passing, 1e-9))
        # Each lane reads up to a word's length before its own letters.
        self.chunk_size = int(np.clip(max(size, LANES * self._longest), *CHUNK_SIZE_RANGE))

    def __reduce__(self) -> tuple[Callable[[], "ChunkMatcher"], tuple[()]]:
        """Another computer makes its own, for its own instruction set, and looks nothing up."""
        return self._remake, ()

    def matches(self, chunk: Chunk) -> Batch:
        text, origin = self._encode(chunk), self._margin + self.overlap
        search = WordSearch(self._criterion.metric, self._queries.tables, text)
        ends, values, lengths = self._hits(search, self._candidates(text, origin, chunk))
        kept = _best_of_sites(ends, self._criterion.shortfalls(values), lengths, self._radii)
        queries, places = ends >> QUERY_SHIFT, ends & PLACE_MASK
        starts = places - np.where(queries & 1, 0, lengths - 1) - origin
        queries ^= self._criterion.pam_before
        kept = kept[(starts[kept] >= 0) & (starts[kept] < chunk.owned)]
        if len(kept) * self._longest > MAX_SPELT and chunk.owned > self.overlap:
            raise chunk.too_dense(self.overlap)
        # As one number, the three sort several times as fast.
        kept = kept[((starts << 15 | lengths) << 20 | queries)[kept].argsort()]
        reported, records, coordinates = place_starts(starts[kept], chunk)
        kept = kept[reported]
        if self._along is not None and chunk.records.reaches is not None:
            reaches = chunk.records.reaches[records, queries[kept] & 1 ^ self._along]
            inside = coordinates + lengths[kept] <= reaches
            kept, records, coordinates = kept[inside], records[inside], coordinates[inside]
        queries, values, lengths = queries[kept], values[kept], lengths[kept]
        columns: dict[str, object] = {self._criterion.counted: values}
        if self._alignment:
            columns |= align(search, self._criterion, ends[kept], values, lengths)._asdict()
        return Batch(
            len(kept),
            sequence=Coded(records, Names(chunk.records.names)),
            start=coordinates,
            end=coordinates + lengths,
            name=Coded(queries >> 1, self._names),
            strand=Coded(queries & 1, STRAND_NAMES),
            word=self._spell(text, starts[kept] + origin, lengths, queries & 1),
            region=Coded(records, Names(chunk.records.labels)),
            distance=lambda: chunk.records.distances(records, coordinates, coordinates + lengths),
            **columns,
        )

    def _encode(self, chunk: Chunk) -> Bytes:
        origin = self._margin + self.overlap
        text = scratch("sets", 2 * origin + chunk.owned, np.uint8)
        text[:origin] = text[origin + len(chunk.text) :] = BOUNDARY
        before = np.frombuffer(chunk.before, np.uint8)
        for start, part in (self._margin, before), (origin, chunk.text):
            self._kernels.encode_sets(part, text[start : start + len(part)])
        return text

    def _candidates(self, text: Bytes, origin: int, chunk: Chunk) -> Ints:
        """The ends that may start in the owned letters, and their neighbours; sorted."""
        span = origin - (self.overlap - self._longest), origin + chunk.owned + self.overlap
        looked_up = _looked_up(chunk, origin, span)
        capacity = MAX_CANDIDATES
        while True:
            ends, count = scratch("candidates", capacity, np.int64), len(looked_up)
            ends[:count] = looked_up[:capacity]
            for prefilter in self._prefilters:
                if count <= capacity:
                    count += prefilter(text, span, ends[count:])
            if count <= capacity:
                return distinct(ends[:count])
            if chunk.owned > self.overlap:
                raise chunk.too_dense(self.overlap)
            capacity = 2 * count  # a smaller chunk would hardly have fewer

    def _spell(self, text: Bytes, starts: Ints, lengths: Ints, strands: Ints) -> Strings:
        words = np.empty(len(starts), f"S{lengths.max(initial=1)}")
        self._kernels.spell_windows(text, starts, lengths, strands, words)
        return words

    def _hits(self, search: WordSearch, ends: Ints) -> tuple[Ints, Ints, Ints]:
        """The ends that are hits, their errors or matches, and the lengths of their windows."""
        criterion = self._criterion
        ends = _at_a_pam(search.text, ends, self._queries.pam)
        values, lengths = np.empty((2, len(ends)), np.int64)
        self._kernels.measure_ends(search, ends, values, lengths)
        if criterion.pam and criterion.most_bulges:
            ends = ends[values <= criterion.bound]
            values, lengths = measure_bulged(search, criterion, ends)
        longest = criterion.window or self._longest
        hits = (criterion.shortfalls(values) <= 0) & (lengths <= longest)
        return ends[hits], values[hits], lengths[hits]


def _looked_up(chunk: Chunk, origin: int, span: tuple[int, int]) -> Ints:
    """The candidates that came with the chunk and end in the span, as a prefilter gives them."""
    if (found := chunk.candidates) is None:
        return np.zeros(0, np.int64)
    found = found[slice(*found.searchsorted(np.subtract(span, origin) << START_SHIFT))]
    return (found & PATTERN_MASK) << QUERY_SHIFT | (found >> START_SHIFT) + origin


def _at_a_pam(text: Bytes, ends: Ints, pam: Bytes) -> Ints:
    for back, letters in enumerate(pam[::-1]):
        minus = ends >> QUERY_SHIFT & 1
        found = text[(ends & PLACE_MASK) + back * (2 * minus - 1)]
        ends = ends[found & np.array([letters, COMPLEMENT_SETS[letters]])[minus] > 0]
    return ends


def _best_of_sites(ends: Ints, shortfalls: Ints, lengths: Ints, radii: Ints) -> Ints:
    """The places in `ends`, which are sorted, of those that give way to no other.

    An end gives way to a better one in its unbroken run of ends, up to its query's radius away.
    That bound is what lets chunks decide alike. Ties go to the shorter window, and then to the end
    that its strand reaches first.
    """
    if not radii[0]:
        return np.arange(len(ends))
    queries, count = ends >> QUERY_SHIFT, len(ends)
    order = np.where(queries & 1, count - np.arange(count), np.arange(count))
    ranks = (shortfalls << 16 | lengths) << 32 | order
    kept = np.ones(count, bool)
    open_, distance = np.flatnonzero(radii[queries]), 1
    while len(open_):
        continues = np.zeros(len(open_), bool)
        for step in distance, -distance:
            others = (open_ + step).clip(0, count - 1)
            in_run = (others - open_ == step) & (ends[others] - ends[open_] == step)
            kept[open_[in_run & (ranks[others] < ranks[open_])]] = False
            continues |= in_run
        distance += 1
        open_ = open_[continues & kept[open_] & (radii[queries[open_]] >= distance)]
    return np.flatnonzero(kept)
