"""The kinds of NumPy array that the package passes around, and a way to group one."""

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


def groups(numbers: Ints) -> Iterator[tuple[int, Ints]]:
    """Each distinct number, with the places where it stands."""
    order = np.argsort(numbers, kind="stable")
    distinct, firsts = np.unique(numbers[order], return_index=True)
    for number, (first, end) in zip(distinct, pairwise([*firsts, len(order)]), strict=True):
        yield int(number), order[first:end]
