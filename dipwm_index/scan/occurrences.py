"""How often each valid word occurs: a scan's hits, counted by their words."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dipwm_index.errors import UsageError
from dipwm_index.formats.sequences.sequence_files import SequenceFiles
from dipwm_index.formats.streams import Source
from dipwm_index.kernels.arrays import Ints, Strings
from dipwm_index.kernels.letters import letter_numbers
from dipwm_index.motif.background import UNIFORM
from dipwm_index.motif.levels import parse_level
from dipwm_index.motif.matrix import Motif, score_text
from dipwm_index.scan.chunk_scanner import ChunkScanner
from dipwm_index.scan.inputs import ScanInputs
from dipwm_index.scan.plan import ScanOptions, make_plan
from dipwm_index.store.lookup import Lookup
from dipwm_index.words.packing import Packed, pack

#: Of the different words that occur. They are counted in memory.
MAX_OCCURRING = 50_000_000
_WAITING = 1 << 20


class Occurrences:
    def __init__(self, hits: Iterable[Strings], length: int) -> None:
        """From the words of the hits, each as its own strand spells it."""
        self._words = _keys(pack(np.zeros((0, length), np.uint8)))
        self._counts: Ints = np.zeros(0, np.int64)
        waiting, count = [self._words], 0
        for words in hits:
            letters = words.view(np.uint8).reshape(-1, words.itemsize)[:, :length]
            waiting.append(_keys(pack(letter_numbers(letters))))
            if (count := count + len(words)) >= max(_WAITING, len(self._words) // 4):
                self._add(np.concatenate(waiting))
                waiting, count = waiting[:1], 0
        self._add(np.concatenate(waiting))

    def of(self, words: Packed) -> Ints:
        places, known = self._find(_keys(words))
        counts = np.zeros(len(words), np.int64)
        counts[known] = self._counts[places[known]]
        return counts

    def _find(self, keys: NDArray[Any]) -> tuple[Ints, NDArray[np.bool_]]:
        places = self._words.searchsorted(keys)
        return places, places < self._words.searchsorted(keys, "right")

    def _add(self, keys: NDArray[Any]) -> None:
        keys, counts = np.unique(keys, return_counts=True)
        places, known = self._find(keys)
        self._counts[places[known]] += counts[known]
        self._words = np.insert(self._words, places[~known], keys[~known])
        self._counts = np.insert(self._counts, places[~known], counts[~known])
        if len(self._words) > MAX_OCCURRING:
            raise UsageError(
                f"over {MAX_OCCURRING:,} different words occur, which is the limit for counting "
                "them; use a stricter threshold, or `top`"
            )


def count_occurrences(
    lookup: Lookup, motif: Motif, threshold: int, genome: Source, threads: int
) -> Occurrences:
    level = parse_level("score", score_text(min(threshold, motif.scaled.highest)))
    options = ScanOptions(level=level, background=UNIFORM)
    inputs = ScanInputs(ChunkScanner(make_plan(lookup, [motif], options, threads)), threads)
    hits = inputs.run(ChunkScanner.hits, SequenceFiles(genome))
    return Occurrences((batch.words for batch in hits), motif.length)


def _keys(words: Packed) -> NDArray[Any]:
    """Each as one item that can be sorted."""
    if words.shape[1] == 1:
        return words[:, 0]
    return words.astype(">u8").view(f"S{8 * words.shape[1]}")[:, 0]
