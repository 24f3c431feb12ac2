"""Find the sequences that copy an earlier one, whole or in large part, on either strand."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from dipwm_index.kernels.arrays import Bytes, Ints
from dipwm_index.kernels.letters import INVALID_PAIR, other_strand
from dipwm_index.peaks.sequence_set import OPPOSITE, SequenceSet

#: A copy shares a third of its words of this length with one other sequence, and at least three.
_WORD, _SHARE, _FEWEST = 32, 1 / 3, 3
#: Only words with AT or GC in the middle are compared, since those have it on both strands.
_MIDDLES = 0b0011, 0b1001
#: Longer sequences give no more words than one of this length.
_ENOUGH_LETTERS = 200
_AT_ONCE = 1 << 21


def originals(sequences: Sequence[bytes]) -> Ints:
    """For each sequence, the place of an earlier one that it copies, or else its own."""
    firsts: dict[bytes, int] = {}
    either_strand = (min(letters, other_strand(letters)) for letters in sequences)
    found = np.array([firsts.setdefault(key, n) for n, key in enumerate(either_strand)])
    firsts.clear()

    words, holders = map(np.concatenate, zip(*_sampled_words(sequences), strict=True))
    order = np.argsort(words, kind="stable")
    words, holders = words[order], holders[order]
    earliest = holders[words.searchsorted(words)]
    shared = earliest < holders
    ties, counts = np.unique(holders[shared] << 32 | earliest[shared], return_counts=True)
    ties = ties[counts >= np.maximum(_SHARE * np.bincount(holders)[ties >> 32], _FEWEST)]
    np.minimum.at(found, ties >> 32, ties & 0xFFFFFFFF)
    return found


def _sampled_words(sequences: Sequence[bytes]) -> Iterator[tuple[NDArray[np.uint64], Ints]]:
    """Hashes of words, and the place of the sequence that holds each."""
    mean_length = sum(map(len, sequences)) // len(sequences) + 1
    highest = (2**64 - 1) * _ENOUGH_LETTERS // max(mean_length, _ENOUGH_LETTERS)
    step = max(1, _AT_ONCE // mean_length)
    for first in range(0, len(sequences), step):
        part = SequenceSet.of(sequences[first : first + step])
        windows = sliding_window_view(part.pairs, _WORD - 1)
        middles = windows[:, _WORD // 2 - 1]
        starts = np.flatnonzero((middles == _MIDDLES[0]) | (middles == _MIDDLES[1]))
        pairs = windows[:, ::2][starts]
        plain = (pairs != INVALID_PAIR).all(axis=1)
        starts, pairs = starts[plain], pairs[plain]
        words = np.minimum(_packed(pairs), _packed(OPPOSITE.take(pairs[:, ::-1])))
        hashes = words * 0x9E3779B97F4A7C15
        kept = hashes <= highest
        yield hashes[kept], first + part.starts.searchsorted(starts[kept], "right") - 1


def _packed(pairs: Bytes) -> NDArray[np.uint64]:
    return np.ascontiguousarray(pairs[:, ::2] << 4 | pairs[:, 1::2]).view(np.uint64)[:, 0]
