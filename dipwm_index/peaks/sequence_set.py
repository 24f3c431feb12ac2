"""Many short sequences, in the form that the kernels read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from dipwm_index.formats.sequences.blocks import SEPARATOR
from dipwm_index.kernels.arrays import Bytes, Ints
from dipwm_index.kernels.dispatch import chosen_kernels
from dipwm_index.kernels.letters import INVALID_PAIR, OPPOSITE_PAIRS
from dipwm_index.kernels.structs import PADDING
from dipwm_index.motif.background import Background, measured_background


@dataclass(frozen=True, eq=False)
class SequenceSet:
    #: The pair that starts at each letter, with INVALID_PAIR on both sides of each sequence.
    pairs: Bytes
    starts: Ints
    lengths: Ints

    @classmethod
    def of(cls, sequences: Sequence[bytes]) -> Self:
        text = np.frombuffer(SEPARATOR.join([b"", *sequences]), np.uint8)
        pairs = np.empty(len(text) + PADDING, np.uint8)
        chosen_kernels().encode(text, pairs)
        lengths = np.array(list(map(len, sequences)), np.int64)
        return cls(np.minimum(pairs, INVALID_PAIR, out=pairs), _starts(lengths), lengths)

    def __len__(self) -> int:
        return len(self.starts)

    def take(self, rows: Ints) -> "SequenceSet":
        starts, lengths = self.starts[rows], self.lengths[rows]
        spans = zip((starts - 1).tolist(), (starts + lengths).tolist(), strict=True)
        parts = [self.pairs[start:end] for start, end in spans]
        pairs = np.concatenate([*parts, np.full(PADDING, INVALID_PAIR, np.uint8)])
        return SequenceSet(pairs, _starts(lengths), lengths)

    def shuffled(self, random: np.random.Generator) -> "SequenceSet":
        """Each sequence keeps its dinucleotides, and each N its place."""
        pairs, seed = np.empty_like(self.pairs), int(random.integers(2**63))
        chosen_kernels().shuffle(self.pairs, seed, pairs)
        return replace(self, pairs=pairs)

    def randomised(self, random: np.random.Generator) -> "SequenceSet":
        """With random letters in place of all but N."""
        letters = np.frombuffer(random.bytes(len(self.pairs) + 1), np.uint8) & 3
        pairs = np.maximum(letters[:-1] * 4 + letters[1:], self.pairs & INVALID_PAIR)
        return replace(self, pairs=pairs)

    def words(self, length: int, *, both_strands: bool) -> tuple[Ints, NDArray[np.uint32]]:
        """Where each word of an even length up to 16 starts, and its letters in base 4.

        On both strands, the lesser of a word and its reverse complement stands for both.
        """
        count, opposite = len(self.pairs) - length, OPPOSITE_PAIRS.take(self.pairs)
        words, reverse = np.zeros((2, count), np.uint32)
        flags = np.zeros(count, np.uint8)
        for offset in range(0, length, 2):
            words <<= 4
            words |= self.pairs[offset:][:count]
            reverse <<= 4
            reverse |= opposite[length - 2 - offset :][:count]
            flags |= self.pairs[offset:][:count]
        places = np.flatnonzero(flags < INVALID_PAIR)
        return places, (np.minimum(words, reverse) if both_strands else words)[places]

    def background(self, *, both_strands: bool) -> Background:
        counts = np.bincount(self.pairs, minlength=INVALID_PAIR)[:INVALID_PAIR].reshape(4, 4)
        pairs = counts.astype(float)
        return measured_background(pairs) if both_strands else Background("", pairs + 1)

    def masked(self, starts: Ints, length: int) -> "SequenceSet":
        """With N for `length` letters from each of these places in `pairs`."""
        pairs = self.pairs.copy()
        pairs[starts[:, None] + np.arange(-1, length)] = INVALID_PAIR
        return replace(self, pairs=pairs)


def _starts(lengths: Ints) -> Ints:
    return (lengths + 1).cumsum() - lengths
