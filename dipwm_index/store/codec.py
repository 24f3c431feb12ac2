"""Compress columns of 64-bit numbers that change little from row to row, such as sorted words."""

import threading

import numpy as np
import zstandard

from dipwm_index.errors import DataError
from dipwm_index.kernels.dispatch import fastest_kernels
from dipwm_index.words.packing import Packed

# Higher levels take several times as long, for a few percent.
_LEVEL = 6
_MAX_BYTES = 1 << 24


class _Contexts(threading.local):
    """zstandard's contexts are slow to make, and cannot be shared between threads."""

    def __init__(self) -> None:
        self.compressor = zstandard.ZstdCompressor(_LEVEL)
        self.decompressor = zstandard.ZstdDecompressor()


_contexts = _Contexts()


def encode(rows: Packed) -> bytes:
    """One zstandard frame of each column's differences, modulo 2**64 and little-endian."""
    deltas = rows.T.astype("<u8", order="C")
    deltas[:, 1:] -= rows.T[:, :-1]
    return _contexts.compressor.compress(deltas.ravel().data)


def decode(data: bytes, rows: int, columns: int) -> Packed:
    size = 8 * rows * columns
    try:
        # The size is checked first, as it decides how much memory is taken.
        fits = 0 <= size <= _MAX_BYTES and zstandard.frame_content_size(data) == size
        content = _contexts.decompressor.decompress(data) if fits else None
    except zstandard.ZstdError as error:
        raise DataError(f"a block cannot be decompressed ({error})") from error
    if content is None or len(content) != size:
        raise DataError("a block has the wrong size")
    sums = np.empty((columns, rows), np.uint64)
    fastest_kernels().running_sums(np.frombuffer(content, "<u8"), rows, sums)
    return sums.T
