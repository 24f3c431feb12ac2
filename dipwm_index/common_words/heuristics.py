"""Good words quickly: `branching` (Price et al. 2003), and `greedy` (Hertz and Stormo)."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from dipwm_index.common_words.texts import TextSet, numbers_of, smaller_strand
from dipwm_index.kernels.arrays import Bytes, Ints, Structs
from dipwm_index.kernels.letters import other_strand, to_letters, to_nodes
from dipwm_index.stream.executor import Progress, map_in_order

#: The most cycles that the steps may take. Past it, only the first sequences give starts.
_BRANCHING_BUDGET = 5e9
_FEWEST_STARTS = 500
#: A step, where to measure a word is 1.
_STEP_WORK = 3
#: A row for each profile or window, and a column for each place and letter. They hold whole numbers
#: that are small enough to be exact, so no order of the sums can change a result.
_Counts = NDArray[np.float32]

_STARTS = 64, 4096
#: The most that the starts times the letters may come to. This is what keeps it quick.
_GREEDY_BUDGET = 1 << 29
#: A profile hardly changes after so many.
_MAX_SEQUENCES = 2000
_AT_ONCE = 1024
_ONE_HOT = np.eye(5, 4, dtype=np.float32)
#: So many words are judged, and so many of the best of them are improved.
CANDIDATES, _IMPROVED = 1000, 30
#: Where the letters times the words would pass this, there are fewer of each.
_POLISH_BUDGET = 1 << 29


def branching_words(texts: TextSet, errors: int, progress: Progress, effort: float = 1) -> Bytes:
    """The steps count substitutions alone; for edits, their best words are then judged anew."""
    plain = texts.like(_long_enough(texts), texts.length, edits=False) if texts.edits else texts

    def step(words: Structs) -> Structs:
        words = words.copy()
        plain.kernels.step_words(plain.tables, plain.length, words)
        return words

    steps = errors or texts.length // 4
    starts = max(
        _FEWEST_STARTS, int(effort * _BRANCHING_BUDGET / plain.word_work / (1 + steps * _STEP_WORK))
    )
    words = _distinct(to_nodes(plain.windows(starts)))
    words["tag"] = plain.totals(to_letters(words, texts.length))
    best, total = _best(words), len(words) * steps
    for number in range(steps):
        done, parts = number * total // steps, []
        for part in plain.in_batches(step, words, _STEP_WORK):
            parts.append(part)
            progress(done := done + len(part), total)
        # Paths that meet go on as one.
        words = _distinct(np.concatenate(parts))
        best = _best(_distinct(np.append(best, _best(words))))
    return polished(texts, to_letters(best, texts.length), errors)


def _long_enough(texts: TextSet) -> list[bytes]:
    return [sequence for sequence in texts.sequences if len(sequence) >= texts.length]


def _distinct(words: Structs) -> Structs:
    words = words[np.lexsort((words["low"], words["high"]))]
    return words[np.append(True, words[1:] != words[:-1])]


def _best(words: Structs) -> Structs:
    return words[words["tag"].argsort(kind="stable")[:CANDIDATES]]


def greedy_words(texts: TextSet, errors: int, progress: Progress) -> Bytes:
    whole = _long_enough(texts)[:_MAX_SEQUENCES]
    starts = int(np.clip(_GREEDY_BUDGET // sum(map(len, whole)), *_STARTS))
    profiles = _closest_pairs(texts, whole[0], whole[:2][-1], starts)
    for done, sequence in enumerate(whole[2:], 3):
        parts = np.split(profiles, range(_AT_ONCE, len(profiles), _AT_ONCE))
        work, many = partial(_best_windows, texts, sequence), len(sequence) > 200
        profiles += np.concatenate(list(map_in_order(work, parts, texts.threads if many else 1)))
        progress(done, len(whole))
    counts = profiles.reshape(len(profiles), texts.length, 4)
    order = (-counts.max(axis=2).sum(axis=1)).argsort(kind="stable")
    return polished(texts, counts.argmax(axis=2).astype(np.uint8)[order], errors)


def _closest_pairs(texts: TextSet, one: bytes, other: bytes, count: int) -> _Counts:
    """Of the first sequence, the first windows on one strand will do."""
    first = next(_windows(texts, one))
    profiles, scores = first[:0], np.zeros(0, np.float32)
    for second in _windows(texts, other):
        alike = (first @ second.T).ravel()
        best = (-alike).astype(np.int8).argsort(kind="stable")[:count]
        profiles = np.vstack([profiles, first[best // len(second)] + second[best % len(second)]])
        scores = np.append(scores, alike[best])
        kept = (-scores).argsort(kind="stable")[:count]
        profiles, scores = profiles[kept], scores[kept]
    return profiles


def _best_windows(texts: TextSet, sequence: bytes, profiles: _Counts) -> _Counts:
    best, highest = np.zeros_like(profiles), np.full(len(profiles), -1, np.float32)
    for windows in _windows(texts, sequence):
        scores = profiles @ windows.T
        places = scores.argmax(axis=1)
        top = scores[np.arange(len(profiles)), places]
        best[top > highest], highest = windows[places[top > highest]], np.maximum(top, highest)
    return best


def _windows(texts: TextSet, sequence: bytes) -> Iterator[_Counts]:
    for strand in (sequence, other_strand(sequence))[: 1 + texts.both_strands]:
        windows = sliding_window_view(numbers_of(strand), texts.length)
        for first in range(0, len(windows), _AT_ONCE):
            yield _ONE_HOT[windows[first : first + _AT_ONCE]].reshape(-1, 4 * texts.length)


def polished(texts: TextSet, candidates: Bytes, errors: int) -> Bytes:
    """The candidates are rows of letter numbers, the most promising first.

    The one that is within the errors of most sequences is also kept as it is.
    """
    letters = sum(map(len, texts.sequences)) * (10 if texts.edits else 1)
    share = np.clip(_POLISH_BUDGET / letters / CANDIDATES, 0.1, 1)
    words = np.unique(candidates[: int(share * CANDIDATES)], axis=0)
    within, totals = texts.tallies_of(words, errors).T
    done = [words[np.lexsort((totals, -within))[:1]]]
    chosen = totals.argsort(kind="stable")[: int(share * _IMPROVED)]
    words, totals = words[chosen], totals[chosen]
    while len(words):
        others, lower = _best_neighbours(texts, words)
        done.append(words[lower >= totals])
        words, firsts = np.unique(others[lower < totals], axis=0, return_index=True)
        totals = lower[lower < totals][firsts]
    best = np.concatenate(done)
    return np.unique(smaller_strand(best) if texts.both_strands else best, axis=0)


def _best_neighbours(texts: TextSet, words: Bytes) -> tuple[Bytes, Ints]:
    """With one letter changed; or moved along by one, since a site is often caught askew."""
    moved = _substituted(np.roll(words, -1, 1))[:, -1], _substituted(np.roll(words, 1, 1))[:, 0]
    changed = _substituted(words).reshape(len(words), -1, texts.length)
    others = np.concatenate([changed, *moved], axis=1)
    totals = texts.totals(others.reshape(-1, texts.length)).reshape(len(words), -1)
    return others[np.arange(len(words)), totals.argmin(axis=1)], totals.min(axis=1)


def _substituted(letters: Bytes) -> Bytes:
    """By word, place and letter: the word with that letter in that place."""
    length = letters.shape[1]
    here = np.eye(length, dtype=bool)[:, None]
    return np.where(here, np.arange(4, dtype=np.uint8)[:, None], letters[:, None, None])
