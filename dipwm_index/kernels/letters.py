"""Letters as numbers: A, C, G, T = 0, 1, 2, 3, so the complement of `a` is `3 - a`."""

import numpy as np

from dipwm_index.kernels.arrays import Bytes, Structs
from dipwm_index.kernels.structs import MAX_COMMON, NODE

ALPHABET = "ACGT"
#: By letter number.
ASCII = np.frombuffer(ALPHABET.encode(), np.uint8)
#: What `encode_pairs` gives where a letter is not A, C, G, T or U.
INVALID_PAIR = 16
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
