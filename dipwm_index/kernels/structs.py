"""The constants and structs of the headers in c/, which explain them. They change together."""

from collections.abc import Sequence
from enum import IntEnum
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dipwm_index.kernels.arrays import Bytes, Floats, Ints, Structs, UInts

LANES = 256
STEP = 4
MAX_BUDGET = 254
STATE_LETTERS = 5
STATES = 4**STATE_LETTERS
STRIDE = 4
SPAN, BEHIND, NEAR = 32, 28, 12
MAX_ROWS = 63
MAX_ORDER = 5
MAX_STATES = 4**MAX_ORDER
TABLE_LETTERS = 8
HMM_ROWS, HMM_FLANK = 20, 256
START_BITS = 24
SLACK = 32
MAX_MISSING = 8
PADDING = 512

#: A window is passed on as `start << START_SHIFT | pattern`, which sorts in output order.
START_SHIFT = 32
PATTERN_MASK = (1 << START_SHIFT) - 1
#: Stands for "no window". It is below any threshold.
NO_SCORE = np.iinfo(np.int64).min

PATTERN = np.dtype(
    [(name, "i8") for name in ("threshold", "highest", "unit")]
    + [("first_weight", "u4"), ("rows", "u2"), ("order", "u2")]
)
ROW = np.dtype([("shortfalls", "u1", 16), ("column", "u4")])
PREFILTER = np.dtype(
    [("pattern", "u4"), ("first_row", "u4")]
    + [(name, "u1") for name in ("rows", "depth", "budget", "offset")]
)
PATTERN_CORE = np.dtype(
    [(name, "u4") for name in ("pattern", "offset", "length", "first_word", "words")]
)


class ScoringTables(NamedTuple):
    """What a window's exact score takes."""

    #: A PATTERN for each number: 2 * motif, plus 1 for the minus strand.
    patterns: Structs
    #: Those of all patterns, end to end.
    weights: Ints


class ShortfallTables(NamedTuple):
    """The same patterns in 8 bits, which rule most windows out."""

    patterns: Structs
    shortfalls: Bytes


#: One motif, with a pattern for each strand that counts.
MotifTables = tuple[ScoringTables, ShortfallTables]


class Runs(NamedTuple):
    """For each state, four rising runs of some sums. The sum after each would come last."""

    sums: Ints
    #: `[run, state]`: its first place, its count, and a cost to add.
    table: Ints


class Prefixes(NamedTuple):
    """Packed words, and what each leaves of the budget."""

    words: UInts
    slack: Ints

    def part(self, rows: slice) -> "Prefixes":
        return Prefixes(self.words[rows], self.slack[rows])


class Chain(NamedTuple):
    """Costs that add up along a random word."""

    #: By row, state and next letter.
    costs: Ints
    #: The probability of each state at the start, and of each letter after each letter.
    first: Floats
    following: Floats


class Hmm(NamedTuple):
    """A TFFM. Its states are the background, and then the positions of the site."""

    #: A row for each pair of letters: the odds of going on from each state, and from the last back
    #: to the background, against staying there. Then for each first letter, each state's share.
    odds: Floats
    #: The letters that go by before the first state; and those of a word after its site.
    lead: int
    after: int


class Prefilters(NamedTuple):
    rows: Structs
    prefilters: Structs


class Automaton(NamedTuple):
    wide: bool
    #: By state, its first prefilter.
    firsts: NDArray[np.uint32]
    #: These two are scratch.
    waiting: NDArray[np.uint32]
    packed: Bytes


class Alleles(NamedTuple):
    bounds: ShortfallTables
    #: The first and the last that count: 0 for plus, 1 for minus.
    strands: tuple[int, int]
    pairs: Bytes
    #: `[variant, allele]`: the start and end of what REF (0) or ALT (1) changes.
    stretches: Ints

    def all_tasks(self) -> Ints:
        """Each `motif << START_SHIFT | variant`, by motif."""
        motifs = np.arange(len(self.bounds.patterns) // 2)[:, None]
        return (motifs << START_SHIFT | np.arange(len(self.stretches))).ravel()


class Style(IntEnum):
    """How a value is printed."""

    INTEGER = 0
    #: A fixed-point score, to four decimals.
    SCORE = 1
    #: As `%.3e`.
    PVALUE = 2
    WORD = 3
    QUOTED_WORD = 4
    #: The value is a number in `names`.
    NAME = 5


class JoinedNames(NamedTuple):
    """Strings end to end. Number `i` is `text[ends[i] : ends[i + 1]]`."""

    text: bytes
    ends: Ints

    @classmethod
    def of(cls, names: Sequence[bytes]) -> "JoinedNames":
        ends = np.fromiter(accumulate(map(len, names), initial=0), np.int64, len(names) + 1)
        return cls(b"".join([*names, bytes(SLACK)]), ends)


class Cells(NamedTuple):
    """A column of text output."""

    style: Style
    values: NDArray[Any]
    #: Follows each cell.
    suffix: bytes = b""
    #: Stands for NO_SCORE, or for an empty word.
    missing: bytes = b"NA"
    names: JoinedNames = JoinedNames.of([])


# ---- setup.h ----

TILE = 256
SLAB = 4096
PAIR_ROOM = 12 * SLAB + 4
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
GUIDE = np.dtype([("letters", "u8"), ("query", "u8")])


class Metric(IntEnum):
    SUBSTITUTIONS = 0
    EDITS = 1
    SUBSEQUENCE = 2


class QueryTables(NamedTuple):
    queries: Structs
    letters: Bytes
    masks: NDArray[np.uint64]


class WordSearch(NamedTuple):
    metric: Metric
    tables: QueryTables
    #: As `encode_sets` writes it.
    text: Bytes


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


class GuideTable(NamedTuple):
    guides: Structs
    firsts: NDArray[np.uint32]
    listed: NDArray[np.uint32]
    letters: int
    errors: int
    pam_letters: int
    pam: int
    strands: tuple[int, int]


# ---- genome.h ----

TEXT_MARGIN = 32
FLANK = 8
MIN_KEY, MAX_KEY = 4, 10
BLOCK_ENTRIES = 64
#: A candidate on a genome is passed on as `place << PLACE_SHIFT | number`.
PLACE_SHIFT = 24
NUMBER_MASK = (1 << PLACE_SHIFT) - 1
EXACT = 0x10
LOWER_CASE = 0x20

LETTER_RUN = np.dtype([("start", "i8"), ("length", "u4"), ("letter", "u4")])
ENTRY_BLOCK = np.dtype(
    [("planes", "u1", (FLANK // 2, BLOCK_ENTRIES)), ("places", "u4", BLOCK_ENTRIES)]
)
PROBE = np.dtype(
    [("number", "u4"), ("offset", "i4"), ("first_letter", "u4"), ("shift", "i2"), ("slack", "i2")]
    + [(name, "u1") for name in ("length", "errors", "key_errors", "leaky")]
)
PATTERN_PART = np.dtype([("pattern", "u4"), ("from", "i4"), ("to", "i4")])


class PackedText(NamedTuple):
    #: With its margins.
    packed: Bytes
    length: int


class TextSpan(NamedTuple):
    text: PackedText
    first: int
    last: int


class Excerpt(NamedTuple):
    starts: Ints
    offsets: Ints
    text: Bytes


class Shard(NamedTuple):
    text: PackedText
    firsts: NDArray[np.uint32]
    blocks: Structs
    key_letters: int
    origin: int
    first: int
    last: int


# ---- common_words.h ----

MAX_COMMON = 64
BLOCK_LETTERS = 8
SEGMENTS = 64

NODE = np.dtype([("high", "u8"), ("low", "u8"), ("tag", "i8")])
SEARCH_PARAMETERS = np.dtype(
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


class Mixture(NamedTuple):
    """Genotypes, each with its explanations: the sets of haplotypes that add up to it."""

    #: `[copy, explanation]`: a haplotype's number; or, for a copy that it lacks, their count.
    members: Ints
    #: In how many orders each explanation's haplotypes can be drawn.
    orders: Floats
    #: By genotype: its explanations, and its samples.
    sizes: Ints
    samples: Floats
    #: By haplotype, the chromosome copies that need no estimate; and the number of all copies.
    known: Floats
    copies: int

    def weights(self, frequencies: Floats) -> tuple[Floats, Floats]:
        """Of each explanation, and their sum for each genotype."""
        weights = self.orders * frequencies.take(self.members).prod(axis=0)
        return weights, np.bincount(np.arange(len(self.sizes)).repeat(self.sizes), weights).astype(
            float
        )
