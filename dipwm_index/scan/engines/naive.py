"""The `naive` engine: scores every window in full, in NumPy. The others are tested against it."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from dipwm_index.kernels.arrays import Bytes, Ints
from dipwm_index.kernels.letters import INVALID_PAIR
from dipwm_index.scan.engines.interface import Engine, Pattern, pattern_by_pattern


def naive_engine(patterns: Sequence[Pattern]) -> Engine:
    return pattern_by_pattern(
        {p.number: partial(_valid_starts, p.weights, p.target.threshold) for p in patterns}
    )


def _valid_starts(weights: Ints, threshold: int, pairs: Bytes, windows: int) -> Ints:
    scores, readable = np.zeros(windows, np.int64), np.ones(windows, bool)
    for i, row in enumerate(weights.reshape(-1, 16)):
        column = pairs[i : i + windows]
        scores += row.take(column & 15)
        readable &= column < INVALID_PAIR
    return np.flatnonzero(readable & (scores >= threshold))
