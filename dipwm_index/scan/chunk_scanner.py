"""A plan made ready to run: all its engines, in one pass over a chunk."""

import numpy as np

from dipwm_index.kernels.arrays import Bytes
from dipwm_index.kernels.dispatch import chosen_instruction_set, kernels_for
from dipwm_index.kernels.scratch import scratch
from dipwm_index.kernels.structs import PADDING
from dipwm_index.scan.chunks import Chunk, TooManyCandidatesError
from dipwm_index.scan.engines.catalogue import CHUNK_SIZES, make_engine
from dipwm_index.scan.engines.interface import EncodedChunk
from dipwm_index.scan.engines.patterns import scoring_tables
from dipwm_index.scan.plan import Plan
from dipwm_index.scan.pvalues import pvalue_steps
from dipwm_index.scan.results.batch import HitBatch
from dipwm_index.scan.results.best import keep_best
from dipwm_index.scan.results.summary import SummaryRows, tabulate
from dipwm_index.scan.results.windows import ScoredWindows, place_on_records

#: The most candidates that a chunk may have. This is what bounds a scan's memory.
MAX_CANDIDATES = 1 << 20


class ChunkScanner:
    """Never changes once made, so any number of threads can use it."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.instruction_set = chosen_instruction_set()
        self.kernels = kernels_for(self.instruction_set)
        targets = plan.targets
        motifs = [target.motif for target in targets]
        self.overlap = max(motif.length for motif in motifs) - 1
        self._scoring = scoring_tables(motifs, [target.threshold for target in targets])
        self._steps = pvalue_steps(motifs, [target.distribution for target in targets])
        self._engines = [
            make_engine(
                name,
                patterns,
                instruction_set=self.instruction_set,
                scoring=self._scoring,
                best=plan.best,
                bound=plan.bound,
            )
            for name in CHUNK_SIZES
            if (patterns := plan.patterns_for(name))
        ]
        self._capacity = max(MAX_CANDIDATES, len(self._scoring.patterns))
        self.chunk_size = self._chunk_size()
        #: For scans that give a result for each record and motif.
        self.max_records = max(1, self._capacity // (4 * len(targets)))

    def __reduce__(self) -> tuple[type["ChunkScanner"], tuple[Plan]]:
        """Another computer makes its own, for its own instruction set."""
        return ChunkScanner, (self.plan,)

    def hits(self, chunk: Chunk) -> HitBatch:
        """The chunk's hits with all their columns."""
        pairs = self._encode(chunk)
        scored, table = self._find(chunk, pairs), self._scoring.patterns
        count, width = len(scored.windows), (self.overlap + 16) // 16 * 16
        pvalues, words = np.empty(count), np.empty(count, f"S{width}")
        self.kernels.look_up_pvalues(table, self._steps, scored.windows, scored.scores, pvalues)
        self.kernels.spell_words(self.instruction_set, table, pairs, scored.windows, words, width)
        return HitBatch(
            names=chunk.records.names,
            labels=chunk.records.labels,
            continued=chunk.continued,
            records=scored.records,
            starts=scored.starts,
            patterns=scored.patterns,
            scores=scored.scores.copy(),
            pvalues=pvalues,
            words=words,
        )

    def best_hits(self, chunk: Chunk) -> HitBatch:
        return keep_best(self.hits(chunk), len(self.plan.targets))

    def summary_rows(self, chunk: Chunk) -> SummaryRows:
        scored, records = self._find(chunk, self._encode(chunk)), chunk.records
        cells = tabulate(
            scored, records=len(records), motifs=len(self.plan.targets), best=self.plan.best
        )
        return SummaryRows(labels=records.labels, continued=chunk.continued, cells=cells)

    def _encode(self, chunk: Chunk) -> Bytes:
        pairs = scratch("pairs", len(chunk.text) + PADDING, np.uint8)
        self.kernels.encode(self.instruction_set, chunk.text, pairs)
        return pairs

    def _find(self, chunk: Chunk, pairs: Bytes) -> ScoredWindows:
        encoded = EncodedChunk(
            text=chunk.text, pairs=pairs, owned=chunk.owned, record_starts=chunk.records.starts
        )
        windows, count = scratch("candidates", self._capacity, np.int64), 0
        for engine in self._engines:
            count += engine(encoded, windows[count:])
            if count > len(windows):
                raise TooManyCandidatesError
        windows, scores = windows[:count], scratch("scores", count, np.int64)
        windows.sort()
        scoring = self._scoring
        count = self.kernels.rescore(scoring.patterns, scoring.weights, pairs, windows, scores)
        return place_on_records(windows[:count], scores[:count], chunk.records)

    def _chunk_size(self) -> int:
        """As the engines like it, if thrice the expected candidates fit: genomes are biased."""
        plan = self.plan
        expected = len(plan.strands) * sum(
            target.core.pass_rate if target.engine == "aho" else target.hit_rate
            for target in plan.targets
            if not (plan.best and target.engine == "window")
        )
        sizes = {target.engine: CHUNK_SIZES[target.engine] for target in plan.targets}
        size = sizes.get("words", min(sizes.values()))
        return max(1, int(size / max(1, 3 * expected * size / self._capacity)))
