"""What `_native.pyi` describes, but for sifting, for an install without a C compiler."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dipwm_index.kernels.arrays import Bytes, Floats, Ints, Strings, Structs, groups
from dipwm_index.kernels.fallback.common_words import grow_words as grow_words
from dipwm_index.kernels.fallback.common_words import measure_words as measure_words
from dipwm_index.kernels.fallback.common_words import step_words as step_words
from dipwm_index.kernels.fallback.match import encode_sets as encode_sets
from dipwm_index.kernels.fallback.match import measure_ends as measure_ends
from dipwm_index.kernels.fallback.match import sift_ends as sift_ends
from dipwm_index.kernels.fallback.match import sift_seeds as sift_seeds
from dipwm_index.kernels.fallback.setup import best_suffixes as best_suffixes
from dipwm_index.kernels.fallback.setup import count_pairs as count_pairs
from dipwm_index.kernels.fallback.setup import merge_runs as merge_runs
from dipwm_index.kernels.fallback.setup import running_sums as running_sums
from dipwm_index.kernels.fallback.setup import spread_chances as spread_chances
from dipwm_index.kernels.fallback.setup import top_chances as top_chances
from dipwm_index.kernels.fallback.text import shuffle as shuffle
from dipwm_index.kernels.letters import ASCII, INVALID_PAIR, encode_pairs
from dipwm_index.kernels.structs import (
    NO_SCORE,
    PATTERN_MASK,
    START_SHIFT,
    AlleleTables,
    PeakTables,
)

_WINDOWS_AT_ONCE = 1 << 16


def encode(instruction_set: str, text: Bytes, pairs: Bytes) -> None:
    encoded = encode_pairs(text)
    pairs[: len(encoded)] = encoded
    pairs[len(encoded) :] = INVALID_PAIR


def join_lines(head: bytes, rest: memoryview, letters: Bytes, names: Bytes, starts: Ints) -> None:
    """Leaves all to the reader's own parser, which does the same for any text."""


def rescore(
    instruction_set: str,
    patterns: Structs,
    weights: Ints,
    pairs: Bytes,
    candidates: Ints,
    hits: Ints,
    scores: Ints,
    tops: Ints,
) -> int:
    kept, tops[:] = 0, NO_SCORE
    for number, chosen in groups(candidates & PATTERN_MASK):
        pattern, windows = patterns[number], candidates[chosen]
        own = _window_scores(pattern, weights, pairs, windows >> START_SHIFT)
        valid = np.flatnonzero(own >= pattern["threshold"])
        first, kept = kept, kept + len(valid)
        hits[first:kept], scores[first:kept] = windows[valid], own[valid]
        tops[number] = own[valid].max(initial=NO_SCORE)
    return kept


def sort_hits(windows: Ints, scores: Ints, pvalues: Floats, keys: Ints, out: Ints) -> None:
    order = windows.argsort()
    for row, column in zip(out, (windows, scores, pvalues.view(np.int64)), strict=False):
        row[:] = column[order]


def score_alleles(
    instruction_set: str,
    tables: AlleleTables,
    pairs: Bytes,
    stretches: Ints,
    tasks: Ints,
    windows: Ints,
    scores: Ints,
) -> None:
    for motif, chosen in groups(tasks >> START_SHIFT):
        numbers = [2 * motif + strand for strand in np.unique(tables.strands).tolist()]
        begins, ends = stretches[tasks[chosen] & PATTERN_MASK].reshape(-1, 2).T
        counts = ends - begins + int(tables.patterns[numbers[0]]["rows"])
        places, best = _best_of_runs(tables, numbers, pairs, ends - counts, counts)
        windows[chosen], scores[chosen] = places.reshape(-1, 2), best.reshape(-1, 2)


def best_windows(
    instruction_set: str,
    tables: PeakTables,
    pairs: Bytes,
    starts: Ints,
    lengths: Ints,
    windows: Ints,
    scores: Ints,
) -> None:
    numbers = range(len(tables.patterns))
    counts = (lengths - int(tables.patterns[0]["rows"])).clip(1)
    for _, chosen in groups(counts.cumsum() // _WINDOWS_AT_ONCE):
        found = _best_of_runs(tables, numbers, pairs, starts[chosen], counts[chosen])
        windows[chosen], scores[chosen] = found


def spell_words(
    instruction_set: str, patterns: Structs, pairs: Bytes, hits: Ints, words: Strings, width: int
) -> None:
    out = words.view(np.uint8).reshape(-1, width)
    out[:] = 0
    for number, chosen in groups(hits & PATTERN_MASK):
        rows = int(patterns[number]["rows"])
        windows = pairs[(hits[chosen] >> START_SHIFT)[:, None] + np.arange(rows)] & 15
        letters = np.hstack([windows >> 2, windows[:, -1:] & 3])
        out[chosen, : rows + 1] = ASCII[3 - letters[:, ::-1] if number % 2 else letters]


def pack_letters(words: Strings, packed: Bytes) -> None:
    bits = words.view(np.uint8).reshape(*packed.shape, 4) >> 1 & 3
    packed[:] = (bits << np.arange(0, 8, 2)).sum(axis=2)


def pvalue_table(scores: Ints, pvalues: Floats) -> tuple[Ints, Floats]:
    return -scores, pvalues


def look_up_pvalues(
    tables: Sequence[tuple[Ints, Floats]], hits: Ints, scores: Ints, out: Floats
) -> None:
    for motif, chosen in groups((hits & PATTERN_MASK) // 2):
        rising, pvalues = tables[motif]
        out[chosen] = pvalues[rising.searchsorted(-scores[chosen], "right") - 1]


def format_rows(fields: list[tuple[str, bytes, Any, bytes, Ints]], rows: int) -> bytearray:
    columns = []
    for kind, suffix, values, names, ends in fields:
        if kind == "n":
            bounds = zip(ends[values].tolist(), ends[values + 1].tolist(), strict=True)
            cells = [names[start:end] for start, end in bounds]
        elif kind == "s":
            cells = list(map(_score, values.tolist()))
        elif kind == "i":
            cells = [b"NA" if value == NO_SCORE else b"%d" % value for value in values.tolist()]
        else:
            template = {"p": b"%.3e", "w": b"%s"}[kind]
            cells = [template % value for value in values.tolist()]
        columns += [cells, [suffix] * rows]
    return bytearray().join(map(b"".join, zip(*columns, strict=True)))


def _best_of_runs(
    tables: AlleleTables | PeakTables,
    numbers: Sequence[int],
    pairs: Bytes,
    begins: Ints,
    counts: Ints,
) -> tuple[Ints, Ints]:
    """Of `counts[i]` windows from `begins[i]` on, the best for any of these patterns; its score."""
    firsts = counts.cumsum() - counts
    starts = np.arange(counts.sum()) + (begins - firsts).repeat(counts)
    best, places = np.full(len(counts), NO_SCORE), np.full(len(counts), numbers[0])
    for number in numbers:
        own = _window_scores(tables.patterns[number], tables.weights, pairs, starts)
        highest = np.maximum.reduceat(own, firsts)
        tied = np.where(own == highest.repeat(counts), starts, len(pairs))
        leftmost = np.minimum.reduceat(tied, firsts) << START_SHIFT | number
        places, best = np.where(highest > best, leftmost, places), np.maximum(highest, best)
    return places, best


def _window_scores(pattern: np.void, weights: Ints, pairs: Bytes, starts: Ints) -> Ints:
    """NO_SCORE for a window that has an invalid pair."""
    scores, readable = np.zeros(len(starts), np.int64), np.ones(len(starts), bool)
    for i, row in enumerate(weights[pattern["first_weight"] :].reshape(-1, 16)[: pattern["rows"]]):
        column = pairs[i:].take(starts)
        scores += row.take(column & 15)
        readable &= column < INVALID_PAIR
    return np.where(readable, scores, NO_SCORE)


def _score(score: int) -> bytes:
    if score == NO_SCORE:
        return b"NA"
    rounded = (abs(score) + 50_000_000) // 100_000_000
    return b"%s%d.%04d" % (b"-" if score < 0 and rounded else b"", *divmod(rounded, 10_000))
