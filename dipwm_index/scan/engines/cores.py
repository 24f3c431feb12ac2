"""The `cores` engine: a table by eight letters says whose long core word they are.

It knows all that a motif of a higher order says of those letters, where pairs tell too little.
"""

from collections.abc import Sequence

import numpy as np

from dipwm_index.kernels.arrays import Bytes, Ints
from dipwm_index.kernels.interface import NativeKernels
from dipwm_index.kernels.structs import START_SHIFT, TABLE_LETTERS
from dipwm_index.scan.engines.interface import EncodedChunk, Pattern
from dipwm_index.words.packing import pack

#: Each has a bit of a byte.
_PATTERNS_IN_TABLE = 8


class CoresEngine:
    def __init__(self, patterns: Sequence[Pattern], kernels: NativeKernels) -> None:
        firsts = range(0, len(patterns), _PATTERNS_IN_TABLE)
        self._tables = [_table(patterns[first : first + _PATTERNS_IN_TABLE]) for first in firsts]
        self._kernels = kernels

    def __call__(self, chunk: EncodedChunk, out: Ints) -> int:
        count = 0
        for table in self._tables:
            count += self._kernels.prefilter_cores(chunk.pairs, chunk.owned, *table, out[count:])
        return count


def _table(patterns: Sequence[Pattern]) -> tuple[Bytes, Ints]:
    table, moves = np.zeros(4**TABLE_LETTERS, np.uint8), np.zeros(_PATTERNS_IN_TABLE, np.int64)
    for bit, pattern in enumerate(patterns):
        # Any letters may follow a short motif.
        by_core = table.reshape(4**pattern.target.core.length, -1)
        by_core[pack(pattern.core_letters)[:, 0]] |= 1 << bit
        moves[bit] = pattern.number - (pattern.core_offset << START_SHIFT)
    return table, moves
