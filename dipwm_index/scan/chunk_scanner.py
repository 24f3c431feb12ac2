"""A plan made ready to run: find a chunk's candidates, score them, and place them on records."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from dipwm_index.formats.streams import MAX_NAME
from dipwm_index.kernels.arrays import Ints, scratch
from dipwm_index.kernels.dispatch import chosen_kernels
from dipwm_index.kernels.structs import HMM_FLANK, NO_SCORE, PADDING, PATTERN_MASK, START_SHIFT
from dipwm_index.scan.candidates import CandidateFinder
from dipwm_index.scan.engines.interface import EncodedChunk
from dipwm_index.scan.hits import HitBatch, keep_best
from dipwm_index.scan.plan import Plan
from dipwm_index.scan.posteriors import above_posterior
from dipwm_index.scan.scoring import HitScorer, ScoredWindows
from dipwm_index.scan.summary_rows import CountedRows, SummaryRows, count_hits, tabulate
from dipwm_index.stream.chunks import Chunk, place_starts
from dipwm_index.stream.outcomes import SplitError

#: About the most that a chunk's hits may take as text.
MAX_RESULT_BYTES = 12 << 20
#: Of a row, without its names and its word.
_ROW_BYTES = 64


@dataclass(frozen=True, eq=False, kw_only=True)
class _ScannedChunk(Chunk):
    """A part of a chunk whose hits have been found already."""

    scored: ScoredWindows


class ChunkScanner:
    """Any number of threads can use it."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.kernels = plan, chosen_kernels()
        self._scorer = HitScorer(plan, self.kernels)
        self.matrices = self._scorer.tables
        self._finder = CandidateFinder(plan, self.kernels, self.matrices)
        motifs = [target.motif for target in plan.targets]
        #: By pattern.
        self._lengths = np.repeat([motif.length for motif in motifs], 2)
        self.longest = max(motif.length for motif in motifs)
        #: The letters that are read on each side of a hit.
        self.flank = 0 if plan.posterior is None else HMM_FLANK
        self.overlap = self.longest - 1 + self.flank
        self._row_bytes = _ROW_BYTES + self.longest - 1 + max(len(motif.name) for motif in motifs)
        self.chunk_size = self._finder.chunk_size
        #: For scans that give a result for each record and motif.
        self.max_records = max(1, self._finder.capacity // (4 * len(motifs)))

    def __reduce__(self) -> tuple[type["ChunkScanner"], tuple[Plan]]:
        """Another computer makes its own, for its own instruction set."""
        return ChunkScanner, (self.plan,)

    def with_engines(self, plan: Plan) -> "ChunkScanner":
        """For a plan that differs in its engines alone. The tables for scores are shared."""
        other = object.__new__(ChunkScanner)
        finder = CandidateFinder(plan, self.kernels, self.matrices)
        vars(other).update(vars(self), plan=plan, _finder=finder)
        return other

    def hits(self, chunk: Chunk) -> HitBatch:
        """The chunk's hits with all their columns."""
        encoded = self._encode(chunk)
        if isinstance(chunk, _ScannedChunk):
            scored = chunk.scored
        else:
            scored = self._scored(chunk, encoded, pvalues=True)
            self._require_few(scored, chunk)
        assert scored.pvalues is not None
        windows, words = scored.windows, self._scorer.words(encoded.pairs, scored.windows)
        patterns = windows & PATTERN_MASK
        windows >>= START_SHIFT
        kept, records, starts = place_starts(windows, chunk)
        patterns, distances = patterns[kept], None
        if chunk.records.anchors is not None:
            distances = chunk.records.distances(records, starts, starts + self._lengths[patterns])
        return HitBatch(
            names=chunk.records.names,
            labels=chunk.records.labels,
            continued=chunk.continued,
            records=records,
            starts=starts,
            patterns=patterns,
            scores=scored.scores[kept],
            pvalues=scored.pvalues[kept],
            words=words[kept],
            distances=distances,
            posteriors=None if scored.posteriors is None else scored.posteriors[kept],
        )

    def best_hits(self, chunk: Chunk) -> HitBatch:
        return keep_best(self.hits(chunk), len(self.plan.targets))

    def summary_rows(self, chunk: Chunk) -> SummaryRows:
        encoded, records = self._encode(chunk), chunk.records
        shape, best = (len(self.plan.targets), len(records)), self.plan.best
        # `[record, motif]`, with contiguous columns.
        cells = np.full(shape, NO_SCORE if best else 0).T
        tabulate(self._scored(chunk, encoded, best=cells if best else None), chunk, cells, best)
        return SummaryRows(labels=records.labels, continued=chunk.continued, cells=cells)

    def counted_rows(self, chunk: Chunk) -> CountedRows:
        counts = count_hits(self._scored(chunk, self._encode(chunk)), chunk, len(self.plan.targets))
        return CountedRows(chunk.records.labels, chunk.continued, counts)

    def _encode(self, chunk: Chunk) -> EncodedChunk:
        """A chunk goes on in parts, if it would overflow with as many candidates as the latest."""
        scanned = isinstance(chunk, _ScannedChunk)
        if not scanned and (n := self._finder.parts_for(chunk.owned)) > 1:
            raise SplitError(list(chunk.split(-(-chunk.owned // n), self.overlap)))
        pairs = scratch("pairs", len(chunk.text) + PADDING, np.uint8)
        if scanned or not self._finder.encodes:
            self.kernels.encode(chunk.text, pairs)
        return EncodedChunk(
            text=chunk.text,
            pairs=pairs,
            owned=chunk.owned,
            record_starts=chunk.records.starts,
            looked_up=chunk.candidates,
        )

    def _scored(
        self,
        chunk: Chunk,
        encoded: EncodedChunk,
        *,
        best: Ints | None = None,
        pvalues: bool = False,
    ) -> ScoredWindows:
        candidates, records = self._candidates(chunk, encoded, best), chunk.records
        if records.inside is not None:
            begins, ends = map(records.offsets_of, records.inside.T)
            starts = candidates >> START_SHIFT
            places = records.starts.searchsorted(starts, "right") - 1
            stops = starts + self._lengths[candidates & PATTERN_MASK]
            candidates = candidates[(begins[places] <= starts) & (stops <= ends[places])]
        scored = self._scorer.score(encoded.pairs, candidates, pvalues=pvalues)
        return above_posterior(scored, chunk, self.plan, self.kernels) if self.flank else scored

    def _candidates(self, chunk: Chunk, encoded: EncodedChunk, best: Ints | None) -> Ints:
        records = chunk.records
        if records.reaches is None or len(self.plan.strands) > 1:
            return self._found_by(self._finder, chunk, encoded, best)
        # Regions on the minus strand have their sense on the other.
        parts = [np.zeros(0, np.int64)]
        for minus, reaches in enumerate(records.reaches.T):
            if not reaches.any():
                continue
            finder = self._other_finder if minus else self._finder
            cells = None if best is None else best.copy("K")
            found = self._found_by(finder, chunk, encoded, cells)
            if best is not None and cells is not None:
                best[reaches > 0] = cells[reaches > 0]
            starts = found >> START_SHIFT
            ends = records.offsets_of(reaches)[records.starts.searchsorted(starts, "right") - 1]
            parts.append(found[starts + self._lengths[found & PATTERN_MASK] <= ends])
        return np.concatenate(parts)

    @cached_property
    def _other_finder(self) -> CandidateFinder:
        plan = self.plan._replace(strands=(1 - self.plan.strands[0],))
        return CandidateFinder(plan, self.kernels, self.matrices)

    def _found_by(
        self, finder: CandidateFinder, chunk: Chunk, encoded: EncodedChunk, best: Ints | None
    ) -> Ints:
        if (candidates := finder.find(encoded, best)) is None:
            raise chunk.too_dense(self.overlap)
        return candidates

    def _require_few(self, scored: ScoredWindows, chunk: Chunk) -> None:
        """Hits take several times the memory once they are text, so many go on in parts."""
        if len(scored) * (self._row_bytes + 2 * MAX_NAME) <= MAX_RESULT_BYTES:
            return
        names = max(map(len, chunk.records.names)) + max(map(len, chunk.records.labels))
        most = max(1, MAX_RESULT_BYTES // (self._row_bytes + names))
        if len(scored) <= most:
            return
        cuts = {0, *(scored.windows[most::most] >> START_SHIFT).tolist(), chunk.owned}
        parts = [(chunk.part(*span, self.overlap), span) for span in pairwise(sorted(cuts))]
        raise SplitError(
            [_ScannedChunk(**vars(part), scored=scored.between(*span)) for part, span in parts]
        )
