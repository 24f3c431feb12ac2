"""The words from which a motif is grown."""

from collections.abc import Iterator

import numpy as np

from dipwm_index.discover.comparison import Comparison
from dipwm_index.discover.ranks import excess
from dipwm_index.discover.sequences import SequenceSet, reverse_complement
from dipwm_index.kernels.arrays import Ints
from dipwm_index.kernels.letters import ASCII

#: Words that are looked at for one that is no mere shift of a better one.
_CANDIDATES = 200


def seed_words(comparison: Comparison, length: int) -> Iterator[Ints]:
    """The letters of words of an even length, by the surety of their excess in the peaks."""
    sides = comparison.peaks, comparison.control
    peaks, control = (_holders(side, length, comparison.both_strands) for side in sides)
    merits, taken = excess(peaks, control, *map(len, sides)), b""
    for word in np.argsort(-merits, kind="stable")[:_CANDIDATES]:
        letters = word >> np.arange(2 * length - 2, -1, -2) & 3
        text = ASCII[letters].tobytes()
        if not any(text[shift:][: length - 2] in taken for shift in range(3)):
            taken += b" %s %s" % (text, reverse_complement(text) * comparison.both_strands)
            yield letters


def _holders(sequences: SequenceSet, length: int, both_strands: bool) -> Ints:
    """For each word, the number of sequences that hold it."""
    places, words = sequences.words(length, both_strands=both_strands)
    counts = np.diff(places.searchsorted(sequences.starts), append=len(places))
    keys = np.sort(np.arange(len(sequences)).repeat(counts) << 32 | words)
    return np.bincount(keys[np.diff(keys, prepend=-1) > 0] & 0xFFFFFFFF, minlength=4**length)
