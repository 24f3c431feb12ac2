"""Words at two bits a letter.

An array of packed words has a row for each word and a 64-bit limb for every 32 letters. A
row is one big-endian number, so numeric order is lexicographic order.
"""

import numpy as np
from numpy.typing import NDArray

from dipwm_index.motif.matrix import ALPHABET, Bytes

Packed = NDArray[np.uint64]
Strings = NDArray[np.bytes_]

ASCII = np.frombuffer(ALPHABET.encode(), np.uint8)
_LETTERS_OF_BYTE = (np.arange(256)[:, None] >> np.array([6, 4, 2, 0]) & 3).astype(np.uint8)


def limbs_for(length: int) -> int:
    return (length + 31) // 32


def unpack(words: Packed, length: int) -> Bytes:
    """A row of letter numbers for each word."""
    return _expand(words, length, _LETTERS_OF_BYTE)


def spell(words: Packed, length: int) -> Strings:
    """Each word as ASCII bytes."""
    return as_strings(_expand(words, length, ASCII[_LETTERS_OF_BYTE]))


def as_strings(rows: Bytes) -> Strings:
    return np.ascontiguousarray(rows).view(f"S{rows.shape[1]}")[:, 0]


def _expand(words: Packed, length: int, table: Bytes) -> Bytes:
    used = words.astype(">u8").view(np.uint8)[:, -((length + 3) // 4) :]
    return table.view(np.uint32)[:, 0].take(used).view(np.uint8)[:, -length:]
