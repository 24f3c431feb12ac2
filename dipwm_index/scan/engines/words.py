"""The `words` engine: one automaton for the core words of all patterns, in vectors.

Only the flanks of the core words that it meets are added up.
"""

from collections.abc import Sequence

import numpy as np

from dipwm_index.kernels.arrays import Ints, scratch
from dipwm_index.kernels.interface import NativeKernels
from dipwm_index.kernels.structs import (
    LANES,
    MAX_ROWS,
    PREFILTER,
    ROW,
    STATES,
    STRIDE,
    Automaton,
    Prefilters,
    ScoringTables,
)
from dipwm_index.scan.engines.interface import EncodedChunk, Pattern, pattern_cores

#: False candidates a base that cost as much as reading a second span of pairs around each state.
_LEAK_FOR_WIDE = 0.01
#: Patterns that are prepared at a time. Each may need a prefilter for every state and offset.
_BATCH = 64


class WordsEngine:
    def __init__(
        self, patterns: Sequence[Pattern], kernels: NativeKernels, matrices: ScoringTables
    ) -> None:
        cores, width = pattern_cores(patterns)
        words = np.concatenate([pattern.target.core.words for pattern in patterns])
        self._kernels, self._wide = kernels, kernels.narrow_leak(matrices, cores) > _LEAK_FOR_WIDE
        rows, parts = np.zeros((len(cores), STRIDE * width), ROW), []
        room, states = np.empty(most := _BATCH * STRIDE * STATES, PREFILTER), np.empty(most, "u2")
        for first in range(0, len(cores), _BATCH):
            batch = slice(first, first + _BATCH)
            out = Prefilters(rows[batch], room)
            count = kernels.word_prefilters(matrices, cores[batch], words, self._wide, out, states)
            room["first_row"][:count] += first * STRIDE * width
            # As plain bytes, they are many times quicker to copy.
            parts.append(
                (room[:count].view(f"V{PREFILTER.itemsize}").copy(), states[:count].copy())
            )
        prefilters, states = map(np.concatenate, zip(*parts, strict=True))
        # Within a state, those of one depth go together, so that their loops can be foreseen.
        depths = prefilters.view(PREFILTER)["depth"]
        order = (states * (MAX_ROWS + 1) + depths - 1).argsort(kind="stable")
        self._prefilters = Prefilters(rows, prefilters.take(order).view(PREFILTER))
        self._firsts = states[order].searchsorted(np.arange(STATES + 1, dtype="u2")).astype("u4")

    def __call__(self, chunk: EncodedChunk, out: Ints) -> int:
        waiting = scratch("waiting", (STATES + 1) * LANES, np.uint32)
        packed = scratch("packed", len(chunk.pairs) // 4, np.uint8)
        automaton = Automaton(self._wide, self._firsts, waiting, packed)
        return self._kernels.prefilter_words(
            chunk.pairs, chunk.owned, self._prefilters, out, automaton
        )
