"""The kernels that score motifs. They need no prefilter, so theirs let everything pass."""

from collections.abc import Sequence

import numpy as np

from dipwm_index.kernels.arrays import Bytes, Floats, Ints, groups
from dipwm_index.kernels.letters import score_pairs
from dipwm_index.kernels.structs import (
    NO_SCORE,
    PATTERN_MASK,
    START_SHIFT,
    Alleles,
    MotifTables,
    ScoringTables,
    ShortfallTables,
)

_WINDOWS_AT_ONCE = 1 << 16


def round_shortfalls(scoring: ScoringTables, out: ShortfallTables) -> None:
    """Nothing here reads them."""


def prefilter_variants(alleles: Alleles, out: Ints) -> int:
    tasks = alleles.all_tasks()
    out[: len(tasks)] = tasks
    return len(tasks)


def rescore(
    scoring: ScoringTables, pairs: Bytes, candidates: Ints, out: tuple[Ints, Ints], tops: Ints
) -> int:
    (hits, kept_scores), kept, tops[:] = out, 0, NO_SCORE
    for number, chosen in groups(candidates & PATTERN_MASK):
        windows = candidates[chosen]
        scores = _window_scores(scoring, number, pairs, windows >> START_SHIFT)
        valid = np.flatnonzero(scores >= scoring.patterns[number]["threshold"])
        first, kept = kept, kept + len(valid)
        hits[first:kept], kept_scores[first:kept] = windows[valid], scores[valid]
        tops[number] = scores[valid].max(initial=NO_SCORE)
    return kept


def sort_hits(windows: Ints, scores: Ints, pvalues: Floats, keys: Ints, out: Ints) -> None:
    order = windows.argsort()
    for row, column in zip(out, (windows, scores, pvalues.view(np.int64)), strict=False):
        row[:] = column[order]


def score_alleles(
    scoring: ScoringTables, alleles: Alleles, tasks: Ints, windows: Ints, scores: Ints
) -> None:
    for motif, chosen in groups(tasks >> START_SHIFT):
        numbers = range(2 * motif + alleles.strands[0], 2 * motif + alleles.strands[1] + 1)
        begins, ends = alleles.stretches[tasks[chosen] & PATTERN_MASK].reshape(-1, 2).T
        counts = ends - begins + int(scoring.patterns[numbers[0]]["rows"])
        places, best = _best_of_runs(scoring, numbers, alleles.pairs, ends - counts, counts)
        windows[chosen], scores[chosen] = places.reshape(-1, 2), best.reshape(-1, 2)


def best_windows(
    motif: MotifTables, pairs: Bytes, spans: tuple[Ints, Ints], windows: Ints, scores: Ints
) -> None:
    (scoring, _), (starts, lengths) = motif, spans
    numbers = range(len(scoring.patterns))
    counts = (lengths - int(scoring.patterns[0]["rows"])).clip(1)
    for _, chosen in groups(counts.cumsum() // _WINDOWS_AT_ONCE):
        found = _best_of_runs(scoring, numbers, pairs, starts[chosen], counts[chosen])
        windows[chosen], scores[chosen] = found


def pvalue_table(scores: Ints, pvalues: Floats) -> tuple[Ints, Floats]:
    return -scores, pvalues


def look_up_pvalues(
    tables: Sequence[tuple[Ints, Floats]], hits: Ints, scores: Ints, out: Floats
) -> None:
    for motif, chosen in groups((hits & PATTERN_MASK) // 2):
        rising, pvalues = tables[motif]
        out[chosen] = pvalues[rising.searchsorted(-scores[chosen], "right") - 1]


def _best_of_runs(
    scoring: ScoringTables, numbers: range, pairs: Bytes, begins: Ints, counts: Ints
) -> tuple[Ints, Ints]:
    """Of `counts[i]` windows from `begins[i]` on, the best for any of these patterns; its score."""
    firsts = counts.cumsum() - counts
    starts = np.arange(counts.sum()) + (begins - firsts).repeat(counts)
    best, places = np.full(len(counts), NO_SCORE), np.full(len(counts), numbers[0])
    for number in numbers:
        scores = _window_scores(scoring, number, pairs, starts)
        highest = np.maximum.reduceat(scores, firsts)
        tied = np.where(scores == highest.repeat(counts), starts, len(pairs))
        leftmost = np.minimum.reduceat(tied, firsts) << START_SHIFT | number
        places, best = np.where(highest > best, leftmost, places), np.maximum(highest, best)
    return places, best


def _window_scores(scoring: ScoringTables, number: int, pairs: Bytes, starts: Ints) -> Ints:
    """NO_SCORE for a window that has an invalid pair."""
    first, rows, order = scoring.patterns[number][["first_weight", "rows", "order"]].item()
    weights = scoring.weights[first:][: (rows + 1 - order) * 4 ** (order + 1)]
    columns = (pairs[i:].take(starts) for i in range(rows))
    return score_pairs(weights.reshape(-1, 4**order, 4), columns)
