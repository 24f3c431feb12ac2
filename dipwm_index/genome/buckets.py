"""Sort every fourth place of a packed text into buckets, by the letters that start there."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain

import numpy as np

from dipwm_index.formats.sequences.index_header import aligned
from dipwm_index.kernels.arrays import Bytes, Ints, UInts
from dipwm_index.kernels.structs import (
    BLOCK_ENTRIES,
    ENTRY_BLOCK,
    FLANK,
    MAX_KEY,
    MIN_KEY,
    TEXT_MARGIN,
)
from dipwm_index.stream.executor import map_in_order

#: Entries that a thread sorts at a time, and the most threads. These two bound the memory.
PASS_ENTRIES, _MAX_SORTERS = 1 << 25, 4
#: Places that go through each step together, so that they stay in the cache.
_AT_ONCE = 1 << 16
#: The table of buckets then takes at most a tenth of a byte a letter.
_LETTERS_A_BUCKET = 40


def key_letters_for(length: int) -> int:
    fitting = (
        size for size in range(MAX_KEY, MIN_KEY, -1) if 4**size * _LETTERS_A_BUCKET <= length
    )
    return next(fitting, MIN_KEY)


def shard_parts(packed: Bytes, places: range, key_letters: int, threads: int) -> Iterator[bytes]:
    """The shard of the keys at these bytes of the text: its table, and then its entries."""
    keys = _Keys(packed, places, key_letters)
    firsts = np.append(0, keys.counts().cumsum())
    table = firsts.astype("<u4").tobytes()
    yield table.ljust(aligned(len(table)), b"\0")
    sorters = min(threads, _MAX_SORTERS)
    passes = map_in_order(partial(keys.in_order, firsts), _passes(firsts), sorters, slow=True)
    yield from map(keys.blocks, _in_whole_blocks(chain.from_iterable(passes)))


def _passes(firsts: Ints) -> Iterator[range]:
    """Ranges of keys that have few enough entries to sort, or that are just one key."""
    key = 0
    while key < len(firsts) - 1:
        end = max(key + 1, int(firsts.searchsorted(firsts[key] + PASS_ENTRIES, "right")) - 1)
        yield range(key, key := end)


def _in_whole_blocks(parts: Iterable[Ints]) -> Iterator[Ints]:
    """Place 0 fills the last block."""
    rest = np.zeros(0, np.int64)
    for part in parts:
        part = np.concatenate([rest, part])
        whole, rest = np.split(part, [len(part) - len(part) % BLOCK_ENTRIES])
        yield whole
    yield np.pad(rest, (0, -len(rest) % BLOCK_ENTRIES))


class _Keys:
    """Those of one shard. Its places count from 0."""

    def __init__(self, packed: Bytes, places: range, key_letters: int) -> None:
        first, self._bits = TEXT_MARGIN + places.start, 2 * key_letters
        self._first_bytes = packed[first : first + len(places)]
        #: By place, the 32 letters from the start of its left flank.
        self._around: UInts = np.ndarray(len(places), ">u8", packed, first - FLANK // 4, (1,))

    def counts(self) -> Ints:
        counts, step = np.zeros(1 << self._bits, np.int64), 64 * _AT_ONCE
        for first in range(0, len(self._around), step):
            counts += np.bincount(self._at(slice(first, first + step)), minlength=len(counts))
        return counts

    def in_order(self, firsts: Ints, keys: range) -> Iterator[Ints]:
        """The places of these keys, by key and then by place."""
        if len(keys) == 1:  # they may be any number, but need no sorting
            return (entries & 0xFFFFFFFF for entries in self._entries(keys))
        ordered, count = np.empty(firsts[keys.stop] - firsts[keys.start], np.int64), 0
        for entries in self._entries(keys):
            ordered[count : (count := count + len(entries))] = entries
        ordered.sort()
        return (
            ordered[first : first + _AT_ONCE] & 0xFFFFFFFF for first in range(0, count, _AT_ONCE)
        )

    def blocks(self, places: Ints) -> bytes:
        around = self._around[places].astype(np.uint64).reshape(-1, BLOCK_ENTRIES)
        blocks = np.empty(len(around), ENTRY_BLOCK)
        blocks["places"] = places.reshape(around.shape)
        for plane, shift in enumerate([56, 48, 40 - self._bits, 32 - self._bits]):
            blocks["planes"][:, plane] = around >> shift
        return blocks.tobytes()

    def _at(self, places: Ints | slice) -> Ints:
        keys = self._around[places] >> 64 - 2 * FLANK - self._bits & (1 << self._bits) - 1
        return keys.view(np.int64)

    def _entries(self, keys: range) -> Iterator[Ints]:
        """Each as `key << 32 | place`, by place. A key's first byte rules most of the rest out."""
        low, high = keys[0] >> self._bits - 8, keys[-1] >> self._bits - 8
        for first in range(0, len(self._around), 8 * _AT_ONCE):
            near = self._first_bytes[first : first + 8 * _AT_ONCE] - low <= high - low
            places = np.flatnonzero(near) + first
            found = self._at(places)
            yield (found << 32 | places)[(found >= keys.start) & (found < keys.stop)]
