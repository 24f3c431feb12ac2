"""The `naive` engine: scores every window in full, in NumPy. The others are tested against it."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from dipwm_index.kernels.arrays import Bytes, Ints
from dipwm_index.kernels.letters import score_pairs
from dipwm_index.scan.engines.interface import Engine, Pattern, pattern_by_pattern


def naive_engine(patterns: Sequence[Pattern]) -> Engine:
    return pattern_by_pattern({p.number: partial(_valid_starts, p) for p in patterns})


def _valid_starts(pattern: Pattern, pairs: Bytes, windows: int) -> Ints:
    motif, threshold = pattern.target.motif, pattern.target.threshold
    columns = (pairs[i : i + windows] for i in range(motif.length - 1))
    return np.flatnonzero(score_pairs(pattern.stranded(motif.scaled), columns) >= threshold)
