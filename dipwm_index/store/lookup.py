"""Answer from the index where it can, and work out the rest on the spot, with the same result."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from dipwm_index.kernels.arrays import Ints
from dipwm_index.motif.background import UNIFORM, Background
from dipwm_index.motif.distribution import Distribution, distribution_parts, join_parts
from dipwm_index.motif.levels import Level, direct_threshold
from dipwm_index.motif.matrix import Motif, score_words
from dipwm_index.store.reader import IndexReader
from dipwm_index.store.rows import SetRow, background_key
from dipwm_index.words.cores import Core, choose_cores
from dipwm_index.words.direction import Hint, direction_hint
from dipwm_index.words.enumeration import enumerate_words
from dipwm_index.words.packing import Packed, unpack
from dipwm_index.words.sets import WordSet, measure_sets


@dataclass(frozen=True)
class Lookup:
    #: None for motifs that come straight from their files.
    reader: IndexReader | None

    def distribution(
        self,
        motif: Motif,
        background: Background,
        *,
        score: int | None = None,
        pvalue: float | None = None,
    ) -> Distribution:
        """As far down as `score` or `pvalue`; by default, all of it."""
        return join_parts(self._parts(motif, background), score=score, pvalue=pvalue)

    def threshold(self, motif: Motif, level: Level, background: Background) -> int:
        if level.kind != "pvalue":
            return direct_threshold(motif, level)
        return self.distribution(motif, background, pvalue=level.value).threshold_for(level.value)

    def stored_sets(self, motif: Motif, background: Background) -> list[WordSet]:
        """The sets that hold for this background: by kind, then from loose to strict."""
        sets = [
            row.word_set()
            for row in self._set_rows(motif)
            if row.background == background_key(Level(row.kind, row.level), background)
        ]
        return sorted(sets, key=lambda found: found.level.sort_key())

    def word_sets(self, motif: Motif, thresholds: Mapping[Level, int]) -> list[WordSet]:
        """The set for each level, in order."""
        sets = {}
        for level, threshold in thresholds.items():
            # Some levels are counted with less effort, so an estimate serves only its own kind.
            for row in self._set_rows(motif, threshold):
                if row.exact or row.kind == level.kind:
                    sets[level] = replace(row.word_set(), level=level)
        missing = {level: value for level, value in thresholds.items() if level not in sets}
        for found in measure_sets(motif, missing, lambda: self.distribution(motif, UNIFORM)):
            sets[found.level] = found
        return [sets[level] for level in thresholds]

    def hint(self, motif: Motif, threshold: int) -> Hint:
        rows = self._set_rows(motif, threshold)
        return rows[0].word_set().hint if rows else direction_hint(motif.weights, threshold)

    def core(self, motif: Motif, threshold: int, length: int) -> Core:
        stored = self.reader and self.reader.core(motif, threshold, length)
        return stored or choose_cores(motif, [threshold], length)[threshold]

    def whole_list(
        self, motif: Motif, threshold: int, limit: int | None = None
    ) -> Iterator[Packed] | None:
        """The blocks of the stored list, if there is one, and it has at most `limit` words."""
        for row in self._set_rows(motif, threshold):
            if self.reader and row.stored == "whole" and (limit is None or row.words <= limit):
                return self.reader.word_blocks(motif, threshold, int(row.words))
        return None

    def words(self, motif: Motif, threshold: int) -> Iterator[tuple[Packed, Ints]]:
        """Blocks of the valid words and their scores, in lexicographic order."""
        blocks = self.whole_list(motif, threshold)
        if blocks is None:
            return enumerate_words(motif.weights, threshold)
        return ((b, score_words(motif.weights, unpack(b, motif.length))) for b in blocks)

    def _set_rows(self, motif: Motif, threshold: int | None = None) -> list[SetRow]:
        rows = self.reader.sets_of(motif) if self.reader else []
        return [row for row in rows if threshold in (None, row.threshold)]

    def _parts(self, motif: Motif, background: Background) -> Iterator[Distribution]:
        part = None
        if self.reader:
            for part in self.reader.distribution_parts(motif, background.name):
                yield part
        if part is None:
            yield from distribution_parts(motif, background)
