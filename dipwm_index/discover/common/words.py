"""The words that sequences have in common: the Python API of `common`."""

import math
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

import numpy as np

from dipwm_index.discover.common.branching import branching_words
from dipwm_index.discover.common.exact import exact_words
from dipwm_index.discover.common.greedy import greedy_words
from dipwm_index.discover.common.limits import Limits
from dipwm_index.discover.common.median import median_words
from dipwm_index.discover.common.reading import Input, read_input
from dipwm_index.discover.common.texts import TextSet
from dipwm_index.discover.reading import Peaks
from dipwm_index.errors import UsageError, notice, require_choice, require_extra, require_range
from dipwm_index.formats.columns import Column, JoinedNames, format_rows
from dipwm_index.formats.output import Rendered, write_rendered
from dipwm_index.formats.rows import TableFormat
from dipwm_index.formats.streams import FilePath
from dipwm_index.formats.words import MAX_WORDS, Word
from dipwm_index.kernels.arrays import Bytes, Ints, Strings, Structs
from dipwm_index.kernels.dispatch import chosen_instruction_set, kernels_for, tell_if_uncompiled
from dipwm_index.kernels.letters import ASCII, STRANDS, other_strand
from dipwm_index.kernels.nodes import to_letters, to_nodes
from dipwm_index.kernels.structs import MAX_COMMON, NODE
from dipwm_index.scan.engines.match.criterion import Criterion
from dipwm_index.scan.matching import Matches
from dipwm_index.threads import Progress, thread_count
from dipwm_index.words.packing import as_strings

if TYPE_CHECKING:
    import pandas

METHODS = ("exact", "median", "branching", "greedy")
#: The rows of `branching` and of `greedy`.
_GOOD_WORDS = 10
_ROWS_AT_ONCE = 1 << 16


class CommonWord(NamedTuple):
    word: str
    #: How many are within the errors of it.
    sequences: int
    #: The sum, over all sequences, of the errors of the nearest window.
    distance: int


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
) -> "CommonWords":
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
    report = progress or (lambda *_: None)
    found = _search(method, texts, criterion.bound, needed, force, report)
    words, tallies = _ranked(texts, found, criterion.bound, needed, report)
    # A sequence with no window matches no letter of any word.
    tallies[:, 1] += (len(given.sequences) - len(usable)) * length
    rows = slice(None if method in ("exact", "median") else _GOOD_WORDS)
    if not len(words):
        notice(
            f"found no word within {criterion.bound} {'errors' if edits else 'mismatches'} of "
            f"{needed:,} of the {len(given.sequences):,} sequences; allow more, or lower --quorum "
            "or --length"
        )
    return CommonWords(words[rows], tallies[rows], given, criterion, strand, threads)


class CommonWords:
    """Rows of `CommonWord`, by rising distance and then by word."""

    def __init__(
        self,
        words: Strings,
        tallies: Ints,
        given: Input,
        criterion: Criterion,
        strand: str,
        threads: int,
    ) -> None:
        self._words, self._tallies, self._text = words, tallies, given.text
        self._criterion, self._strand, self._threads = criterion, strand, threads

    def __len__(self) -> int:
        return len(self._words)

    def __getitem__(self, place: int) -> CommonWord:
        return CommonWord(self._words[place].decode(), *self._tallies[place].tolist())

    def __iter__(self) -> Iterator[CommonWord]:
        return map(self.__getitem__, range(len(self)))

    def __repr__(self) -> str:
        return f"<CommonWords: {len(self):,}>"

    def to_pandas(self) -> "pandas.DataFrame":
        columns = self._words.astype(str), *self._tallies.T
        frame = require_extra("pandas", "pandas").DataFrame
        return frame(dict(zip(CommonWord._fields, columns, strict=True)))

    def sites(self) -> Matches:
        """Where the words occur, as `match_words` finds them with the same errors."""
        if len(self) > MAX_WORDS:
            raise UsageError(
                f"{len(self):,} words are too many to look for, over the limit of {MAX_WORDS:,}; "
                "allow fewer errors or raise --quorum, or drop --sites"
            )
        words = [Word(letters.decode(), letters) for letters in self._words.tolist()]
        return Matches(words, self._criterion, self._text, self._strand, False, self._threads, None)

    def write(self, output: FilePath | BinaryIO, *, format: str | None = None) -> None:
        """As `tsv`, `csv` or `jsonl`; by default, as the path's extension says, or else `tsv`."""
        table = TableFormat.for_output(output, format)
        parts = (self._rendered(table, first) for first in range(0, len(self), _ROWS_AT_ONCE))
        write_rendered(output, table.heading(CommonWord._fields), parts, self._text.files)

    def _rendered(self, table: TableFormat, first: int) -> Rendered:
        rows = slice(first, first + _ROWS_AT_ONCE)
        opening, *literals = table.literals(CommonWord._fields, texts={"word"})
        words, tallies = self._words[rows], self._tallies[rows]
        columns = Column("w", words), *(Column("i", column) for column in tallies.T)
        nothing = Column("n", np.zeros(len(words), np.int64), JoinedNames.of([b""]))
        cells = [(nothing, opening), *zip(columns, literals, strict=True)]
        return Rendered(format_rows(kernels_for(chosen_instruction_set()), cells), [])


def _require_share(quorum: float | None) -> None:
    if quorum is not None and not 0 < quorum <= 1:
        example = f"for {quorum:g}%, pass {quorum / 100:g}" if 1 < quorum <= 100 else "try 0.8"
        raise UsageError(
            f"--quorum is a share of the sequences, above 0 and at most 1, not {quorum:g}; {example}"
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
    return to_nodes(greedy_words(texts, progress))


def _ranked(
    texts: TextSet, found: Structs, errors: int, quorum: int, progress: Progress
) -> tuple[Strings, Ints]:
    """The words that reach the quorum, each once; and their sequences and distances."""
    parts = np.array_split(found, len(found) // _ROWS_AT_ONCE + 1)
    words = np.concatenate([_spelt(texts, to_letters(part, texts.length)) for part in parts])
    words, firsts = np.unique(words, return_index=True)
    measured, done = [], 0
    for part in texts.in_batches(partial(texts.tallies, errors), found[firsts]):
        measured.append(part)
        progress(done := done + len(part), len(words))
    tallies = np.concatenate(measured)
    order = tallies[:, 1].argsort(kind="stable")
    order = order[tallies[order, 0] >= quorum]
    return words[order], tallies[order]


def _spelt(texts: TextSet, letters: Bytes) -> Strings:
    """On both strands, the smaller of a word and its reverse complement stands for both."""
    words = as_strings(ASCII[letters])
    turned = as_strings(ASCII[3 - letters[:, ::-1]]) if texts.both_strands else words
    return np.where(turned < words, turned, words)
