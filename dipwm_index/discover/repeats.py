"""Mask repeats such as Alu, whose words would crowd out a motif's, and bend it their way."""

from dataclasses import replace

import numpy as np

from dipwm_index.kernels.letters import INVALID_PAIR
from dipwm_index.peaks.sequence_set import SequenceSet

_WORD = 12
#: A word is common if it occurs so often, and at least once in so many letters.
_COPIES, _LETTERS_A_COPY = 4, 40_000
#: A letter is in a repeat if so many common words start within this reach. A site gives fewer.
_COMMON_WORDS, _REACH = 16, 40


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
