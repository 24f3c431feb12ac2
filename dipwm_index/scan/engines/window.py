"""The `window` engine: adds up the 8-bit shortfalls of every window, in vectors."""

from collections.abc import Sequence

import numpy as np

from dipwm_index.kernels import _native
from dipwm_index.kernels.arrays import Ints
from dipwm_index.kernels.structs import LANES
from dipwm_index.scan.engines.interface import EncodedChunk
from dipwm_index.scan.engines.patterns import Pattern
from dipwm_index.scan.engines.shortfall_tables import ShortfallTables
from dipwm_index.words.cores import SHORT_CORE

#: Patterns for which an aligned copy of each column costs less than it saves.
_MANY = 24


class WindowEngine:
    def __init__(self, patterns: Sequence[Pattern], instruction_set: str) -> None:
        self._instruction_set = instruction_set
        tables = ShortfallTables(patterns)
        self._lined_up = int(tables.row_counts.max()) if len(patterns) >= _MANY else 0
        columns = np.arange(tables.width)
        used = columns < tables.row_counts[:, None]
        pitch = LANES if self._lined_up else 1
        anchors = np.minimum(tables.offsets + SHORT_CORE // 2 - 1, tables.row_counts - 1)
        ranked = tables.ranked(anchors, anchors, used, columns * pitch)
        probes = ranked.probes_for(np.arange(len(patterns)), tables.budgets)
        self._rows, self._probes = ranked.rows, probes[probes["depth"].argsort(kind="stable")]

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
