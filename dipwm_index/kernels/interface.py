"""What each kernel takes and does. Arrays are contiguous; `structs.py` has their structs.

The compiled kernels raise TypeError for a wrong dtype, ValueError for a wrong size, and IndexError
for an index out of range. A prefilter's count above the size of `out` means that it was too small.
"""

from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from dipwm_index.kernels.arrays import Bytes, Floats, Ints, Strings, Structs, UInts
from dipwm_index.kernels.structs import (
    Alleles,
    Automaton,
    Cells,
    Chain,
    Excerpt,
    GuideTable,
    Hmm,
    Lanes,
    Mixture,
    MotifTables,
    PackedText,
    Prefilters,
    Prefixes,
    Runs,
    ScoringTables,
    Seeds,
    Shard,
    ShortfallTables,
    Texts,
    TextSpan,
    WordSearch,
)

TwoInts = tuple[Ints, Ints]


class Kernels(Protocol):
    """Bound to one instruction set, or else the module `fallback`."""

    @property
    def instruction_set(self) -> str: ...

    def encode(self, text: Bytes, pairs: Bytes, /) -> None:
        """Write the pair that starts at each letter, and then PADDING invalid ones."""

    def spell_words(
        self, scoring: ScoringTables, pairs: Bytes, hits: Ints, words: Strings, /
    ) -> None:
        """Write each hit's word. The width of `words` is a multiple of 16."""

    def pack_letters(self, words: Strings, packed: Bytes, /) -> None:
        """Four ASCII letters to a byte, the first lowest. A, C, T and G are 0 to 3."""

    def join_lines(
        self, head: bytes, rest: memoryview, letters: Bytes, names: Bytes, starts: Ints, /
    ) -> tuple[int, int, int, int] | None:
        """Parse a part of a FASTA file, unless it is untidy. `rest` starts with a line end.

        Returns how much of each array it filled, and the number of line ends.
        """

    def shuffle(self, pairs: Bytes, seed: int, out: Bytes, /) -> None:
        """Write each run of valid pairs in a random one of the orders in which they join up."""

    def format_rows(self, opening: bytes, columns: list[Cells], rows: int, /) -> bytearray:
        """For each row, of which there is at least one, `opening` and then its cells."""

    def address_of(self, text: str, /) -> int | None:
        """Where its UTF-8 lies for as long as it lives. That of an ASCII text is no copy."""

    def round_shortfalls(self, scoring: ScoringTables, out: ShortfallTables, /) -> None:
        """Write 8-bit shortfalls that reach down to each pattern's threshold."""

    def prefilter_variants(self, alleles: Alleles, out: Ints, /) -> int:
        """Write each `motif << 32 | variant` of which an allele may have a hit, and count them."""

    def score_alleles(
        self, scoring: ScoringTables, alleles: Alleles, tasks: Ints, windows: Ints, scores: Ints, /
    ) -> None:
        """For each `motif << 32 | variant`, write the best window and score of REF and of ALT.

        An allele with no whole window on its stretch gets NO_SCORE, and a window that starts at 0.
        """

    def best_windows(
        self, motif: MotifTables, pairs: Bytes, spans: TwoInts, windows: Ints, scores: Ints, /
    ) -> None:
        """Write the best window and score in each span, a start and a length; or 0 and NO_SCORE."""

    def rescore(
        self, scoring: ScoringTables, pairs: Bytes, candidates: Ints, out: TwoInts, tops: Ints, /
    ) -> int:
        """Write the candidates that are hits, by pattern, and their scores; return their number.

        `tops` gets each pattern's best score, or NO_SCORE.
        """

    def sort_hits(
        self, windows: Ints, scores: Ints, pvalues: Floats, keys: Ints, out: Ints, /
    ) -> None:
        """Write the hits in output order, a row for each column. `pvalues` may be empty."""

    def pvalue_table(self, scores: Ints, pvalues: Floats, /) -> object:
        """One motif's steps, in the form that `look_up_pvalues` takes."""

    def look_up_pvalues(self, tables: list[Any], hits: Ints, scores: Ints, out: Floats, /) -> None:
        """Write each hit's p-value. Its motif's table must reach up to its score."""

    def posteriors(self, hmm: Hmm, pairs: Bytes, windows: Ints, out: Floats, /) -> None:
        """Write the posterior of each window's site, by forward-backward on its own strand."""

    def best_suffixes(self, weights: Ints, rows: int, best: Ints, /) -> None:
        """Write the look-ahead matrix."""

    def top_probabilities(
        self, chain: Chain, end: int, sums: Ints, probabilities: Floats, /
    ) -> tuple[int, int]:
        """Write as many of the least sums below `end` as fit, and their probabilities.

        Returns their number, and the least sum that may have been left out.
        """

    def spread_probabilities(
        self, chain: Chain, grid: Floats, cells: int, totals: Floats, /
    ) -> None:
        """`grid` has a line for each state, of TILE cells and then one for each sum.

        If `totals` is empty, the first line gets each sum's probability. Else `totals` gets the
        probability of a sum below `cells` after each row.
        """

    def rounded_steps(
        self, probabilities: Floats, first: int, bits: int, cells: Ints, pvalues: Floats, /
    ) -> int:
        """Add them up, and round up to so many bits. From the cell `first`, write each change."""

    def merge_runs(self, runs: Runs, spare: Ints, out: Ints, /) -> None:
        """For each state, write its four runs in rising order, and then LAST_SUM."""

    def count_pairs(self, first: Runs, second: Runs, budget: int, room: Ints, /) -> int:
        """The pairs of a sum from each, in the same state, that are within the budget."""

    def extend_prefixes(
        self, row: Ints, limbs: int, prefixes: Prefixes, out: Prefixes, /
    ) -> tuple[int, int]:
        """Write each with every letter whose cost it can afford, while `out` has room for four.

        Returns how many it took, and how many it wrote.
        """

    def running_sums(self, steps: UInts, rows: int, sums: UInts, /) -> None:
        """Add up each column of so many numbers, modulo 2**64."""

    def encode_sets(self, text: Bytes, sets: Bytes, /) -> None:
        """Write each letter as a set of one, or of none; and a separator as BOUNDARY."""

    def prefilter_ends(
        self, search: WordSearch, span: tuple[int, int], out: Ints, lanes: Lanes, scratch: Bytes, /
    ) -> int:
        """Write the candidates that end in the span, in no order, and return their number."""

    def prefilter_seeds(
        self, search: WordSearch, span: tuple[int, int], out: Ints, seeds: Seeds, /
    ) -> int:
        """The same, for the queries that have seeds."""

    def measure_ends(self, search: WordSearch, ends: Ints, values: Ints, lengths: Ints, /) -> None:
        """Write each end's errors or matches, and its shortest window; exactly, if it is a hit."""

    def spell_windows(
        self, sets: Bytes, starts: Ints, lengths: Ints, strands: Ints, words: Strings, /
    ) -> None:
        """Write each window as its strand reads it, with N for an unknown letter."""

    def unpack_text(self, text: PackedText, excerpt: Excerpt, alphabet: Bytes, /) -> None:
        """Write its letters as these four; and what lies outside the text as separators."""

    def paint_runs(self, runs: Structs, excerpt: Excerpt, /) -> bool:
        """Write the runs over its letters. False if those that it meets are out of order."""

    def sort_entries(
        self, packed: Bytes, key_letters: int, first_key: int, ranks: Ints, out: Structs, /
    ) -> None:
        """Write the entries of some keys, each key's from its rank on, if they fall in `out`.

        The text has a flank's bytes before the first key, and eight after the last.
        """

    def climb(
        self, mixture: Mixture, steps: int, frequencies: Floats, heights: Floats, room: Floats, /
    ) -> None:
        """Step each row by EM until its log-likelihood, which goes to `heights`, stops rising.

        A row ends with a 1 that stays. `room` has as many numbers, and one for each explanation.
        """

    def grow_words(
        self, texts: Texts, params: Structs, stop: Bytes, prefixes: Structs, found: Structs, /
    ) -> None:
        """Write the prefixes that these grow to, and update `params`. `stop` ends it early."""

    def measure_words(self, texts: Texts, length: int, words: Structs, distances: Bytes, /) -> None:
        """Write each word's distance to each sequence."""

    def step_words(self, texts: Texts, length: int, words: Structs, /) -> None:
        """Change one letter of each word, for the least total Hamming distance: its new tag."""


class NativeKernels(Kernels, Protocol):
    """Those that a command can do without, as they only find candidates sooner."""

    def window_prefilters(self, scoring: ScoringTables, cores: Structs, out: Prefilters, /) -> None:
        """Write a prefilter for each core, and its share of rows."""

    def word_prefilters(
        self,
        scoring: ScoringTables,
        cores: Structs,
        words: UInts,
        wide: bool,
        out: Prefilters,
        states: NDArray[np.uint16],
        /,
    ) -> int:
        """Write the prefilters of the automaton, each with its state, and return their number."""

    def narrow_leak(self, scoring: ScoringTables, cores: Structs, /) -> float:
        """Roughly, the false candidates a base that a `wide` automaton would be spared."""

    def prefilter_windows(
        self, pairs: Bytes, owned: int, prefilters: Prefilters, out: Ints, /
    ) -> int:
        """Write the candidates that start before `owned`, in no order, and return their number."""

    def prefilter_text(
        self, text: Bytes, pairs: Bytes, owned: int, prefilters: Prefilters, out: Ints, /
    ) -> int:
        """The same on letters. It writes the pairs of the candidates alone."""

    def prefilter_words(
        self, pairs: Bytes, owned: int, prefilters: Prefilters, out: Ints, automaton: Automaton, /
    ) -> int:
        """The same, by the automaton."""

    def prefilter_cores(
        self, pairs: Bytes, owned: int, table: Bytes, moves: Ints, out: Ints, /
    ) -> int:
        """The same for 8 patterns, each a bit in a table by TABLE_LETTERS letters.

        A pattern's move leads from where those letters start, shifted, to its candidate.
        """

    def prefilter_guides(
        self, search: WordSearch, span: tuple[int, int], out: Ints, table: GuideTable, /
    ) -> int:
        """As `prefilter_seeds` does, for the queries in the table."""

    def prefilter_packed(
        self, rows: Structs, prefilters: Structs, span: TextSpan, out: Ints, /
    ) -> int:
        """As `prefilter_windows` does, but on a genome's text, and as `look_up_motifs` writes."""

    def part_shares(
        self, scoring: ScoringTables, parts: Structs, following: Floats, out: Floats, /
    ) -> None:
        """Write for each roughly the probability that random letters there could be a hit's."""

    def look_up_motifs(
        self, scoring: ScoringTables, probes: Structs, shard: Shard, out: Ints, /
    ) -> int | None:
        """Write the starts of the candidates, in no order, and count them; None on damage."""

    def look_up_words(self, sets: Bytes, probes: Structs, shard: Shard, out: Ints, /) -> int | None:
        """The same for pieces of words, which are sets of letters from left to right."""
