"""The constants and structs of c/kernels.h, which explains them. The two files change together."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dipwm_index.kernels.arrays import Bytes, Floats, Ints, Structs

LANES = 256
STATE_LETTERS = 5
STATES = 4**STATE_LETTERS
STRIDE = 2
SPAN, NEAR = 28, 12
MAX_ROWS = 63
GUIDE_CELLS = 2048
SLACK = 32
PADDING = 512

#: A window is passed on as `start << START_SHIFT | pattern`, which sorts in output order.
START_SHIFT = 32
PATTERN_MASK = (1 << START_SHIFT) - 1
#: Stands for "no window". It is below any threshold.
NO_SCORE = np.iinfo(np.int64).min

PATTERN = np.dtype(
    [("threshold", "i8"), ("highest", "i8"), ("unit", "i8"), ("first_weight", "u4"), ("rows", "u4")]
)
ROW = np.dtype([("shortfalls", "u1", 16), ("column", "u4")])
PROBE = np.dtype(
    [("pattern", "u4"), ("first_row", "u4")]
    + [(name, "u1") for name in ("rows", "depth", "budget", "offset")]
)


class AlleleTables(NamedTuple):
    """The motifs, for `variants`."""

    patterns: Structs
    weights: Ints
    #: In 8 bits, one for each weight.
    shortfalls: Bytes
    #: The first and the last that count: 0 for plus, 1 for minus.
    strands: NDArray[np.uint32]


class PeakTables(NamedTuple):
    """One motif, for `enrich` and `discover`."""

    #: The plus strand's, and the minus strand's if that counts.
    patterns: Structs
    weights: Ints
    shortfalls: Bytes


class PvalueSteps(NamedTuple):
    """All the motifs' p-values."""

    shifts: Ints
    guides: NDArray[np.uint32]
    scores: Ints
    pvalues: Floats
