"""The kinds of NumPy array that the package passes around, their grouping and their memory."""

import threading
import weakref
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
#: Of any width, where millions must fit in little memory.
AnyInts = NDArray[np.integer[Any]]
UInts = NDArray[np.uint64]
#: Of Python's own `bytes` or `str`.
Objects = NDArray[np.object_]
Strings = NDArray[np.bytes_]
#: Of one of the types in `structs.py`.
Structs = NDArray[np.void]
_Item = TypeVar("_Item", bound=np.generic)
_CACHE_LINE = 64
#: On either side of the largest block that glibc's malloc keeps when it is freed.
_LARGE_BLOCK, _UNKEPT_BLOCK = 30 << 20, 32 << 20
_buffers = threading.local()
_free_buffers: deque[memoryview] = deque(maxlen=4)


class Columns:
    """For a dataclass whose arrays have a value for each row. Its other fields stay as they are."""

    def select(self, rows: Ints | NDArray[np.bool_] | slice, **changes: object) -> Self:
        arrays = {name: column[rows] for name, column in self._arrays()}
        return type(self)(**vars(self) | arrays | changes)

    def followed_by(self, *later: Self, **changes: object) -> Self:
        parts = [vars(part) for part in (self, *later)]
        arrays = {name: np.concatenate([p[name] for p in parts]) for name, _ in self._arrays()}
        return type(self)(**vars(self) | arrays | changes)

    def _arrays(self) -> list[tuple[str, NDArray[Any]]]:
        return [field for field in vars(self).items() if isinstance(field[1], np.ndarray)]


def constant(value: object, count: int, dtype: type | None = None) -> NDArray[Any]:
    """A column that takes no memory, and cannot be written to."""
    return np.broadcast_to(np.array(value, dtype), count)


def distinct(numbers: Ints) -> Ints:
    """Sorts its argument. `np.unique` would hash it first, which takes many times as long."""
    numbers.sort()
    return numbers[np.append(True, numbers[1:] != numbers[:-1])[: len(numbers)]]


def groups(numbers: AnyInts) -> Iterator[tuple[int, Ints]]:
    """Each distinct number, with the places where it stands."""
    order = np.argsort(numbers, kind="stable")
    found, firsts = np.unique(numbers[order], return_index=True)
    for number, (first, end) in zip(found, pairwise([*firsts, len(order)]), strict=True):
        yield int(number), order[first:end]


def keep_freed_memory() -> None:
    """Once it has freed a large block, glibc's malloc stops handing smaller ones back at once."""
    np.empty(_LARGE_BLOCK, np.uint8)


def unkept(size: int) -> Ints:
    """An array that, from 4 MB on, goes back to the system when it is freed.

    malloc would keep up to 64 MB for each thread. Pages that are never touched take no memory.
    """
    return np.empty(size if size < 1 << 19 else max(size, _UNKEPT_BLOCK // 8), np.int64)[:size]


def scratch(purpose: str, size: int, item: type[_Item]) -> NDArray[_Item]:
    """An array with any content, valid until this thread next asks for the same purpose.

    Fresh pages for each chunk would cost more than its scan.
    """
    buffer = getattr(_buffers, purpose, None)
    if buffer is None or len(buffer) < size or buffer.dtype.type is not item:
        needed = (size + size // 8) * np.dtype(item).itemsize
        raw = np.empty(needed + _CACHE_LINE, np.uint8)
        buffer = raw[-raw.ctypes.data % _CACHE_LINE :][:needed].view(item)
        setattr(_buffers, purpose, buffer)
    return buffer[:size]


def recycled(size: int) -> Bytes:
    """Like `scratch`, for an array that passes between threads: it is valid while in use."""
    try:
        buffer = _free_buffers.pop()
    except IndexError:
        buffer = None
    if buffer is None or len(buffer) < size:
        buffer = np.empty(size + size // 8, np.uint8).data
    weakref.finalize(array := np.frombuffer(buffer, np.uint8, size), _free_buffers.append, buffer)
    return array


def numbered(names: Sequence[bytes]) -> tuple[list[bytes], Ints]:
    """The distinct names, and the place of each name among them."""
    places = {name: place for place, name in enumerate(dict.fromkeys(names))}
    if len(places) == 1:
        return list(places), np.zeros(len(names), np.int64)
    return list(places), np.fromiter(map(places.__getitem__, names), np.int64, len(names))
