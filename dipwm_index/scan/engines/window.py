"""The `window` engine: adds up the 8-bit shortfalls of every window, in vectors."""

from collections.abc import Sequence

import numpy as np

from dipwm_index.kernels import _native
from dipwm_index.kernels.arrays import Ints
from dipwm_index.kernels.structs import LANES, MAX_ROWS, PROBE, ROW
from dipwm_index.scan.engines.interface import EncodedChunk
from dipwm_index.scan.engines.patterns import Pattern, ScoringTables, sought_table

#: Patterns for which an aligned copy of each column costs less than it saves.
_MANY = 24


class WindowEngine:
    def __init__(
        self, patterns: Sequence[Pattern], instruction_set: str, scoring: ScoringTables
    ) -> None:
        self._instruction_set = instruction_set
        sought, width = sought_table(patterns)
        self._lined_up = min(width, MAX_ROWS) if len(patterns) >= _MANY else 0
        self._rows, probes = np.zeros(len(sought) * width, ROW), np.empty(len(sought), PROBE)
        _native.window_probes(scoring, sought, LANES if self._lined_up else 1, self._rows, probes)
        # Probes of one depth go together, which lets the processor foresee their loops.
        self._probes = probes[probes["depth"].argsort(kind="stable")]

    def __call__(self, chunk: EncodedChunk, out: Ints) -> int:
        return _native.sift_windows(
            self._instruction_set,
            chunk.pairs,
            chunk.owned,
            self._rows,
            self._probes,
            out,
            self._lined_up,
        )
