"""The kernels that read a genome's packed text. Its buckets are for the compiled ones alone."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator

import numpy as np

from dipwm_index.kernels.arrays import Bytes, Structs
from dipwm_index.kernels.letters import ASCII
from dipwm_index.kernels.structs import LOWER_CASE, TEXT_MARGIN, Excerpt, PackedText

_FOURS = ASCII[np.arange(256)[:, None] >> np.array([6, 4, 2, 0]) & 3].view(np.uint32).ravel()


def unpack_text(text: PackedText, excerpt: Excerpt) -> None:
    for start, letters in _parts(excerpt):
        letters[:] = ord(">")
        if (first := max(start, 0)) < (last := min(start + len(letters), text.length)):
            fours = _FOURS.take(text.packed[TEXT_MARGIN:][first // 4 : (last + 3) // 4])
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


def _parts(excerpt: Excerpt) -> Iterator[tuple[int, Bytes]]:
    offsets = excerpt.offsets.tolist()
    for start, first, last in zip(excerpt.starts.tolist(), offsets, offsets[1:], strict=False):
        if first < last:
            yield start, excerpt.text[first:last]


def _overlapping(runs: Structs, start: int, end: int) -> Structs:
    """`searchsorted` would first copy a whole column."""
    first = bisect_right(runs, start, key=lambda run: int(run["start"]) + int(run["length"]))
    return runs[first : bisect_left(runs, end, key=lambda run: run["start"])]
