"""The kernels that write a genome's index and read its text. Lookups need the compiled ones."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator

import numpy as np

from dipwm_index.kernels.arrays import Bytes, Ints, Structs
from dipwm_index.kernels.structs import (
    BLOCK_ENTRIES,
    FLANK,
    LOWER_CASE,
    TEXT_MARGIN,
    Excerpt,
    PackedText,
)

_FOURS = np.arange(256)[:, None] >> np.array([6, 4, 2, 0]) & 3
_AT_ONCE = 1 << 20


def unpack_text(text: PackedText, excerpt: Excerpt, alphabet: Bytes) -> None:
    spelling = alphabet[_FOURS].view(np.uint32).ravel()
    for start, letters in _parts(excerpt):
        letters[:] = ord(">")
        if (first := max(start, 0)) < (last := min(start + len(letters), text.length)):
            fours = spelling.take(text.packed[TEXT_MARGIN:][first // 4 : (last + 3) // 4])
            letters[first - start : last - start] = fours.view(np.uint8)[first % 4 :][
                : last - first
            ]


def paint_runs(runs: Structs, excerpt: Excerpt) -> bool:
    for start, letters in _parts(excerpt):
        done = 0
        for begin, length, letter in _overlapping(runs, start, start + len(letters)).tolist():
            first, last = max(begin - start, 0), min(begin + length - start, len(letters))
            if first < done or last <= first:
                return False
            done = last
            letters[first:last] = (
                letters[first:last] | letter if letter == LOWER_CASE else letter % 256
            )
    return True


def sort_entries(
    packed: Bytes, key_letters: int, first_key: int, ranks: Ints, out: Structs
) -> None:
    out.view(np.uint8)[:], bits = 0, 2 * key_letters
    all_around: Ints = np.ndarray(len(packed) - FLANK // 4 - 8, ">i8", packed, strides=(1,))
    for first in range(0, len(all_around), _AT_ONCE):
        around = all_around[first : first + _AT_ONCE].astype(np.int64)
        keys = (around >> 48 - bits) % (1 << bits) - first_key
        places = np.flatnonzero((keys >= 0) & (keys < len(ranks)))
        keys = keys[places := places[keys[places].argsort(kind="stable")]]
        own = ranks[keys] + np.arange(len(keys)) - keys.searchsorted(keys)
        ranks += np.bincount(keys, minlength=len(ranks))
        inside = (own >= 0) & (own < len(out) * BLOCK_ENTRIES)
        (blocks, lanes), places = np.divmod(own[inside], BLOCK_ENTRIES), places[inside]
        out["places"][blocks, lanes] = first + places
        for plane, shift in enumerate([56, 48, 40 - bits, 32 - bits]):
            out["planes"][blocks, plane, lanes] = around[places] >> shift & 255


def _parts(excerpt: Excerpt) -> Iterator[tuple[int, Bytes]]:
    offsets = excerpt.offsets.tolist()
    for start, first, last in zip(excerpt.starts.tolist(), offsets, offsets[1:], strict=False):
        if first < last:
            yield start, excerpt.text[first:last]


def _overlapping(runs: Structs, start: int, end: int) -> Structs:
    """`searchsorted` would first copy a whole column."""
    first = bisect_right(runs, start, key=lambda run: int(run["start"]) + int(run["length"]))
    return runs[first : bisect_left(runs, end, key=lambda run: run["start"])]
