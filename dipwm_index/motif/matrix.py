"""A motif and its integer scores.

`weights[i, a, b]` is the weight of letter `a` at position `i` followed by letter `b`, with the
letters numbered as in `kernels/letters.py`.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dipwm_index.kernels.arrays import Bytes, Floats, Ints
from dipwm_index.motif.bounds import look_ahead_matrix

#: Scores are whole multiples of 1 / SCALE, so that no sum depends on its order.
SCALE = 10**12
MAX_LENGTH = 64
#: With MAX_LENGTH, this leaves a score range two spare bits in an int64.
MAX_WEIGHT = 10_000
#: The species of the made-up motifs that ship with the package.
DEMO_SPECIES = "made-up"


class ScoreRange(NamedTuple):
    lowest: int
    highest: int


@dataclass(frozen=True, eq=False)
class Motif:
    name: str
    weights: Ints
    gene: str = ""
    #: Other names that select it, such as HOMER's consensus. None holds a slash.
    aliases: tuple[str, ...] = ()
    species: str = ""
    source: str = ""
    #: From an index. To work it out for every motif would take much of a scan's start-up time.
    stored_range: ScoreRange | None = None

    @property
    def length(self) -> int:
        return len(self.weights) + 1

    @cached_property
    def highest(self) -> int:
        """The score of the best word."""
        if self.stored_range:
            return self.stored_range.highest
        return int(look_ahead_matrix(self.weights)[0].max())

    @cached_property
    def lowest(self) -> int:
        """The score of the worst word."""
        if self.stored_range:
            return self.stored_range.lowest
        return -int(look_ahead_matrix(-self.weights)[0].max())


def integer_weights(table: Floats) -> Ints:
    """The di-PWM for rows of 16 dinucleotide weights, or of 4 mononucleotide weights."""
    scaled = np.rint(table * SCALE).astype(np.int64)
    if table.shape[1] == 16:
        return scaled.reshape(-1, 4, 4)
    weights = np.repeat(scaled[:-1, :, None], 4, axis=2)
    weights[-1] += scaled[-1]
    return weights


def weights_from_counts(counts: Floats) -> Floats:
    """HOCOMOCO's log-odds, with the logarithm of a row's sum as its pseudocount."""
    chance = 1 / counts.shape[1]
    total = counts.sum(axis=1, keepdims=True)
    pseudocount = np.log(np.maximum(total, 2))
    return np.log((counts + pseudocount * chance) / ((total + pseudocount) * chance))


def reverse_complement(weights: Ints) -> Ints:
    """The matrix that gives each word the score of its reverse complement."""
    return weights[::-1, ::-1, ::-1].swapaxes(1, 2)


def score_words(weights: Ints, letters: Bytes) -> Ints:
    """The score of each row of `letters`."""
    pairs = (letters[:, :-1] * 4 + letters[:, 1:]).T
    scores = np.zeros(len(letters), np.int64)
    for row, pair in zip(weights.reshape(-1, 16), pairs, strict=True):
        scores += row.take(pair)
    return scores


def score_text(score: int) -> str:
    """An integer score as an exact decimal."""
    whole, fraction = divmod(abs(score), SCALE)
    return f"{'-' if score < 0 else ''}{whole}.{fraction:012d}"
