"""The kinds of NumPy array that the package passes around, and ways to group one."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
#: Of Python's own `bytes` or `str`.
Objects = NDArray[np.object_]
Strings = NDArray[np.bytes_]
#: Of one of the types in `structs.py`.
Structs = NDArray[np.void]


def distinct(numbers: Ints) -> Ints:
    """Sorts its argument. `np.unique` would hash it first, which takes many times as long."""
    numbers.sort()
    return numbers[np.append(True, numbers[1:] != numbers[:-1])[: len(numbers)]]


def groups(numbers: Ints) -> Iterator[tuple[int, Ints]]:
    """Each distinct number, with the places where it stands."""
    order = np.argsort(numbers, kind="stable")
    found, firsts = np.unique(numbers[order], return_index=True)
    for number, (first, end) in zip(found, pairwise([*firsts, len(order)]), strict=True):
        yield int(number), order[first:end]
