"""Work out the rows that an index lacks for one motif."""

from collections.abc import Sequence
from dataclasses import dataclass

from dipwm_index.motif.background import UNIFORM, Background
from dipwm_index.motif.distribution import Distribution, distribution_parts, join_parts
from dipwm_index.motif.levels import Level, threshold_of
from dipwm_index.motif.matrix import Motif
from dipwm_index.store.rows import (
    BlockRow,
    CoreRow,
    DistributionRow,
    MotifRow,
    Row,
    SetRow,
    background_key,
)
from dipwm_index.words.cores import CORE_LENGTHS, choose_cores
from dipwm_index.words.counting import measure_sets
from dipwm_index.words.enumeration import enumerate_words


@dataclass(frozen=True)
class Recipe:
    """What to store for each motif."""

    levels: tuple[Level, ...]
    background: Background
    #: A set with at most this many words is stored whole.
    max_words: int

    def missing_levels(self, present: Sequence[SetRow]) -> list[Level]:
        done = {
            (row.kind, row.level, row.background)
            for row in present
            if row.stored == "whole" or not self.stores_whole(row.words, bool(row.exact))
        }
        return [
            level
            for level in self.levels
            if (level.kind, level.text, background_key(level, self.background)) not in done
        ]

    def stores_whole(self, words: float, exact: bool) -> bool:
        return exact and words <= self.max_words


def make_rows(motif: Motif, recipe: Recipe, levels: Sequence[Level]) -> list[Row]:
    """The motif's own row, and all that these levels need."""
    rows: list[Row] = [MotifRow.of(motif)]
    if not levels:
        return rows
    distributions: dict[Background, Distribution] = {}
    for background in dict.fromkeys([UNIFORM, recipe.background]):
        parts = [part.load() for part in distribution_parts(motif, background)]
        rows += [DistributionRow.of(motif, background, n, part) for n, part in enumerate(parts)]
        distributions[background] = join_parts(parts)
    chosen = distributions[recipe.background]
    thresholds = {level: threshold_of(motif, level, chosen) for level in levels}
    for length in CORE_LENGTHS:
        cores = choose_cores(motif, thresholds.values(), length)
        rows += [CoreRow.of(motif, threshold, core) for threshold, core in sorted(cores.items())]
    for found in measure_sets(motif, thresholds, lambda: distributions[UNIFORM]):
        whole = recipe.stores_whole(found.words, found.exact)
        found = found._replace(stored="whole" if whole else "cores")
        rows.append(SetRow.of(motif, recipe.background, found))
        if whole:
            blocks = enumerate(enumerate_words(motif.scaled.weights, found.threshold))
            rows += [BlockRow.of(motif, found.threshold, n, words) for n, (words, _) in blocks]
    return rows
