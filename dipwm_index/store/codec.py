"""Compress columns of 64-bit numbers that change little from row to row, such as sorted words."""

import threading

import numpy as np
import zstandard

from dipwm_index.errors import DataError
from dipwm_index.kernels.dispatch import fastest_kernels
from dipwm_index.words.packing import Packed

# Words with different prefixes repeat long runs of differences. Long-distance matching finds those
# as well as level 6 does, in two thirds of its time.
_PARAMETERS = zstandard.ZstdCompressionParameters.from_level(
    3,
    enable_ldm=True,
    ldm_min_match=128,
    ldm_hash_log=13,
    ldm_hash_rate_log=7,
    ldm_bucket_size_log=3,
)
_MAX_BYTES = 1 << 24


class _Contexts(threading.local):
    """zstandard's contexts are slow to make, and cannot be shared between threads."""

    def __init__(self) -> None:
        self.compressor = zstandard.ZstdCompressor(compression_params=_PARAMETERS)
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
