"""The words from which a motif is grown, and the masking of repeats, which would crowd them out."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from dipwm_index.kernels.arrays import Floats, Ints
from dipwm_index.kernels.letters import ASCII, INVALID_PAIR, other_strand
from dipwm_index.peaks.best_windows import Comparison
from dipwm_index.peaks.ranks import excess
from dipwm_index.peaks.sequence_set import SequenceSet
from dipwm_index.words.packing import unpack

#: How many words of each length. Short ones find the motifs whose long words are each rare.
_WORDS = {8: 2, 6: 4}
_WIDEST_GAP = 14
#: Words that are looked at for one that is no mere shift of a better one.
_CANDIDATES = 200
_WORD = 12
#: A word is common if it occurs so often, and at least once in so many bases.
_COPIES, _LETTERS_A_COPY = 4, 40_000
#: A letter is in a repeat if so many common words start within this reach. A site gives fewer.
_COMMON_WORDS, _REACH = 16, 40


def seeds_of(comparison: Comparison, longest: int) -> list[Floats]:
    """Each has a row for each position, with 1 for its letter; a gap has none."""
    wanted = {min(length, longest // 2 * 2): count for length, count in _WORDS.items()}
    words = [word for n, count in wanted.items() for word in islice(_words(comparison, n), count)]
    gaps = range(1, min(_WIDEST_GAP, longest - 6) + 1)
    return [*words, *([_spaced_word(comparison, gaps)] if gaps else [])]


def best_word(comparison: Comparison, longest: int) -> Floats:
    return next(_words(comparison, min(max(_WORDS), longest // 2 * 2)))


def _words(comparison: Comparison, length: int) -> Iterator[Floats]:
    """Of an even length, by the surety of their excess in the peaks."""
    sides = comparison.peaks, comparison.control
    peaks, control = (_holders(side, length, comparison.both_strands) for side in sides)
    merits, taken = excess(peaks, control, *map(len, sides)), b""
    best = np.argsort(-merits, kind="stable")[:_CANDIDATES, None].astype(np.uint64)
    for letters in unpack(best, length):
        text = ASCII[letters].tobytes()
        if not any(text[shift:][: length - 2] in taken for shift in range(3)):
            taken += b" %s %s" % (text, other_strand(text) * comparison.both_strands)
            yield np.eye(4)[letters]


def _spaced_word(comparison: Comparison, gaps: range) -> Floats:
    """Two words of three letters, such as a dimer binds, with one of these gaps between them."""
    sides = comparison.peaks, comparison.control
    peaks, control = (_spaced_counts(side, gaps, comparison.both_strands) for side in sides)
    gap, word = divmod(int(excess(peaks, control, *map(len, sides)).argmax()), 4**6)
    (letters,) = unpack(np.array([[word]], np.uint64), 6)
    return np.insert(np.eye(4)[letters], [3] * gaps[gap], 0, axis=0)


def _spaced_counts(sequences: SequenceSet, gaps: range, both_strands: bool) -> Ints:
    """`[gap, word]`. A few span two sequences, as many in the peaks as in the control."""
    firsts, seconds = sequences.pairs[:-1], sequences.pairs[1:]
    triples = np.where((firsts | seconds) < INVALID_PAIR, firsts * 4 + (seconds & 3), 64)
    before = triples.astype(np.uint16) * 65
    tallies = [np.bincount(before[: -3 - n] + triples[3 + n :], minlength=65**2) for n in gaps]
    counts = np.reshape(tallies, (-1, 65, 65))[:, :64, :64].reshape(-1, *[4] * 6)
    if both_strands:
        counts = counts + np.flip(counts, (1, 2, 3, 4, 5, 6)).transpose(0, *range(6, 0, -1))
    return counts.reshape(len(gaps), -1)


def _holders(sequences: SequenceSet, length: int, both_strands: bool) -> Ints:
    """For each word, the number of sequences that hold it."""
    places, words = sequences.words(length, both_strands=both_strands)
    counts = np.diff(places.searchsorted(sequences.starts), append=len(places))
    # A training set has far fewer than 2^16 sequences, and 32 bits sort twice as fast as 64.
    keys = np.sort(np.arange(len(sequences), dtype=np.uint32).repeat(counts) << 16 | words)
    firsts = np.append(keys[:1], keys[1:][keys[1:] != keys[:-1]])
    return np.bincount(firsts & 0xFFFF, minlength=4**length)


def without_repeats(sequences: SequenceSet) -> SequenceSet:
    places, words = sequences.words(_WORD, both_strands=True)
    ordered, others = np.sort(words), max(_COPIES, len(words) // _LETTERS_A_COPY) - 1
    is_common = np.zeros(4**_WORD, bool)
    is_common[ordered[others:][ordered[others:] == ordered[:-others]]] = True
    common = places[is_common[words]]
    # The common words from which, within their own sequence, enough more follow closely.
    firsts, lasts = common[: 1 - _COMMON_WORDS], common[_COMMON_WORDS - 1 :]
    owners = sequences.starts.searchsorted(firsts, "right") - 1
    starts, ends = sequences.starts[owners], (sequences.starts + sequences.lengths)[owners]
    dense = (lasts - firsts <= 2 * _REACH) & (lasts < ends)
    changes = np.zeros(len(sequences.pairs), np.int32)
    np.add.at(changes, np.maximum(firsts - _WORD, starts)[dense], np.int32(1))
    np.add.at(changes, np.minimum(lasts + 2 * _WORD, ends)[dense], np.int32(-1))
    inside = changes.cumsum(dtype=np.int32) > 0
    return replace(sequences, pairs=np.where(inside, INVALID_PAIR, sequences.pairs))
