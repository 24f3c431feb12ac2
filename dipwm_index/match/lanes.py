"""The prefilter that takes one word at a time through many stretches of the text at once."""

import numpy as np

from dipwm_index.kernels.arrays import Bytes, Floats, Ints, scratch
from dipwm_index.kernels.interface import Kernels
from dipwm_index.kernels.structs import MAX_WORD, SETS, Lanes, Metric, WordSearch
from dipwm_index.match.queries import Queries

#: Nanoseconds for a letter of the word and a letter of the text, with AVX2.
_CELL = {Metric.SUBSTITUTIONS: 0.003, Metric.EDITS: 0.004, Metric.SUBSEQUENCE: 0.06}
#: Short lanes keep the planes in the cache, and long ones waste less on their overlap. An odd
#: number of cache lines keeps lanes from evicting each other.
_STRIDE, _MAX_STRIDE = 13 * 64, 127 * 64


def lane_costs(queries: Queries) -> Floats:
    """By query, in nanoseconds for a letter of the text."""
    cells = np.where(queries.loose, _CELL[Metric.SUBSEQUENCE], _CELL[queries.metric])
    return np.multiply(queries.column("rows") + 3, cells)


class LanePrefilter:
    def __init__(self, queries: Queries, chosen: Ints, metric: Metric, kernels: Kernels) -> None:
        self._tables, self._metric, self._kernels = queries.tables, metric, kernels
        leads = queries.column("rows") + queries.column("errors")
        reach = int(
            (queries.column("window") if metric == Metric.SUBSEQUENCE else leads)[chosen].max()
        )
        present = np.bincount(queries.tables.letters, minlength=SETS) > 0
        self._lanes = Lanes(
            chosen=chosen.astype(np.uint32),
            reach=reach,
            stride=min(_STRIDE + reach // 32 * 128, _MAX_STRIDE),
            sets=int(present @ (1 << np.arange(SETS))),
        )

    def __call__(self, text: Bytes, span: tuple[int, int], out: Ints) -> int:
        lanes, search = self._lanes, WordSearch(self._metric, self._tables, text)
        size = SETS * 64 * (lanes.stride + 2 * lanes.reach + 128) + 64 * 2 * MAX_WORD
        memory = scratch("planes", size, np.uint8)
        return self._kernels.prefilter_ends(search, span, out, lanes, memory)
