"""Give both alleles of each variant their best window for each motif, and compare them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from dipwm_index.errors import UsageError, require_choice
from dipwm_index.kernels.arrays import Floats, Ints, Strings, groups, keep_freed_memory, scratch
from dipwm_index.kernels.dispatch import chosen_kernels, tell_if_uncompiled
from dipwm_index.kernels.letters import STRANDS
from dipwm_index.kernels.structs import NO_SCORE, PADDING, PATTERN_MASK, START_SHIFT, Alleles
from dipwm_index.motif.kernel_tables import pattern_tables
from dipwm_index.motif.levels import Level
from dipwm_index.variants.distributions import Distributions, ThresholdedMotifs
from dipwm_index.variants.stretches import AlleleSequences

EFFECT_LEVEL = Level("pvalue", "0.0005")
EFFECTS = ("none", "weaker", "stronger", "loss", "gain")

#: Added to each allele's 1 / p-value, so that a change among weak sites has little impact.
_DAMPING = 2000
# A batch's variants, its pairs of variant and motif, and those that are likely to give a row.
_MAX_VARIANTS, _MAX_PAIRS, _LIKELY_PAIRS = 4096, 1 << 22, 100_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Scored:
    """Rows by variant and motif. The last five have a line for REF and one for ALT."""

    variants: Ints
    motifs: Ints
    #: Places in EFFECTS.
    effects: Ints
    #: NO_SCORE where an allele has no window, and so are its offsets.
    scores: Ints
    pvalues: Floats
    offsets: Ints
    #: 0 for plus, 1 for minus, 2 for no window.
    strands: Ints
    words: Strings

    @property
    def log2_folds(self) -> Floats:
        return np.log2(self.pvalues[0] / self.pvalues[1])

    @property
    def impacts(self) -> Floats:
        ref, alt = 1 / self.pvalues + _DAMPING
        return np.log2(alt / ref)

    def take(self, rows: Ints) -> "Scored":
        return Scored(**{name: column.take(rows, axis=-1) for name, column in vars(self).items()})

    def top(self, count: int) -> "Scored":
        """Each variant's rows of greatest absolute impact. Ties go to the earlier motif."""
        order = np.lexsort((-abs(self.impacts), self.variants))
        ranks = np.arange(len(order)) - self.variants.searchsorted(self.variants)
        return self.take(np.sort(order[ranks < count]))


class VariantScorer:
    """Any number of threads can use it."""

    def __init__(self, chosen: ThresholdedMotifs, strand: str, fold: float) -> None:
        require_choice("strand", strand, tuple(STRANDS))
        if not 1 <= fold < np.inf:
            raise UsageError(f"fold must be 1 or more, not {fold:g}; it counts in both directions")
        self._kernels = chosen_kernels()
        tell_if_uncompiled()
        keep_freed_memory()
        self._arguments, motifs = (chosen, strand, fold), chosen.motifs
        self.motifs, self._fold = motifs, fold
        self.flank = max(motif.length for motif in motifs) - 1
        self._distributions = Distributions(chosen)
        thresholds = self._distributions.thresholds.tolist()
        self._lowest = np.array([motif.scaled.lowest for motif in motifs])
        self._admitting_all = self._distributions.thresholds <= self._lowest
        highest = np.array([motif.scaled.highest for motif in motifs])
        tables = pattern_tables([motif.scaled for motif in motifs], thresholds)
        self._scoring, self._prefilter = tables.exact, tables.shortfalls(thresholds)
        # A best window nearly always lies in the upper half of the scores.
        self._upper_half = tables.shortfalls((highest + self._lowest) // 2)
        self._strands = STRANDS[strand][0], STRANDS[strand][-1]
        shares = map(self._distributions.share_of_hits, range(len(motifs)))
        likely = sum(min(1, 4 * m.length * share) for m, share in zip(motifs, shares, strict=True))
        # Without the prefilter, every pair takes memory.
        likely += len(motifs) / 10 * self._admitting_all.any()
        #: The variants to take at a time. This is what bounds memory.
        self.batch_size = max(
            1, min(_MAX_VARIANTS, _MAX_PAIRS // len(motifs), int(_LIKELY_PAIRS / max(likely, 1)))
        )

    def __reduce__(self) -> tuple[type["VariantScorer"], tuple[ThresholdedMotifs, str, float]]:
        """Another computer makes its own, for its own instruction set."""
        return VariantScorer, self._arguments

    def score(self, parts: Iterable[AlleleSequences], sides: Ints | None = None) -> Scored | None:
        """None if there is no row. `sides` is `Selection.strands_of` for each variant."""
        every = (self._score(*pair) for part in parts for pair in self._by_strands(part, sides))
        scored = [rows for rows in every if len(rows.variants)]
        if len(scored) < 2:
            return scored[0] if scored else None
        columns = {
            field.name: np.concatenate([getattr(rows, field.name) for rows in scored], axis=-1)
            for field in fields(Scored)
        }
        return Scored(**columns).take(np.argsort(columns["variants"], kind="stable"))

    def _by_strands(
        self, alleles: AlleleSequences, sides: Ints | None
    ) -> Iterator[tuple[AlleleSequences, tuple[int, int]]]:
        """With the first and the last strand of the genome on which to score them."""
        first, last = self._strands
        if sides is None or first != last:
            yield alleles, self._strands
            return
        strands = {1: (first, first), 2: (1 - first, 1 - first), 3: (0, 1)}
        for side, rows in groups(sides[alleles.variants]):
            yield alleles.only(rows), strands[side]

    def _score(self, alleles: AlleleSequences, strands: tuple[int, int]) -> Scored:
        pairs = scratch("pairs", len(alleles.text) + PADDING, np.uint8)
        self._kernels.encode(alleles.text, pairs)
        encoded = Alleles(self._upper_half, strands, pairs, alleles.stretches)
        tasks = self._tasks(encoded)
        windows, scores = np.empty((2, len(tasks), 2), np.int64)
        self._kernels.score_alleles(self._scoring, encoded, tasks, windows, scores)
        rows = np.flatnonzero(self._reaching(tasks >> START_SHIFT, scores))
        tasks, windows, scores = (column.take(rows, axis=0) for column in (tasks, windows, scores))
        motifs, variants = tasks >> START_SHIFT, tasks & PATTERN_MASK

        raised = np.maximum(scores.T, self._lowest[motifs]).T
        pvalues = self._distributions.pvalues(motifs, windows, raised)
        differing = np.maximum(*pvalues.T) >= self._fold * np.minimum(*pvalues.T)
        # Only now are these motifs' thresholds exact.
        rows = np.flatnonzero(self._reaching(motifs, scores) & differing)
        # Each row's own number rides in the low bits, as sorting is quicker than `argsort`.
        rows = np.sort(alleles.variants[variants[rows]] << START_SHIFT | rows) & PATTERN_MASK
        variants, motifs = variants[rows], motifs[rows]
        windows, scores = (column.take(rows, axis=0).T.copy() for column in (windows, scores))
        pvalues = pvalues.take(rows, axis=0).T.copy()

        width = (self.flank + 16) // 16 * 16
        words = np.empty(scores.shape, f"S{width}")
        self._kernels.spell_words(self._scoring, pairs, windows.ravel(), words.ravel())
        positions = alleles.stretches[:, :, 0].T - alleles.offsets
        offsets, on = (windows >> START_SHIFT) - positions.take(variants, axis=1), windows & 1
        if (missing := scores == NO_SCORE).any():
            offsets[missing], on[missing], words[missing] = NO_SCORE, 2, b""
        ref_reaches, alt_reaches = scores >= self._distributions.thresholds[motifs]
        directions = (scores[0] > scores[1]) + 2 * (scores[1] > scores[0])
        return Scored(
            variants=alleles.variants[variants],
            motifs=motifs,
            effects=directions + 2 * (ref_reaches != alt_reaches),
            scores=scores,
            pvalues=pvalues,
            offsets=offsets,
            strands=on,
            words=words,
        )

    def _reaching(self, motifs: Ints, scores: Ints) -> NDArray[np.bool_]:
        reaching = np.maximum(*scores.T) >= self._distributions.thresholds[motifs]
        return reaching | self._admitting_all[motifs]

    def _tasks(self, alleles: Alleles) -> Ints:
        """Each `motif << START_SHIFT | variant` that may give a row, by motif for the cache."""
        if self._admitting_all.any():
            return alleles.all_tasks()
        tasks = scratch("candidates", len(self.motifs) * len(alleles.stretches), np.int64)
        count = self._kernels.prefilter_variants(alleles._replace(bounds=self._prefilter), tasks)
        return np.sort(tasks[:count])
