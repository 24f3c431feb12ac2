"""The words that sequences have in common: the Python API of `common`."""

import math
from collections.abc import Callable
from itertools import tee
from typing import NamedTuple

import numpy as np

from dipwm_index.common_words.exhaustive import exact_words, median_words
from dipwm_index.common_words.heuristics import branching_words, greedy_words
from dipwm_index.common_words.prefix_search import Limits
from dipwm_index.common_words.texts import TextSet
from dipwm_index.errors import DataError, UsageError, notice, require_choice, require_range, some_of
from dipwm_index.formats.sequences.sequence_files import (
    is_stranded,
    region_columns,
    tell_of_unused_genome,
    tell_of_unused_strands,
)
from dipwm_index.formats.streams import Source
from dipwm_index.formats.word_lists import MAX_WORDS, Word
from dipwm_index.kernels.arrays import Ints, Structs
from dipwm_index.kernels.dispatch import tell_if_uncompiled
from dipwm_index.kernels.letters import STRANDS, other_strand, to_letters, to_nodes
from dipwm_index.kernels.structs import MAX_COMMON, NODE
from dipwm_index.match.criterion import Criterion
from dipwm_index.match.matching import Matches, SearchedText
from dipwm_index.peaks.samples import Peaks, gathered, open_sample
from dipwm_index.stream.executor import Progress, no_progress, thread_count
from dipwm_index.tables.results import CommonWord
from dipwm_index.tables.schema import Batch, Schema
from dipwm_index.tables.table import StoredTable
from dipwm_index.words.packing import Packed, limbs_for, pack, spell

MAX_COMMON_SEQUENCES = 500_000
MAX_COMMON_BASES = 25_000_000
METHODS = ("exact", "median", "branching", "greedy")
#: The rows of `branching` and of `greedy`.
_GOOD_WORDS = 10


class RankedWords(NamedTuple):
    words: Packed
    length: int
    sequences: Ints
    distances: Ints


class CommonWords(StoredTable[CommonWord]):
    """Rows of `CommonWord`, by rising distance and then by word."""

    _schema = Schema.of(CommonWord)

    def __init__(
        self, ranked: RankedWords, match: Callable[[list[Word]], Matches], files: list[Source]
    ) -> None:
        self._ranked, self._match, self._protected_paths = ranked, match, files

    def __len__(self) -> int:
        return len(self._ranked.words)

    def sites(self) -> Matches:
        """Where the words occur, as `match_words` finds them with the same errors."""
        if len(self) > MAX_WORDS:
            raise UsageError(
                f"{len(self):,} words are too many to look for, over the limit of {MAX_WORDS:,}; "
                "allow fewer errors or raise `quorum`, or drop `sites()`"
            )
        return self._match([Word(row.word, row.word.encode()) for row in self])

    def _batch(self, rows: slice) -> Batch:
        packed, length, sequences, distances = self._ranked
        words = spell(packed[rows], length)
        return Batch(len(words), word=words, sequences=sequences[rows], distance=distances[rows])


def read_input(given: Peaks, length: int, edits: bool) -> tuple[list[bytes], SearchedText]:
    """In capitals or N; and the same with their names and coordinates, for the sites."""
    tell_of_unused_genome(given)
    source, stream, files = open_sample(given, "the input")
    stream, kept = tee(stream)
    cure = "keep fewer, or with a genome, pass `regions=FILE`"
    sequences = gathered(
        stream, source, count=MAX_COMMON_SEQUENCES, letters=MAX_COMMON_BASES, cure=cure
    )
    blocks = list(kept)
    labels = [label for block in blocks for label in block.records.labels]
    _check_lengths(np.array(list(map(len, sequences))), labels, source, length, edits)
    return sequences, SearchedText(
        lambda _: blocks, files, region_columns(given), is_stranded(given)
    )


def _check_lengths(sizes: Ints, labels: list[bytes], source: str, length: int, edits: bool) -> None:
    short = np.flatnonzero(sizes < length)
    if len(short) == len(sizes):
        raise DataError(f"{source} has no sequence of {length} letters or more; lower `length`")
    if len(sizes) == 1:
        notice(f"{source} holds one sequence only; if it is a genome, pass `regions=FILE`")
    if len(short) and not edits:
        notice(
            f"{source}: {len(short):,} of {len(sizes):,} sequences are shorter than {length} "
            "letters, so they count as holding no word: "
            + some_of([labels[number].decode() for number in short])
        )


def common_words(
    sequences: Peaks,
    length: int,
    *,
    mismatches: int | None = None,
    errors: int | None = None,
    quorum: float | None = None,
    method: str = "exact",
    strand: str = "both",
    force: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
) -> CommonWords:
    """The words of this length that the sequences share, with `mismatches` or `errors`.

    `exact` gives all that are within those of the share `quorum` of the sequences, by default of
    all. `median` gives those of least total distance, and `branching` and `greedy` some good ones;
    these three ask for a quorum only if one is given. `force` lets a huge search run.
    """
    require_range("`length`", length, 1, MAX_COMMON)
    criterion = Criterion.of(mismatches=mismatches, errors=errors)
    criterion.require_length(length, "a word of this `length`")
    require_choice("method", method, METHODS)
    require_choice("strand", strand, tuple(STRANDS))
    _require_share(quorum)
    threads, edits = thread_count(threads), errors is not None
    tell_of_unused_strands(sequences, strand)
    given, text = read_input(sequences, length, edits)
    tell_if_uncompiled()
    usable = [sequence for sequence in given if edits or len(sequence) >= length]
    usable = list(map(other_strand, usable)) if strand == "-" else usable
    texts = TextSet(usable, length, edits=edits, both_strands=strand == "both", threads=threads)
    share = 1 if quorum is None and method == "exact" else quorum
    needed = max(1, math.ceil(round(share * len(given), 6))) if share else 0
    report = progress or no_progress
    found = _search(method, texts, criterion.bound, needed, force, report)
    rows = slice(None if method in ("exact", "median") else _GOOD_WORDS)
    ranked = _ranked(texts, found, criterion.bound, needed, rows, report)
    # A sequence with no window matches no letter of any word.
    ranked.distances[:] += (len(given) - len(usable)) * length
    if not len(ranked.words):
        notice(
            f"found no word within {criterion.bound} {'errors' if edits else 'mismatches'} of "
            f"{needed:,} of the {len(given):,} sequences; allow more, or lower `quorum` "
            "or `length`"
        )

    def match(words: list[Word]) -> Matches:
        return Matches(words, criterion, text, strand=strand, threads=texts.threads)

    return CommonWords(ranked, match, text.files)


def _require_share(quorum: float | None) -> None:
    if quorum is not None and not 0 < quorum <= 1:
        example = f"for {quorum:g}%, pass {quorum / 100:g}" if 1 < quorum <= 100 else "try 0.8"
        raise UsageError(
            f"`quorum` is a share of the sequences, above 0 and up to 1, not {quorum:g}; {example}"
        )


def _search(
    method: str, texts: TextSet, errors: int, quorum: int, force: bool, progress: Progress
) -> Structs:
    if quorum > len(texts):
        return np.zeros(0, NODE)
    if method == "exact":
        limits = Limits(force, "allow fewer errors or raise `quorum`")
        return exact_words(texts, errors, quorum, limits, progress)
    if method == "median":
        return median_words(texts, errors, quorum, Limits(force, "lower `length`"), progress)
    if method == "branching":
        return to_nodes(branching_words(texts, errors, progress))
    return to_nodes(greedy_words(texts, errors, progress))


def _ranked(
    texts: TextSet, found: Structs, errors: int, quorum: int, rows: slice, progress: Progress
) -> RankedWords:
    """Of the words that reach the quorum."""

    def measure(part: Structs) -> tuple[Packed, Ints]:
        return pack(to_letters(part, texts.length)), texts.tallies(errors, part)

    words = np.empty((len(found), limbs_for(texts.length)), np.uint64)
    tallies, done = np.empty((len(found), 2), np.int64), 0
    for packed, part in texts.in_batches(measure, found):
        words[done : done + len(part)], tallies[done : done + len(part)] = packed, part
        progress(done := done + len(part), len(found))
    order = np.lexsort((*words.T[::-1], tallies[:, 1]))
    order = order[tallies[order, 0] >= quorum][rows]
    return RankedWords(words[order], texts.length, *tallies[order].T)
