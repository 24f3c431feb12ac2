"""The compiled kernels. Arrays are contiguous, of the types in `structs.py`."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

In: TypeAlias = NDArray[Any]
Out: TypeAlias = NDArray[Any]

def instruction_sets() -> list[str]:
    """Those that this build and this processor have, fastest first."""

def encode(instruction_set: str, text: In, pairs: Out, /) -> None:
    """Write the pair that starts at each letter, and then PADDING invalid ones."""

def window_probes(
    scoring: tuple[In, In], sought: In, pitch: int, rows: Out, probes: Out, /
) -> None:
    """Write a probe for each pattern, with columns `pitch` apart, and its share of the rows."""

def word_probes(
    scoring: tuple[In, In],
    sought: In,
    words: In,
    wide: bool,
    rows: Out,
    probes: Out,
    states: Out,
    /,
) -> int:
    """Write the probes of the automaton, each with its state, and return their number."""

def narrow_leak(scoring: tuple[In, In], sought: In, /) -> float:
    """Roughly, the false candidates a base that the automaton would be spared if it were `wide`."""

def sift_windows(
    instruction_set: str,
    pairs: In,
    owned: int,
    rows: In,
    probes: In,
    candidates: Out,
    lined_up: int,
    /,
) -> int:
    """Write the candidates that start before `owned`, in no order, and return their number.

    A number above the size of `candidates` means that it was too small. The rows read aligned
    copies of the first `lined_up` columns; with none, the pairs themselves.
    """

def sift_words(
    instruction_set: str,
    pairs: In,
    owned: int,
    rows: In,
    probes: In,
    candidates: Out,
    wide: int,
    first_probe: In,
    waiting: Out,
    packed: Out,
    /,
) -> int:
    """The same, by the automaton, which reads two spans if `wide`. The last two are scratch."""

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

def rescore(
    instruction_set: str,
    patterns: In,
    weights: In,
    pairs: In,
    candidates: In,
    hits: Out,
    scores: Out,
    tops: Out,
    /,
) -> int:
    """Write the candidates that are hits, by pattern, and their scores; return their number.

    `tops` gets each pattern's best score, or NO_SCORE.
    """

def sort_hits(windows: In, scores: In, pvalues: In, keys: Out, out: Out, /) -> None:
    """Write what `rescore` gave in output order, a row for each column. `pvalues` may be empty."""

def join_lines(
    head: bytes, rest: memoryview, letters: Out, names: Out, starts: Out, /
) -> tuple[int, int, int, int] | None:
    """Parse a part of a FASTA file, unless it is untidy. `rest` starts with a line end.

    Returns how much of each array it filled, and the number of line ends.
    """

def address_of(text: str, /) -> int:
    """Where its UTF-8 lies for as long as it lives. That of an ASCII text is no copy."""

def spell_words(
    instruction_set: str, patterns: In, pairs: In, hits: In, words: Out, width: int, /
) -> None:
    """Write each hit's word, padded with NUL to `width`, a multiple of 16."""

def pack_letters(words: In, packed: Out, /) -> None:
    """Four ASCII letters to a byte, the first lowest. A, C, T and G are 0 to 3."""

def pvalue_table(scores: In, pvalues: In, /) -> bytes:
    """One motif's steps, in the form that `look_up_pvalues` takes."""

def look_up_pvalues(tables: tuple[bytes, ...], hits: In, scores: In, pvalues: Out, /) -> None:
    """Write each hit's p-value. Its motif's table must reach up to its score."""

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

def running_sums(steps: In, rows: int, sums: Out, /) -> None:
    """Add up each column of so many 64-bit numbers, modulo 2**64."""

def best_suffixes(weights: In, rows: int, best: Out, /) -> None:
    """Write the look-ahead matrix of each motif in a stack."""

def top_chances(
    costs: In, following: In, end: int, states: Out, chances: Out, /
) -> tuple[int, int]:
    """Write the least sums of costs below `end`, as `4 * sum + last letter`, and their chances.

    At most a quarter as many distinct sums as there is room for. `chances` comes with those of the
    first letter. Returns the number of states, and the least sum that may have been left out.
    """

def spread_chances(costs: In, following: In, grid: Out, cells: int, totals: Out, /) -> None:
    """Add the rows to the chances of each last letter and sum, which follow TILE zeros in `grid`.

    Unless `totals` is empty, it gets the chance of a sum below `cells` after each row.
    """

def merge_runs(sums: In, runs: In, spare: Out, out: Out, /) -> None:
    """For each `b`, write the runs `[a, b]` of `sums` in rising order, and then LAST_SUM.

    A run is its first place, its count, and a cost to add. The number after it would come last.
    """

def count_pairs(first: In, firsts: int, second: In, seconds: int, budget: int, /) -> int:
    """The pairs within the budget, of so many rising sums: all that are in any such pair."""
