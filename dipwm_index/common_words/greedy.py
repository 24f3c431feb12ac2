"""`greedy`: to two close windows, add each next sequence's best (Hertz and Stormo)."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from dipwm_index.common_words.polishing import polished
from dipwm_index.common_words.texts import TextSet, numbers_of
from dipwm_index.kernels.arrays import Bytes
from dipwm_index.kernels.letters import other_strand
from dipwm_index.stream.executor import Progress, map_in_order

#: A row for each profile or window, and a column for each place and letter. They hold whole numbers
#: that are small enough to be exact, so no order of the sums can change a result.
_Counts = NDArray[np.float32]

_STARTS = 64, 4096
#: The most that the starts times the letters may come to. This is what keeps it quick.
_BUDGET = 1 << 29
#: A profile hardly changes after so many.
_MAX_SEQUENCES = 2000
_AT_ONCE = 1024
_ONE_HOT = np.eye(5, 4, dtype=np.float32)


def greedy_words(texts: TextSet, errors: int, progress: Progress) -> Bytes:
    whole = [own for own in texts.sequences if len(own) >= texts.length][:_MAX_SEQUENCES]
    starts = int(np.clip(_BUDGET // sum(map(len, whole)), *_STARTS))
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
        own = scores[np.arange(len(profiles)), places]
        best[own > highest], highest = windows[places[own > highest]], np.maximum(own, highest)
    return best


def _windows(texts: TextSet, sequence: bytes) -> Iterator[_Counts]:
    for strand in (sequence, other_strand(sequence))[: 1 + texts.both_strands]:
        windows = sliding_window_view(numbers_of(strand), texts.length)
        for first in range(0, len(windows), _AT_ONCE):
            yield _ONE_HOT[windows[first : first + _AT_ONCE]].reshape(-1, 4 * texts.length)
