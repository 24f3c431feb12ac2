"""Find the sequences that copy an earlier one, whole or in large part, on either strand."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from dipwm_index.kernels.arrays import Bytes, Ints, UInts
from dipwm_index.kernels.letters import INVALID_PAIR, other_strand
from dipwm_index.peaks.sequence_set import SequenceSet

#: A copy shares a third of its words of this length with one other sequence, and at least three.
_WORD, _SHARE, _FEWEST = 32, 1 / 3, 3
#: Only words with AT or GC in the middle are compared, since those have it on both strands.
_MIDDLES = 0b0011, 0b1001
#: Longer sequences give no more words than one of this length.
_ENOUGH_LETTERS = 200
_AT_ONCE = 1 << 21


class Copies:
    """Of some sequences, those among themselves and those among any others."""

    def __init__(self, sequences: Sequence[bytes]) -> None:
        self._firsts: dict[int, int] = {}
        found = np.array([self._firsts.setdefault(_key(s), n) for n, s in enumerate(sequences)])
        mean_length = sum(map(len, sequences)) // len(sequences) + 1
        self._highest = (2**64 - 1) * _ENOUGH_LETTERS // max(mean_length, _ENOUGH_LETTERS)
        words, holders = self._sorted_words(sequences)
        earliest = holders[words.searchsorted(words)]
        _tie(found, holders, earliest, earliest < holders)
        self._words, self._holders = words, holders
        #: For each sequence, the place of an earlier one that it copies, or else its own.
        self.originals: Ints = found

    def originals_of(self, others: Sequence[bytes]) -> Ints:
        """For each, the place of a sequence that it copies, or else -1."""
        none = len(self.originals)
        found = np.array([self._firsts.get(_key(letters), none) for letters in others])
        if len(self._words):
            words, holders = self._sorted_words(others)
            places = self._words.searchsorted(words).clip(max=len(self._words) - 1)
            _tie(found, holders, self._holders[places], self._words[places] == words)
        return np.where(found < none, found, -1)

    def _sorted_words(self, sequences: Sequence[bytes]) -> tuple[UInts, Ints]:
        parts = _sampled_words(sequences, self._highest)
        words, holders = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(words, kind="stable")
        return words[order], holders[order]


def _key(letters: bytes) -> int:
    """The same on both strands. Of two million sequences, two share one once in 10^7 runs."""
    return hash(min(letters, other_strand(letters)))


def _tie(found: Ints, holders: Ints, earliest: Ints, shared: NDArray[np.bool_]) -> None:
    """Lower a sequence's entry to one that is the `earliest` to hold enough of its words."""
    ties, counts = np.unique(holders[shared] << 32 | earliest[shared], return_counts=True)
    ties = ties[counts >= np.maximum(_SHARE * np.bincount(holders)[ties >> 32], _FEWEST)]
    np.minimum.at(found, ties >> 32, ties & 0xFFFFFFFF)


def _sampled_words(sequences: Sequence[bytes], highest: int) -> Iterator[tuple[UInts, Ints]]:
    """Hashes of words, up to the `highest`, and the place of the sequence that holds each."""
    mean_length = sum(map(len, sequences)) // len(sequences) + 1
    step = max(1, _AT_ONCE // mean_length)
    for first in range(0, len(sequences), step):
        part = SequenceSet.of(sequences[first : first + step])
        windows = sliding_window_view(part.pairs, _WORD - 1)
        middles = windows[:, _WORD // 2 - 1]
        starts = np.flatnonzero((middles == _MIDDLES[0]) | (middles == _MIDDLES[1]))
        pairs = windows[:, ::2][starts]
        words = _packed(pairs)
        hashes = np.minimum(words, _reverse_complements(words)) * 0x9E3779B97F4A7C15
        kept = np.flatnonzero(hashes <= highest)
        kept = kept[(pairs[kept] != INVALID_PAIR).all(axis=1)]
        yield hashes[kept], first + part.starts.searchsorted(starts[kept], "right") - 1


def _packed(pairs: Bytes) -> UInts:
    return np.ascontiguousarray(pairs[:, ::2] << 4 | pairs[:, 1::2]).view(np.uint64)[:, 0]


def _reverse_complements(words: UInts) -> UInts:
    """Of 32 bases each, at two bits a base."""
    for shift, mask in (4, 0x0F0F0F0F0F0F0F0F), (2, 0x3333333333333333):
        words = (words >> shift & mask | (words & mask) << shift).astype(np.uint64, copy=False)
    return ~words.byteswap()
