"""What the engines look for."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dipwm_index.kernels.arrays import Ints, Structs
from dipwm_index.kernels.structs import PATTERN, SOUGHT, STEP
from dipwm_index.motif.matrix import Motif, reverse_complement
from dipwm_index.motif.tail import Tail
from dipwm_index.words.cores import Core


class Target(NamedTuple):
    """A motif at the scan's threshold."""

    motif: Motif
    tail: Tail
    core: Core
    engine: str
    #: For `lookahead` alone.
    direction: str | None = None

    @property
    def threshold(self) -> int:
        return self.tail.threshold


class Pattern(NamedTuple):
    """A target on one strand."""

    #: Twice the target's place in the plan, plus 1 for the minus strand.
    number: int
    target: Target

    @property
    def minus(self) -> bool:
        return bool(self.number % 2)

    @property
    def weights(self) -> Ints:
        """The matrix that scores a window as the forward strand spells it."""
        weights = self.target.motif.weights
        return reverse_complement(weights) if self.minus else weights

    @property
    def core_offset(self) -> int:
        """Where the target's core starts in such a window."""
        core, length = self.target.core, self.target.motif.length
        return length - core.offset - core.length if self.minus else core.offset


class ScoringTables(NamedTuple):
    """What the kernels need for a window's exact score."""

    #: A PATTERN for each number.
    patterns: Structs
    #: Those of all patterns, end to end.
    weights: Ints


def scoring_tables(motifs: Sequence[Motif], thresholds: Sequence[int]) -> ScoringTables:
    table = np.zeros(2 * len(motifs), PATTERN)
    table["threshold"] = np.repeat(thresholds, 2)
    table["highest"] = np.repeat([motif.highest for motif in motifs], 2)
    table["rows"] = np.repeat([motif.length - 1 for motif in motifs], 2)
    padded = (table["rows"] + 7) // 8 * 8
    firsts = padded.cumsum() - padded
    table["first_weight"] = 16 * firsts
    weights = np.zeros((padded.sum(), 4, 4), np.int64)
    stranded = (own for m in motifs for own in (m.weights, reverse_complement(m.weights)))
    for first, own in zip(firsts.tolist(), stranded, strict=True):
        weights[first : first + len(own)] = own
    return ScoringTables(patterns=table, weights=weights.ravel())


def sought_table(patterns: Sequence[Pattern]) -> tuple[Structs, int]:
    """What the native engines are prepared from, and the room for the rows of any one pattern."""
    counts = [len(pattern.target.core.words) for pattern in patterns]
    table = np.empty(len(patterns), SOUGHT)
    table["pattern"], table["words"] = [pattern.number for pattern in patterns], counts
    table["offset"] = [pattern.core_offset for pattern in patterns]
    table["length"] = [pattern.target.core.length for pattern in patterns]
    table["first_word"] = np.cumsum(counts) - counts
    rows = max(pattern.target.motif.length for pattern in patterns) - 1
    return table, rows + -rows % STEP
