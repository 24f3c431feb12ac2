"""Sort every fourth place of a packed text into buckets, by the letters that start there."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np
from numpy.typing import NDArray

from dipwm_index.formats.sequences.index_header import aligned
from dipwm_index.kernels.arrays import Bytes, Ints, Structs
from dipwm_index.kernels.dispatch import fastest_kernels
from dipwm_index.kernels.structs import (
    BLOCK_ENTRIES,
    ENTRY_BLOCK,
    FLANK,
    MAX_KEY,
    MIN_KEY,
    TEXT_MARGIN,
)
from dipwm_index.stream.executor import map_in_order

#: The blocks that a thread fills at a time, and the most threads. These two bound the memory.
PASS_BLOCKS, _MAX_SORTERS = 1 << 20, 2
_AT_ONCE = 1 << 22
#: The table of buckets then takes at most a tenth of a byte a letter.
_LETTERS_A_BUCKET = 40


def key_letters_for(length: int) -> int:
    fitting = (
        size for size in range(MAX_KEY, MIN_KEY, -1) if 4**size * _LETTERS_A_BUCKET <= length
    )
    return next(fitting, MIN_KEY)


def shard_parts(
    packed: Bytes, places: range, key_letters: int, threads: int
) -> Iterator[memoryview]:
    """The shard of the keys at these bytes of the text: its table, and then its entries.

    A part holds until the next is asked for.
    """
    text = packed[TEXT_MARGIN + places.start - FLANK // 4 : TEXT_MARGIN + places.stop + 8]
    firsts = np.append(0, _counts(text, key_letters).cumsum())
    table = firsts.astype(np.uint32).view(np.uint8)
    yield np.pad(table, (0, aligned(len(table)) - len(table))).data

    # Fresh pages for each pass would cost half as much as the pass, so some buffers take turns.
    size, sorters = min(PASS_BLOCKS, -(-len(places) // BLOCK_ENTRIES)), min(threads, _MAX_SORTERS)
    passes = range(0, len(places), size * BLOCK_ENTRIES)
    buffers = cycle([np.empty(size, ENTRY_BLOCK) for _ in range(min(len(passes), 2 * sorters - 1))])

    def sort(task: tuple[int, Structs]) -> memoryview:
        first, buffer = task
        end = min(first + passes.step, len(places))
        low, high = firsts.searchsorted([first, end - 1], "right").tolist()
        blocks, ranks = buffer[: -(-(end - first) // BLOCK_ENTRIES)], firsts[low - 1 : high] - first
        fastest_kernels().sort_entries(text, key_letters, low - 1, ranks, blocks)
        return blocks.view(np.uint8).data

    tasks = zip(passes, buffers, strict=False)
    yield from map_in_order(sort, tasks, sorters, ahead=2 * sorters - 2, slow=True)


def _counts(text: Bytes, key_letters: int) -> Ints:
    words: NDArray[np.uint32] = np.ndarray(
        len(text) - FLANK // 4 - 8, ">u4", text, FLANK // 4, (1,)
    )
    counts = np.zeros(4**key_letters, np.int64)
    for first in range(0, len(words), _AT_ONCE):
        keys = words[first : first + _AT_ONCE] >> 32 - 2 * key_letters
        counts += np.bincount(keys, minlength=len(counts))
    return counts
