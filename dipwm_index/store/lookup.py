"""Answer from the index where it can, and work out the rest on the spot, with the same result."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

from dipwm_index.kernels.arrays import Ints
from dipwm_index.motif.background import UNIFORM, Background
from dipwm_index.motif.distribution import (
    Distribution,
    Part,
    distribution_parts,
    whole_distribution,
)
from dipwm_index.motif.levels import Level, direct_threshold
from dipwm_index.motif.matrix import Motif, is_mononucleotide, score_words
from dipwm_index.motif.pvalues import Tail, tail_at_pvalue, tail_of_parts, tail_to_work_out
from dipwm_index.store.reader import IndexReader
from dipwm_index.store.rows import SetRow, background_key
from dipwm_index.words.cores import Core, choose_cores
from dipwm_index.words.counting import WordSet, measure_sets
from dipwm_index.words.direction import Hint, direction_hint
from dipwm_index.words.enumeration import enumerate_words
from dipwm_index.words.packing import Packed, unpack


class Lookup(NamedTuple):
    #: None for motifs that come straight from their files.
    reader: IndexReader | None

    def distribution(self, motif: Motif, background: Background) -> Distribution:
        stored = self.stored_parts(motif, background)
        return whole_distribution(stored or distribution_parts(motif, background))

    def tail(self, motif: Motif, level: Level | None, background: Background) -> Tail:
        """Down to the level's threshold; with no level, to the lowest score."""
        stored = self.stored_parts(motif, background)
        if level and level.kind == "pvalue":
            parts = stored or distribution_parts(motif, background)
            return tail_at_pvalue(parts, motif, background, level.value)
        lowest = motif.scaled.lowest
        threshold = max(direct_threshold(motif, level), lowest) if level else lowest
        if stored:
            return tail_of_parts(stored, threshold)
        return tail_to_work_out(motif, background, threshold)

    def stored_parts(self, motif: Motif, background: Background) -> Iterator[Part] | None:
        parts = self.reader.distribution_parts(motif, background.name) if self.reader else iter(())
        return chain([first], parts) if (first := next(parts, None)) else None

    def gains_by_threads(self, motifs: Sequence[Motif], background: Background) -> bool:
        """To load distributions is mostly Python, and so is it to work out the quick ones."""
        quick = background is UNIFORM and is_mononucleotide(motifs[0].scaled.weights)
        return len(motifs) > 1 and not quick and self.stored_parts(motifs[0], background) is None

    def threshold(self, motif: Motif, level: Level, background: Background) -> int:
        if level.kind != "pvalue":
            return direct_threshold(motif, level)
        return self.tail(motif, level, background).threshold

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
                    sets[level] = row.word_set()._replace(level=level)
        missing = {level: value for level, value in thresholds.items() if level not in sets}
        for found in measure_sets(motif, missing, lambda: self.distribution(motif, UNIFORM)):
            sets[found.level] = found
        return [sets[level] for level in thresholds]

    def hint(self, motif: Motif, threshold: int) -> Hint:
        rows = self._set_rows(motif, threshold)
        return rows[0].word_set().hint if rows else direction_hint(motif.scaled.weights, threshold)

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

    def words(self, motif: Motif, threshold: int) -> Callable[[], Iterator[tuple[Packed, Ints]]]:
        """Each call gives blocks of the valid words and their scores, in lexicographic order."""
        weights = motif.scaled.weights
        if self.whole_list(motif, threshold) is None:
            return partial(enumerate_words, weights, threshold)
        return lambda: (
            (block, score_words(weights, unpack(block, motif.length)))
            for block in self.whole_list(motif, threshold) or ()
        )

    def _set_rows(self, motif: Motif, threshold: int | None = None) -> list[SetRow]:
        rows = self.reader.sets_of(motif) if self.reader else []
        return [row for row in rows if threshold in (None, row.threshold)]
