"""Words made ready to look for: their prefilters, and the exact measure of what passes them."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dipwm_index.formats.word_lists import Word
from dipwm_index.kernels.arrays import Bytes, Ints, Strings, distinct, scratch
from dipwm_index.kernels.dispatch import chosen_kernels
from dipwm_index.kernels.structs import BOUNDARY, LANES, PLACE_MASK, QUERY_SHIFT, Metric, WordSearch
from dipwm_index.match.criterion import Criterion
from dipwm_index.match.prefilters import LanePrefilter, SeedPrefilter, lane_costs, plan_seeds
from dipwm_index.match.queries import make_queries
from dipwm_index.stream.chunks import Chunk, place_starts
from dipwm_index.tables.schema import STRAND_NAMES, Batch, Coded, Names

#: Writes the candidates that end within a span of the text, and returns their number; too high a
#: one if they overflow.
Prefilter = Callable[[Bytes, tuple[int, int], Ints], int]

#: The most candidates that a chunk may have, and letters in its rows. These bound the memory.
MAX_CANDIDATES, MAX_SPELT = 1 << 18, 1 << 23
CHUNK_SIZE_RANGE = 1 << 14, 1 << 21
#: A chunk should take about so long at the most, so that threads share a short text too.
_CHUNK_NANOSECONDS = 5e7
_FEW_WORDS, _SHORT_WINDOW = 8, 128
#: By strand and set.
_SPELLING = np.frombuffer(b"NACNGNNNTNNNNNNNN" + b"NTGNCNNNANNNNNNNN", np.uint8).reshape(2, -1)


class ChunkMatcher:
    """Never changes once made, so any number of threads can use it."""

    def __init__(
        self,
        words: Sequence[Word],
        criterion: Criterion,
        strands: tuple[int, ...],
        every_end: bool,
        stranded: bool = False,
    ) -> None:
        """If the regions are `stranded`, the strands are theirs and not the genome's."""
        self._along = strands[0] if stranded and len(strands) == 1 else None
        strands = strands if self._along is None else (0, 1)
        self._kernels = chosen_kernels()
        self._names = Names.of(word.name for word in words)
        self._criterion, self._queries = criterion, make_queries(words, criterion)
        lengths = self._queries.column("length")
        self._longest = int(self._queries.column("window").max())
        # With substitutions alone, each window is a site of its own.
        by_site = not every_end and criterion.metric != Metric.SUBSTITUTIONS
        self._radii = (lengths + 1) // 2 * by_site
        #: What a chunk needs on both sides of the letters that it owns.
        self.overlap = self._longest + int(self._radii.max())
        #: Boundaries around those, further than any kernel reads.
        self._margin = 8 * max(self._longest, int(lengths.max())) + 1024
        #: Whether a chunk of a repetitive text could take seconds.
        self.slow = len(words) > _FEW_WORDS or self._longest > _SHORT_WINDOW
        wanted = np.flatnonzero(np.isin(np.arange(len(lengths)) % 2, strands))
        self._prefilters, cost, passing = self._choose_prefilters(wanted)
        size = min(_CHUNK_NANOSECONDS / cost, MAX_CANDIDATES / max(4 * passing, 1e-9))
        # Each lane reads up to a word's length before its own letters.
        self.chunk_size = int(np.clip(max(size, LANES * self._longest), *CHUNK_SIZE_RANGE))

    def matches(self, chunk: Chunk) -> Batch:
        text, origin = self._encode(chunk), self._margin + self.overlap
        ends, values, lengths = self._hits(text, self._candidates(text, origin, chunk))
        kept = _best_of_sites(ends, self._criterion.shortfalls(values), lengths, self._radii)
        queries, places = ends >> QUERY_SHIFT, ends & PLACE_MASK
        starts = places - np.where(queries & 1, 0, lengths - 1) - origin
        kept = kept[(starts[kept] >= 0) & (starts[kept] < chunk.owned)]
        if len(kept) * self._longest > MAX_SPELT and chunk.owned > self.overlap:
            raise chunk.too_dense(self.overlap)
        kept = kept[np.lexsort((queries[kept], lengths[kept], starts[kept]))]
        reported, records, coordinates = place_starts(starts[kept], chunk)
        kept = kept[reported]
        if self._along is not None and chunk.records.reaches is not None:
            reaches = chunk.records.reaches[records, queries[kept] & 1 ^ self._along]
            inside = coordinates + lengths[kept] <= reaches
            kept, records, coordinates = kept[inside], records[inside], coordinates[inside]
        queries, lengths = queries[kept], lengths[kept]
        return Batch(
            len(kept),
            sequence=Coded(records, Names(chunk.records.names)),
            start=coordinates,
            end=coordinates + lengths,
            name=Coded(queries >> 1, self._names),
            strand=Coded(queries & 1, STRAND_NAMES),
            word=_spell(text, starts[kept] + origin, lengths, queries & 1),
            region=Coded(records, Names(chunk.records.labels)),
            distance=lambda: chunk.records.distances(records, coordinates, coordinates + lengths),
            **{self._criterion.counted: values[kept]},
        )

    def _choose_prefilters(self, wanted: Ints) -> tuple[list[Prefilter], float, float]:
        """And for a letter of the text, their nanoseconds and their candidates."""
        queries, costs = self._queries, lane_costs(self._queries)
        prefilters: list[Prefilter] = []
        cost = passing = 0.0
        if plan := plan_seeds(queries, wanted, costs):
            prefilters, cost = [SeedPrefilter(queries, plan, self._kernels)], plan.cost
            passing = queries.probabilities[plan.chosen, 1].sum()
            wanted = np.setdiff1d(wanted, plan.chosen, assume_unique=True)
        for metric, loose in (queries.metric, False), (Metric.SUBSEQUENCE, True):
            if len(chosen := wanted[queries.loose[wanted] == loose]):
                prefilters.append(LanePrefilter(queries, chosen, metric, self._kernels))
        passing += queries.probabilities[wanted, 0].sum()
        return prefilters, cost + costs[wanted].sum(), passing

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
        capacity = MAX_CANDIDATES
        while True:
            ends, count = scratch("candidates", capacity, np.int64), 0
            for prefilter in self._prefilters:
                if count <= capacity:
                    count += prefilter(text, span, ends[count:])
            if count <= capacity:
                return distinct(ends[:count])
            if chunk.owned > self.overlap:
                raise chunk.too_dense(self.overlap)
            capacity = 2 * count  # a smaller chunk would hardly have fewer

    def _hits(self, text: Bytes, ends: Ints) -> tuple[Ints, Ints, Ints]:
        """The ends that are hits, their errors or matches, and the lengths of their windows."""
        criterion, (values, lengths) = self._criterion, np.empty((2, len(ends)), np.int64)
        search = WordSearch(criterion.metric, self._queries.tables, text)
        self._kernels.measure_ends(search, ends, values, lengths)
        longest = criterion.window or self._longest
        hits = (criterion.shortfalls(values) <= 0) & (lengths <= longest)
        return ends[hits], values[hits], lengths[hits]


def _spell(text: Bytes, starts: Ints, lengths: Ints, strands: Ints) -> Strings:
    """Each window as its strand reads it, with N for an unknown letter."""
    if not len(starts):
        return np.zeros(0, "S1")
    width = int(lengths.max())
    letters = np.empty((len(starts), width), np.uint8)
    for strand, (read, firsts) in enumerate([(text, starts), (text[::-1], -starts - lengths)]):
        rows = strands == strand
        letters[rows] = _SPELLING[strand][
            sliding_window_view(read, width)[firsts[rows] % len(text)]
        ]
    letters *= np.arange(width) < lengths[:, None]
    return letters.view(f"S{width}")[:, 0]


def _best_of_sites(ends: Ints, shortfalls: Ints, lengths: Ints, radii: Ints) -> Ints:
    """The places in `ends`, which are sorted, of those that give way to no other.

    An end gives way to a better one in its unbroken run of ends, up to its query's radius away.
    That bound is what lets chunks decide alike. Ties go to the shorter window, and then to the end
    that its strand reaches first.
    """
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
