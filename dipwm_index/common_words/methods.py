"""The words that sequences have in common: the Python API of `common`."""

import math

import numpy as np

from dipwm_index.common_words.exhaustive import exact_words
from dipwm_index.common_words.greedy import greedy_words
from dipwm_index.common_words.heuristics import branching_words
from dipwm_index.common_words.limits import Limits
from dipwm_index.common_words.median import median_words
from dipwm_index.common_words.reading import read_input
from dipwm_index.common_words.table import Columns, CommonWords
from dipwm_index.common_words.texts import TextSet
from dipwm_index.errors import UsageError, notice, require_choice, require_range
from dipwm_index.formats.word_lists import Word
from dipwm_index.kernels.arrays import Ints, Structs
from dipwm_index.kernels.dispatch import tell_if_uncompiled
from dipwm_index.kernels.letters import STRANDS, other_strand, to_letters, to_nodes
from dipwm_index.kernels.structs import MAX_COMMON, NODE
from dipwm_index.match.criterion import Criterion
from dipwm_index.match.matching import Matches
from dipwm_index.peaks.samples import Peaks
from dipwm_index.stream.executor import Progress, no_progress, thread_count
from dipwm_index.words.packing import Packed, limbs_for, pack

METHODS = ("exact", "median", "branching", "greedy")
#: The rows of `branching` and of `greedy`.
_GOOD_WORDS = 10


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
    require_range("--length", length, 1, MAX_COMMON)
    criterion = Criterion.of(mismatches=mismatches, errors=errors)
    criterion.require_length(length, "a word of this --length")
    require_choice("method", method, METHODS)
    require_choice("strand", strand, tuple(STRANDS))
    _require_share(quorum)
    threads, edits = thread_count(threads), errors is not None
    given = read_input(sequences, length, edits)
    tell_if_uncompiled()
    usable = [own for own in given.sequences if edits or len(own) >= length]
    usable = list(map(other_strand, usable)) if strand == "-" else usable
    texts = TextSet(usable, length, edits=edits, both_strands=strand == "both", threads=threads)
    share = 1 if quorum is None and method == "exact" else quorum
    needed = max(1, math.ceil(round(share * len(given.sequences), 6))) if share else 0
    report = progress or no_progress
    found = _search(method, texts, criterion.bound, needed, force, report)
    rows = slice(None if method in ("exact", "median") else _GOOD_WORDS)
    columns = _ranked(texts, found, criterion.bound, needed, rows, report)
    # A sequence with no window matches no letter of any word.
    columns.distances[:] += (len(given.sequences) - len(usable)) * length
    if not len(columns.words):
        notice(
            f"found no word within {criterion.bound} {'errors' if edits else 'mismatches'} of "
            f"{needed:,} of the {len(given.sequences):,} sequences; allow more, or lower --quorum "
            "or --length"
        )

    def match(words: list[Word]) -> Matches:
        return Matches(words, criterion, given.text, strand=strand, threads=texts.threads)

    return CommonWords(columns, match, given.text.files)


def _require_share(quorum: float | None) -> None:
    if quorum is not None and not 0 < quorum <= 1:
        example = f"for {quorum:g}%, pass {quorum / 100:g}" if 1 < quorum <= 100 else "try 0.8"
        raise UsageError(
            f"--quorum is a share of the sequences, above 0 and up to 1, not {quorum:g}; {example}"
        )


def _search(
    method: str, texts: TextSet, errors: int, quorum: int, force: bool, progress: Progress
) -> Structs:
    if quorum > len(texts):
        return np.zeros(0, NODE)
    if method == "exact":
        limits = Limits(force, "allow fewer errors or raise --quorum")
        return exact_words(texts, errors, quorum, limits, progress)
    if method == "median":
        return median_words(texts, errors, quorum, Limits(force, "lower --length"), progress)
    if method == "branching":
        return to_nodes(branching_words(texts, errors, progress))
    return to_nodes(greedy_words(texts, errors, progress))


def _ranked(
    texts: TextSet, found: Structs, errors: int, quorum: int, rows: slice, progress: Progress
) -> Columns:
    """Of the words that reach the quorum."""

    def measure(part: Structs) -> tuple[Packed, Ints]:
        return pack(to_letters(part, texts.length)), texts.tallies(errors, part)

    words = np.empty((len(found), limbs_for(texts.length)), np.uint64)
    tallies, done = np.empty((len(found), 2), np.int64), 0
    for packed, own in texts.in_batches(measure, found):
        words[done : done + len(own)], tallies[done : done + len(own)] = packed, own
        progress(done := done + len(own), len(found))
    order = np.lexsort((*words.T[::-1], tallies[:, 1]))
    order = order[tallies[order, 0] >= quorum][rows]
    return Columns(
        words=words[order],
        length=texts.length,
        sequences=tallies[order, 0],
        distances=tallies[order, 1],
    )
