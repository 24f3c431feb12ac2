"""Words as the kernels of `common` hold them: in two planes of bits."""

import numpy as np

from dipwm_index.kernels.arrays import Bytes, Structs
from dipwm_index.kernels.structs import MAX_COMMON, NODE


def to_nodes(letters: Bytes) -> Structs:
    """From a row of letter numbers for each word."""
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
