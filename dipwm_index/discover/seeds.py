"""The words from which a motif is grown."""

import numpy as np

from dipwm_index.discover.best_windows import OPPOSITE
from dipwm_index.discover.comparison import Comparison
from dipwm_index.discover.ranks import excess
from dipwm_index.discover.sequences import SequenceSet
from dipwm_index.kernels.arrays import Ints
from dipwm_index.kernels.letters import INVALID_PAIR

#: How many words of each even length. Short ones find motifs whose long words are each rare.
_WANTED = {8: 3, 6: 2}


def seed_words(comparison: Comparison, *, longest: int) -> list[Ints]:
    """The letters of the words that the peaks hold in the surest excess."""
    peaks, control, seeds = comparison.peaks, comparison.control, list[Ints]()
    both_strands = comparison.both_strands
    lengths = {min(length, longest // 2 * 2): wanted for length, wanted in _WANTED.items()}
    for length, wanted in lengths.items():
        holders = [_holders(side, length, both_strands) for side in (peaks, control)]
        merits = excess(holders[0], holders[1], len(peaks), len(control))
        for word in np.argsort(-merits, kind="stable")[:wanted]:
            seeds.append(word >> np.arange(2 * length - 2, -1, -2) & 3)
    return seeds


def _holders(sequences: SequenceSet, length: int, both_strands: bool) -> Ints:
    """For each word, the sequences that hold it. The lesser of two strands stands for both."""
    pairs, count = sequences.pairs, len(sequences.pairs) - length
    opposite = OPPOSITE.take(pairs)
    words, reverse = np.zeros((2, count), np.uint16)
    plain = np.ones(count, bool)
    for offset in range(0, length, 2):
        words[:] = words << 4 | pairs[offset : offset + count]
        reverse[:] = reverse << 4 | opposite[length - 2 - offset :][:count]
        plain &= pairs[offset : offset + count] != INVALID_PAIR
    words = np.minimum(words, reverse) if both_strands else words
    owners = np.arange(len(sequences)).repeat(sequences.lengths + 1)
    keys = np.sort((owners << 16 | words[: len(owners)])[plain[: len(owners)]])
    return np.bincount(keys[np.diff(keys, prepend=-1) > 0] & 0xFFFF, minlength=4**length)
