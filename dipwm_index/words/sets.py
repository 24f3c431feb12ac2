"""The summary of one motif's valid words at one threshold."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from dipwm_index.motif.distribution import Distribution
from dipwm_index.motif.levels import Level
from dipwm_index.motif.matrix import Motif
from dipwm_index.words.counting import MAX_HALVES, count_words
from dipwm_index.words.direction import BothWays, Hint

# A p-value all but states its own count, so an exact one is worth less time than a ratio's.
_MAX_HALVES_FOR_PVALUES = 1 << 22


class WordSet(NamedTuple):
    level: Level
    threshold: int
    words: int
    exact: bool
    hint: Hint
    #: What the index holds: the `whole` list and cores, only `cores`, or `none`.
    stored: str = "none"


def measure_sets(
    motif: Motif, thresholds: Mapping[Level, int], uniform: Callable[[], Distribution]
) -> list[WordSet]:
    """Count and hint each level. `uniform` gives the distribution that estimates come from."""
    if not thresholds:
        return []
    by_pvalue = [threshold for level, threshold in thresholds.items() if level.kind == "pvalue"]
    others = [threshold for level, threshold in thresholds.items() if level.kind != "pvalue"]
    counts = count_words(motif, by_pvalue, _MAX_HALVES_FOR_PVALUES)
    counts |= count_words(motif, others, MAX_HALVES)
    distribution = uniform() if None in counts.values() else None
    sets = []
    ways = BothWays(motif.scaled.weights)
    for level, threshold in thresholds.items():
        words = counts[threshold]
        exact = words is not None
        if words is None:
            assert distribution is not None
            words = round(distribution.pvalue_of(threshold) * 4.0**motif.length)
        hint = ways.hint(threshold)
        sets.append(WordSet(level=level, threshold=threshold, words=words, exact=exact, hint=hint))
    return sets
