"""Keep working memory from chunk to chunk. Fresh pages cost more than a scan."""

import threading
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

_Item = TypeVar("_Item", bound=np.generic)
_CACHE_LINE = 64
_LARGE_BLOCK = 30 << 20
_buffers = threading.local()


def keep_freed_memory() -> None:
    """Once it has freed a large block, glibc's malloc stops handing smaller ones back at once."""
    np.empty(_LARGE_BLOCK, np.uint8)


def scratch(purpose: str, size: int, item: type[_Item]) -> NDArray[_Item]:
    """An array with any content, valid until this thread next asks for the same purpose."""
    buffer = getattr(_buffers, purpose, None)
    if buffer is None or len(buffer) < size or buffer.dtype.type is not item:
        needed = (size + size // 8) * np.dtype(item).itemsize
        raw = np.empty(needed + _CACHE_LINE, np.uint8)
        buffer = raw[-raw.ctypes.data % _CACHE_LINE :][:needed].view(item)
        setattr(_buffers, purpose, buffer)
    return buffer[:size]
