"""The constants and structs of the headers in c/, which explain them. They change together."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dipwm_index.kernels.arrays import Bytes, Ints, Structs

LANES = 256
STEP = 4
MAX_BUDGET = 254
STATE_LETTERS = 5
STATES = 4**STATE_LETTERS
STRIDE = 4
SPAN, BEHIND, NEAR = 32, 28, 12
MAX_ROWS = 63
START_BITS = 24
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
SOUGHT = np.dtype([(name, "u4") for name in ("pattern", "offset", "length", "first_word", "words")])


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


# ---- setup.h ----

TILE = 256
#: Follows each run of sums.
LAST_SUM = np.iinfo(np.int64).max // 2

# ---- match.h ----

SETS = 16
BOUNDARY = 0x10
MAX_WORD = 10_000
LEAD_ROWS = 48
#: An end is passed on as `query << QUERY_SHIFT | place`.
QUERY_SHIFT = 32
PLACE_MASK = (1 << QUERY_SHIFT) - 1

QUERY = np.dtype(
    [(name, "u4") for name in ("first_letter", "first_mask", "length", "window", "rows", "errors")]
)
SEED = np.dtype([("query", "u4"), ("offset", "i4")])


class Metric(IntEnum):
    SUBSTITUTIONS = 0
    EDITS = 1
    SUBSEQUENCE = 2


class QueryTables(NamedTuple):
    queries: Structs
    letters: Bytes
    masks: NDArray[np.uint64]


class Lanes(NamedTuple):
    chosen: NDArray[np.uint32]
    reach: int
    stride: int
    sets: int


class Seeds(NamedTuple):
    present: Ints
    ranks: NDArray[np.uint32]
    first: NDArray[np.uint32]
    seeds: Structs
    length: int
    reach: int


# ---- common.h ----

MAX_COMMON = 64
BLOCK_LETTERS = 8
SEGMENTS = 64

NODE = np.dtype([("high", "u8"), ("low", "u8"), ("tag", "i8")])
GROWTH = np.dtype(
    [(name, "i8") for name in ("length", "errors", "quorum", "anchored", "bound")]
    + [("rests", "i8", MAX_COMMON + 1)]
    + [(name, "i8") for name in ("first", "last", "most", "count", "work")]
)


class Texts(NamedTuple):
    #: `high`, `low`, `unknown`, `quads`, `sets` and `outside`; none for edits.
    planes: Bytes
    spans: Ints
    #: By group, step and lane; none for substitutions.
    segments: Bytes
    owners: NDArray[np.uint32]
