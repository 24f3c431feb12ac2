"""The `window` engine: adds up the 8-bit shortfalls of every window, in vectors."""

from collections.abc import Sequence

import numpy as np

from dipwm_index.kernels import _native
from dipwm_index.kernels.arrays import Ints
from dipwm_index.scan.engines.interface import EncodedChunk
from dipwm_index.scan.engines.patterns import Pattern, ScoringTables
from dipwm_index.scan.engines.shortfall_tables import ShortfallTables


class WindowEngine:
    def __init__(self, patterns: Sequence[Pattern], instruction_set: str) -> None:
        self._instruction_set = instruction_set
        self._rows, self._probes = ShortfallTables(patterns).whole_windows()

    def __call__(self, chunk: EncodedChunk, out: Ints) -> int:
        return _native.sift(
            self._instruction_set, "window", chunk.pairs, chunk.owned, self._rows, self._probes, out
        )


class BestWindowEngine:
    """Passes on only the best window of each record and motif."""

    def __init__(
        self, patterns: Sequence[Pattern], instruction_set: str, scoring: ScoringTables
    ) -> None:
        self._instruction_set = instruction_set
        tables = ShortfallTables(patterns)
        self._rows, self._probes = tables.whole_windows()
        self._patterns, self._weights = scoring.patterns.copy(), scoring.weights
        self._patterns["unit"][tables.numbers] = tables.units

    def __call__(self, chunk: EncodedChunk, out: Ints) -> int:
        record_bounds = np.append(chunk.record_starts.clip(0, chunk.owned), chunk.owned)
        return _native.sift(
            self._instruction_set,
            "best",
            chunk.pairs,
            chunk.owned,
            self._rows,
            self._probes,
            out,
            self._patterns,
            self._weights,
            record_bounds,
        )
