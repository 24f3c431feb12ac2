"""Letters as numbers: A, C, G, T = 0, 1, 2, 3, so the complement of `a` is `3 - a`."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from dipwm_index.kernels.arrays import Bytes, Ints, Structs
from dipwm_index.kernels.structs import MAX_COMMON, NO_SCORE, NODE

ALPHABET = "ACGT"
#: By letter number.
ASCII = np.frombuffer(ALPHABET.encode(), np.uint8)
#: What `encode_pairs` gives where a letter is not A, C, G, T or U.
INVALID_PAIR = 16
#: By pair, the one that the other strand reads there.
OPPOSITE_PAIRS = np.array([*(15 - p // 4 - p % 4 * 4 for p in range(16)), INVALID_PAIR], np.uint8)
#: The strands that `--strand` asks for, where 0 is plus and 1 is minus.
STRANDS = {"both": (0, 1), "+": (0,), "-": (1,)}
#: By a set of letters, with A as bit 0 and T as bit 3.
IUPAC = "-ACMGRSVTWYHKDBN"
COMPLEMENT_SETS = np.array([int(f"{letters:04b}"[::-1], 2) for letters in range(16)], np.uint8)
#: Gives capitals, T for U, and N for any other letter. The separator of records stays.
PLAIN_LETTERS = bytes(b"ACGTTACGTT>N"[b"ACGTUacgtu>".find(byte)] for byte in range(256))

_NUMBERS = np.full(256, INVALID_PAIR, np.uint8)
_NUMBERS[list(b"ACGTUacgtu")] = [0, 1, 2, 3, 3] * 2
_COMPLEMENT = bytes.maketrans(b"ACGTUacgtu", b"TGCAAtgcaa")


def other_strand(letters: bytes) -> bytes:
    """The reverse complement of an ASCII text."""
    return letters.translate(_COMPLEMENT)[::-1]


def letter_numbers(text: Bytes) -> Bytes:
    """0 to 3 for the letters of an ASCII text, and INVALID_PAIR for any other byte."""
    return _NUMBERS.take(text)


def iupac_sets(codes: bytes) -> Bytes:
    """The set of letters for each code, which is a capital and no U."""
    return np.frombuffer(
        codes.translate(bytes.maketrans(IUPAC.encode(), bytes(range(16)))), np.uint8
    )


def encode_pairs(text: Bytes) -> Bytes:
    """For each letter of an ASCII text but the last, `4 * a + b`: its column in a row."""
    letters = letter_numbers(text)
    return np.minimum(letters[:-1] * 4 + letters[1:], INVALID_PAIR).astype(np.uint8)


def score_pairs(weights: Ints, columns: Iterable[Bytes]) -> Ints:
    """The exact scores of windows, from a column for each of their pairs; NO_SCORE with an N."""
    rows, width = iter(weights.reshape(len(weights), -1)), weights[0].size
    scores: Any = 0
    flags: Any = 0
    letters: Any = np.zeros(1, np.uint16)
    for read, column in enumerate(columns, 2):
        # Neighbouring pairs agree on the letter that they share.
        letters, flags = (letters << 2 | column) & width - 1, flags | column
        if 4**read >= width:
            scores += next(rows).take(letters)
    return np.where(flags < INVALID_PAIR, scores, NO_SCORE)


def to_nodes(letters: Bytes) -> Structs:
    """From a row of letter numbers for each word, to the two planes of bits of `common`."""
    nodes, padded = np.zeros(len(letters), NODE), np.zeros((len(letters), MAX_COMMON), np.uint8)
    padded[:, : letters.shape[1]] = letters
    for name, bit in ("high", 2), ("low", 1):
        nodes[name] = np.packbits(padded & bit, axis=1, bitorder="little").view("<u8")[:, 0]
    return nodes


def to_letters(nodes: Structs, length: int) -> Bytes:
    high, low = (
        np.unpackbits(
            nodes[name].astype("<u8")[:, None].view(np.uint8), 1, count=length, bitorder="little"
        )
        for name in ("high", "low")
    )
    return 2 * high + low
