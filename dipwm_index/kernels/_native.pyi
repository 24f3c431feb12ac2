"""The compiled kernels. Arrays are contiguous, of the types in `structs.py`."""

from typing import Any, Literal, TypeAlias

from numpy.typing import NDArray

In: TypeAlias = NDArray[Any]
Out: TypeAlias = NDArray[Any]

def instruction_sets() -> list[str]:
    """Those that this build and this processor have, fastest first."""

def encode(instruction_set: str, text: In, pairs: Out, /) -> None:
    """Write the pair that starts at each letter, and then PADDING invalid ones."""

def sift(
    instruction_set: str,
    method: Literal["words", "wide words", "window", "best"],
    pairs: In,
    owned: int,
    rows: In,
    probes: In,
    candidates: Out,
    first: In = ...,
    second: In = ...,
    third: In = ...,
    /,
) -> int:
    """Write the candidates that start before `owned`, in no order, and return their number.

    A number above the size of `candidates` means that it was too small. `words` also takes each
    state's first probe and two scratch arrays; `best`, patterns, weights and the records' bounds.
    """

def sift_variants(
    instruction_set: str, tables: tuple[In, In, In, In], pairs: In, stretches: In, tasks: Out, /
) -> int:
    """Write each `motif << 32 | variant` of which an allele may have a hit, and count them."""

def score_alleles(
    instruction_set: str,
    tables: tuple[In, In, In, In],
    pairs: In,
    stretches: In,
    tasks: In,
    windows: Out,
    scores: Out,
    /,
) -> None:
    """For each `motif << 32 | variant`, write the best window and score of REF and of ALT.

    An allele with no whole window on its stretch gets NO_SCORE, and a window that starts at 0.
    """

def best_windows(
    instruction_set: str,
    tables: tuple[In, In, In],
    pairs: In,
    starts: In,
    lengths: In,
    windows: Out,
    scores: Out,
    /,
) -> None:
    """Write one motif's best window and score in each sequence: 0 and NO_SCORE if it has none."""

def rescore(patterns: In, weights: In, pairs: In, candidates: Out, scores: Out, /) -> int:
    """Move the candidates that are hits to the front, score them, and return their number."""

def spell_words(
    instruction_set: str, patterns: In, pairs: In, hits: In, words: Out, width: int, /
) -> None:
    """Write each hit's word, padded with NUL to `width`, a multiple of 16."""

def look_up_pvalues(
    patterns: In, steps: tuple[In, In, In, In], hits: In, scores: In, pvalues: Out, /
) -> None:
    """Write each hit's p-value."""

def shuffle(pairs: In, seed: int, out: Out, /) -> None:
    """Write each run of valid pairs in a random one of the orders in which they join up."""

def format_rows(fields: list[tuple[str, bytes, In, bytes, In]], rows: int, /) -> bytearray:
    """Rows of text. A field is a kind, a suffix, values, and for names their text and ends."""

def encode_sets(instruction_set: str, text: In, sets: Out, /) -> None:
    """Write each letter as a set of one, or of none; and a separator as BOUNDARY."""

def sift_ends(
    instruction_set: str,
    metric: int,
    tables: tuple[In, In, In],
    text: In,
    span: tuple[int, int],
    lanes: tuple[In, int, int, int],
    scratch: Out,
    out: Out,
    /,
) -> int:
    """Write the candidates that end in the span, in no order, and return their number.

    A number above the size of `out` means that it was too small.
    """

def sift_seeds(
    metric: int,
    tables: tuple[In, In, In],
    text: In,
    span: tuple[int, int],
    seeds: tuple[In, In, In, In, int, int],
    out: Out,
    /,
) -> int:
    """The same, for the queries that have seeds."""

def measure_ends(
    metric: int, tables: tuple[In, In, In], text: In, ends: In, values: Out, lengths: Out, /
) -> None:
    """Write each end's errors or matches, and its shortest window; exactly, if it is a hit."""

def grow_words(
    instruction_set: str,
    texts: tuple[In, In, In, In],
    growth: Out,
    stop: In,
    prefixes: In,
    found: Out,
    /,
) -> None:
    """Write the prefixes that these grow to, and update `growth`. `stop` ends it early."""

def measure_words(
    instruction_set: str, texts: tuple[In, In, In, In], length: int, words: In, distances: Out, /
) -> None:
    """Write each word's distance to each sequence."""

def step_words(
    instruction_set: str, texts: tuple[In, In, In, In], length: int, words: Out, /
) -> None:
    """Change one letter of each word, for the least total of substitutions, which is its tag."""
