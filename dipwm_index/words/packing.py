"""Words at two bits a letter.

An array of packed words has a row for each word and a 64-bit limb for every 32 bases. A
row is one big-endian number, so numeric order is lexicographic order.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from dipwm_index.kernels.arrays import Bytes, Strings
from dipwm_index.kernels.letters import ASCII

Packed = NDArray[np.uint64]


def limbs_for(length: int) -> int:
    return (length + 31) // 32


def pack(letters: Bytes) -> Packed:
    """From a row of letter numbers for each word."""
    padded = np.pad(letters, [(0, 0), (-letters.shape[1] % 32, 0)])
    fours = padded[:, 0::4] << 6 | padded[:, 1::4] << 4 | padded[:, 2::4] << 2 | padded[:, 3::4]
    return np.ascontiguousarray(fours).view(">u8").astype(np.uint64)


def unpack(words: Packed, length: int) -> Bytes:
    """A row of letter numbers for each word."""
    return _expand(words, bytes(range(4)))[:, -length:]


def spell(words: Packed, length: int) -> Strings:
    """Each word as ASCII bytes."""
    return as_strings(_expand(words, ASCII.tobytes())[:, -length:])


def as_strings(rows: Bytes) -> Strings:
    """Each row as a string, without a copy where its bytes lie side by side."""
    rows = rows if rows.strides[1] == 1 else np.ascontiguousarray(rows)
    return rows.view(f"S{rows.shape[1]}")[:, 0]


def _expand(words: Packed, alphabet: bytes) -> Bytes:
    """All 32 bases of each limb."""
    in_reading_order = words.astype(">u8", order="C").view("<u2")
    return _eight_letters(alphabet).take(in_reading_order, mode="clip").view(np.uint8)


@cache
def _eight_letters(alphabet: bytes) -> Packed:
    """The letters of any two bytes of a packed word."""
    numbers = np.arange(256)[:, None] >> np.array([6, 4, 2, 0]) & 3
    four = np.frombuffer(alphabet, np.uint8)[numbers].view("<u4")[:, 0].astype("<u8")
    return (four[:, None] << np.uint64(32) | four).ravel()
