"""The kinds of NumPy array that the package passes around."""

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
