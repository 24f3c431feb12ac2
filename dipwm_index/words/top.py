"""The reverse question: which threshold keeps the N best words, and which are they?"""

from collections.abc import Callable

import numpy as np

from dipwm_index.errors import UsageError, require_range
from dipwm_index.kernels.arrays import Ints
from dipwm_index.motif.matrix import Motif
from dipwm_index.words.counting import affordable_halves
from dipwm_index.words.direction import BothWays
from dipwm_index.words.enumeration import enumerate_words
from dipwm_index.words.packing import Packed

#: The best words are sorted in memory.
MAX_TOP_LISTED = 10_000_000


def top_threshold(motif: Motif, n: int) -> int:
    """The score of the `n`-th best word. Words that tie with it reach the threshold too."""
    if n < 1:
        raise UsageError(f"top must be at least 1, not {n}")
    all_words, span = 4**motif.length, motif.scaled.highest - motif.scaled.lowest
    if n >= all_words:
        return motif.scaled.lowest

    ways = BothWays(motif.scaled.weights)

    def estimate(budget: int) -> float:
        return float(ways.survival(motif.scaled.highest - budget)[0][-1] * all_words)

    # The estimate is never too low, so widen its budget until the exact count agrees.
    budget = _least_budget(estimate, n, span)
    while halves := affordable_halves(ways, motif.scaled.highest - budget):
        if halves.count(budget) >= n:
            return motif.scaled.highest - _least_budget(halves.count, n, budget)
        budget = min(span, budget + budget // 50 + 1)
    raise UsageError(f"the {n:,} best words of {motif.name} are too many to rank; use a p-value")


def top_words(motif: Motif, n: int) -> tuple[Packed, Ints]:
    """The `n` best words and their scores, best first; ties in lexicographic order."""
    require_range("top", n, 1, MAX_TOP_LISTED)
    threshold = top_threshold(motif, n)
    blocks = list(enumerate_words(motif.scaled.weights, threshold + 1))
    # Any number of words may tie for the last place, so take only as many as are missing.
    missing = n - sum(len(scores) for _, scores in blocks)
    for words, scores in enumerate_words(motif.scaled.weights, threshold):
        tied = np.flatnonzero(scores == threshold)[:missing]
        blocks.append((words[tied], scores[tied]))
        missing -= len(tied)
        if not missing:
            break
    words, scores = (np.concatenate(column) for column in zip(*blocks, strict=True))
    order = np.argsort(-scores, kind="stable")
    return words[order], scores[order]


def _least_budget(count: Callable[[int], float], n: int, high: int) -> int:
    low = 0
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if count(middle) >= n else (middle + 1, high)
    return low
