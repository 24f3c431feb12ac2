"""Letters as numbers: A, C, G, T = 0, 1, 2, 3, so the complement of `a` is `3 - a`."""

import numpy as np

from dipwm_index.kernels.arrays import Bytes

ALPHABET = "ACGT"
#: By letter number.
ASCII = np.frombuffer(ALPHABET.encode(), np.uint8)
#: What `encode_pairs` gives where a letter is not A, C, G, T or U.
INVALID_PAIR = 16

_NUMBERS = np.full(256, INVALID_PAIR, np.uint8)
_NUMBERS[list(b"ACGTUacgtu")] = [0, 1, 2, 3, 3] * 2
_COMPLEMENT = bytes.maketrans(b"ACGTUacgtu", b"TGCAAtgcaa")


def other_strand(letters: bytes) -> bytes:
    """The reverse complement of an ASCII text."""
    return letters.translate(_COMPLEMENT)[::-1]


def letter_numbers(text: Bytes) -> Bytes:
    """0 to 3 for the letters of an ASCII text, and INVALID_PAIR for any other byte."""
    return _NUMBERS.take(text)


def encode_pairs(text: Bytes) -> Bytes:
    """For each letter of an ASCII text but the last, `4 * a + b`: its column in a row."""
    letters = letter_numbers(text)
    return np.minimum(letters[:-1] * 4 + letters[1:], INVALID_PAIR).astype(np.uint8)
