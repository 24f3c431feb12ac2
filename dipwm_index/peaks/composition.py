"""The GC and CpG content of many windows, counted 64 bases at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from dipwm_index.kernels.arrays import Columns, Floats, Ints, UInts

_CAPITALS = 0xDF
_AT_ONCE = 1 << 21


@dataclass(frozen=True, eq=False, kw_only=True)
class Composition(Columns):
    lengths: Ints
    #: The bases that are neither N nor masked, and of which the other two are shares.
    known: Ints
    gc: Floats
    cpg: Floats

    @classmethod
    def of_windows(cls, text: bytes, starts: Ints, lengths: Ints, *, masked: bool = False) -> Self:
        """If `masked`, lower case is unknown."""
        letters = np.frombuffer(text, np.uint8)
        letters = letters if masked else letters & np.uint8(_CAPITALS)
        a, c, g = (_bits(letters == letter) for letter in b"ACG")
        t_or_u = _bits(letters | 1 == ord("U"))
        ends, before_g = starts + lengths, (g >> 1 | np.roll(g, -1) << 63).astype(np.uint64)
        known = _ones(a | c | g | t_or_u, starts, ends)
        gc, cpg = _ones(c | g, starts, ends), _ones(c & before_g, starts, ends - 1)
        return cls(lengths=lengths, known=known, gc=gc / known.clip(1), cpg=cpg / known.clip(1))

    @classmethod
    def of(cls, sequences: Sequence[bytes]) -> Self:
        lengths = np.array(list(map(len, sequences)), np.int64)
        step, parts = max(1, _AT_ONCE * len(lengths) // int(lengths.sum())), []
        for rows in (slice(first, first + step) for first in range(0, len(lengths), step)):
            starts = lengths[rows].cumsum() - lengths[rows]
            parts.append(cls.of_windows(b"".join(sequences[rows]), starts, lengths[rows]))
        return parts[0].followed_by(*parts[1:])


def _bits(flags: NDArray[np.bool_]) -> UInts:
    """With at least one bit to spare."""
    words, packed = np.zeros(len(flags) // 64 + 1, "<u8"), np.packbits(flags, bitorder="little")
    words.view(np.uint8)[: len(packed)] = packed
    return words


def _ones(words: UInts, starts: Ints, ends: Ints) -> Ints:
    """How many bits are set from each start to its end."""
    sums, places = np.bitwise_count(words).cumsum(dtype=np.int64), np.stack([starts, ends])
    before = sums[places >> 6] - np.bitwise_count(words[places >> 6] >> (places & 63).astype("u8"))
    return before[1] - before[0]
