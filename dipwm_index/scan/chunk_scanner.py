"""A plan made ready to run: all its engines, in one pass over a chunk."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dipwm_index.formats.sequences.fasta import MAX_NAME
from dipwm_index.kernels.dispatch import chosen_instruction_set, kernels_for
from dipwm_index.kernels.scratch import scratch
from dipwm_index.kernels.structs import PADDING, PATTERN_MASK, START_SHIFT
from dipwm_index.motif.pvalues import PvalueTables
from dipwm_index.scan.batch import HitBatch
from dipwm_index.scan.best import keep_best
from dipwm_index.scan.engines.best import BestWindowEngine
from dipwm_index.scan.engines.catalogue import CHUNK_SIZES, make_engine
from dipwm_index.scan.engines.interface import EncodedChunk, Engine
from dipwm_index.scan.engines.patterns import scoring_tables
from dipwm_index.scan.plan import Plan
from dipwm_index.scan.summary import SummaryRows, tabulate
from dipwm_index.scan.windows import ScoredWindows, place_starts
from dipwm_index.stream.chunks import Chunk, SplitError, TooManyCandidatesError

# These two bound a scan's memory: the most candidates that a chunk may have, and about the most
# that its hits may take as text.
MAX_CANDIDATES = 1 << 19
MAX_RESULT_BYTES = 12 << 20
#: Of a row, without its names and its word.
_ROW_BYTES = 64
_HEADROOM, _MAX_PARTS = 1.25, 8


@dataclass(frozen=True, eq=False, kw_only=True)
class _ScannedChunk(Chunk):
    """A part of a chunk whose hits have been found already."""

    scored: ScoredWindows


class ChunkScanner:
    """Any number of threads can use it."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.instruction_set = chosen_instruction_set()
        self.kernels = kernels_for(self.instruction_set)
        targets = plan.targets
        motifs = [target.motif for target in targets]
        self.overlap = max(motif.length for motif in motifs) - 1
        self._scoring = scoring_tables(motifs, [target.threshold for target in targets])
        self._pvalues = PvalueTables([target.tail for target in targets], plan.helpers)
        #: Candidates a letter in the latest chunk.
        self._density = 0.0
        self._engines = [
            make_engine(
                name,
                patterns,
                instruction_set=self.instruction_set,
                scoring=self._scoring,
                best=plan.best,
                bound=plan.bound,
                shortest_for_words=plan.shortest_for_words,
            )
            for name in CHUNK_SIZES
            if (patterns := plan.patterns_for(name))
        ]
        self._row_bytes = _ROW_BYTES + self.overlap + max(len(motif.name) for motif in motifs)
        self._capacity = max(MAX_CANDIDATES, len(self._scoring.patterns))
        self.chunk_size = self._chunk_size()
        #: For scans that give a result for each record and motif.
        self.max_records = max(1, self._capacity // (4 * len(targets)))

    def __reduce__(self) -> tuple[type["ChunkScanner"], tuple[Plan]]:
        """Another computer makes its own, for its own instruction set."""
        return ChunkScanner, (self.plan,)

    def fitted(self, chunk: Chunk) -> Iterator[Chunk]:
        """In parts, if it would overflow with as many candidates as the latest chunk had."""
        parts = min(_MAX_PARTS, math.ceil(_HEADROOM * self._density * chunk.owned / self._capacity))
        return chunk.split(-(-chunk.owned // parts), self.overlap) if parts > 1 else iter([chunk])

    def hits(self, chunk: Chunk) -> HitBatch:
        """The chunk's hits with all their columns."""
        encoded = self._encode(chunk)
        if isinstance(chunk, _ScannedChunk):
            scored = chunk.scored
        else:
            scored = self._find(encoded, self._engines, pvalues=True)
            self._require_few(scored, chunk)
        windows, width = scored.windows, (self.overlap + 16) // 16 * 16
        words, table = np.empty(len(windows), f"S{width}"), self._scoring.patterns
        self.kernels.spell_words(self.instruction_set, table, encoded.pairs, windows, words, width)
        patterns = windows & PATTERN_MASK
        windows >>= START_SHIFT
        kept, records, starts = place_starts(windows, chunk.records)
        return HitBatch(
            names=chunk.records.names,
            labels=chunk.records.labels,
            continued=chunk.continued,
            records=records,
            starts=starts,
            patterns=patterns[kept],
            scores=scored.scores[kept],
            pvalues=scored.pvalues[kept],
            words=words[kept],
        )

    def best_hits(self, chunk: Chunk) -> HitBatch:
        return keep_best(self.hits(chunk), len(self.plan.targets))

    def summary_rows(self, chunk: Chunk) -> SummaryRows:
        encoded, records = self._encode(chunk), chunk.records
        others = [engine for engine in self._engines if not isinstance(engine, BestWindowEngine)]
        scored = self._find(encoded, others, pvalues=False)
        cells = tabulate(scored, records, motifs=len(self.plan.targets), best=self.plan.best)
        for engine in self._engines:
            if isinstance(engine, BestWindowEngine):
                engine.fill(encoded, cells)
        return SummaryRows(labels=records.labels, continued=chunk.continued, cells=cells)

    def _encode(self, chunk: Chunk) -> EncodedChunk:
        pairs = scratch("pairs", len(chunk.text) + PADDING, np.uint8)
        self.kernels.encode(self.instruction_set, chunk.text, pairs)
        return EncodedChunk(
            text=chunk.text, pairs=pairs, owned=chunk.owned, record_starts=chunk.records.starts
        )

    def _find(self, chunk: EncodedChunk, engines: list[Engine], *, pvalues: bool) -> ScoredWindows:
        room = scratch("candidates", 2 * self._capacity, np.int64)
        count, kernels, table = 0, self.kernels, self._scoring.patterns
        for engine in engines:
            count += engine(chunk, room[count : self._capacity])
            if count > self._capacity:
                self._density = 2 * self._capacity / chunk.owned
                raise TooManyCandidatesError
        self._density = count / chunk.owned
        windows, scores, chances = scratch("hits", 3 * count, np.int64).reshape(3, count)
        weights, tops = self._scoring.weights, np.empty(len(table), np.int64)
        count = kernels.rescore(
            self.instruction_set, table, weights, chunk.pairs, room[:count], windows, scores, tops
        )
        found = windows[:count], scores[:count], chances[: count * pvalues].view(np.float64)
        if pvalues:
            self._pvalues.cover(np.maximum(tops[::2], tops[1::2]))
            self._pvalues.look_up(*found)
        ordered = np.empty((2 + pvalues, count), np.int64)
        kernels.sort_hits(*found, room, ordered)
        return ScoredWindows(ordered[0], ordered[1], ordered[2:].ravel().view(np.float64))

    def _require_few(self, scored: ScoredWindows, chunk: Chunk) -> None:
        """Hits take several times the memory once they are text, so many go on in parts."""
        if len(scored) * (self._row_bytes + 2 * MAX_NAME) <= MAX_RESULT_BYTES:
            return
        names = max(map(len, chunk.records.names)) + max(map(len, chunk.records.labels))
        most = max(1, MAX_RESULT_BYTES // (self._row_bytes + names))
        if len(scored) <= most:
            return
        cuts = {0, *(scored.windows[most::most] >> START_SHIFT).tolist(), chunk.owned}
        parts = [(chunk.part(*own, self.overlap), own) for own in pairwise(sorted(cuts))]
        raise SplitError(
            [_ScannedChunk(**vars(part), scored=scored.between(*own)) for part, own in parts]
        )

    def _chunk_size(self) -> int:
        """As the engines like it. `aho` has all its matches in memory before it can count them."""
        plan = self.plan
        expected = len(plan.strands) * sum(
            t.core.pass_rate for t in plan.targets if t.engine == "aho"
        )
        sizes = {target.engine: CHUNK_SIZES[target.engine] for target in plan.targets}
        size = sizes.get("words", min(sizes.values()))
        return max(1, int(size / max(1, 3 * expected * size / self._capacity)))
