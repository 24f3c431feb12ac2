"""Align words to the text at their ends, with mismatches and bulges counted apart.

Words and windows both run backward from the end, in a column for each hit. A state is a number of
insertions (letters of the word that the text lacks) and one of deletions. It holds the fewest
mismatches with which the word's letters so far reach it.
"""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dipwm_index.kernels.arrays import Bytes, Ints, groups, numbered
from dipwm_index.kernels.structs import BOUNDARY, PLACE_MASK, QUERY_SHIFT, WordSearch
from dipwm_index.match.criterion import Criterion
from dipwm_index.tables.schema import Coded, Names

_CELLS_AT_ONCE = 1 << 22
#: More mismatches than any word has letters.
_UNREACHED = 20_000
_OPERATIONS = "=XI"

#: `[insertions, deletions, hit]`
_Table = NDArray[np.int16]


class Alignments(NamedTuple):
    mismatches: Ints
    bulges: Ints
    cigar: Coded


class _Step(NamedTuple):
    """For one letter of the word, by state: how it is best reached."""

    #: Before that letter is taken.
    by_deletion: NDArray[np.bool_]
    by_insertion: NDArray[np.bool_]


def measure_bulged(search: WordSearch, criterion: Criterion, ends: Ints) -> tuple[Ints, Ints]:
    """Of guides whose PAMs end here: the errors, too many if it is no hit; and the lengths."""
    errors, lengths = np.empty((2, len(ends)), np.int64)
    most = criterion.most_bulges
    for part, words, windows in _batches(search, criterion, ends, most, (most + 1) ** 2):
        table = _fill(words, windows, (most, most), criterion, None)
        inside = np.logical_and.accumulate(windows != BOUNDARY).sum(axis=0)
        mismatches, insertions, deletions = _best(table, criterion, -most, inside - len(words))
        errors[part] = mismatches + insertions + deletions
        lengths[part] = len(criterion.pam) + len(words) + deletions - insertions
    return errors, lengths


def align(
    search: WordSearch, criterion: Criterion, ends: Ints, errors: Ints, lengths: Ints
) -> Alignments:
    """Of hits, whose errors and lengths are known."""
    mismatches, cigars = np.empty(len(ends), np.int64), np.empty(len(ends), np.int64)
    texts: dict[bytes, int] = {}
    surplus = lengths - search.tables.queries["length"][ends >> QUERY_SHIFT]
    bulges = np.minimum(errors, criterion.most_bulges)
    most = tuple(int((bulges + sign * surplus).max(initial=0)) // 2 for sign in (-1, 1))
    states = (most[0] + 1) * (most[1] + 1)
    for part, words, windows in _batches(search, criterion, ends, most[1], states):
        table = _fill(words, windows, most, criterion, steps := list[_Step]())
        mismatches[part], *state = _best(table, criterion, surplus[part], surplus[part])
        distinct, places = numbered(_trace(steps, words, windows, *state))
        spelt = (_cigar(row, backward=criterion.pam_before) for row in distinct)
        cigars[part] = np.array([texts.setdefault(text, len(texts)) for text in spelt])[places]
    return Alignments(mismatches, errors - mismatches, Coded(cigars, Names(list(texts))))


def _batches(
    search: WordSearch, criterion: Criterion, ends: Ints, deletions: int, states: int
) -> Iterator[tuple[Ints, Bytes, Bytes]]:
    """Some places in `ends`, with their words and windows; both without the PAM."""
    (queries, letters, _), numbers, skipped = search.tables, ends >> QUERY_SHIFT, len(criterion.pam)
    for length, alike in groups(queries["length"][numbers].astype(np.int64)):
        back, step = (
            np.arange(skipped, length + deletions)[:, None],
            _CELLS_AT_ONCE // (length * (states + 8)) + 1,
        )
        for part in (alike[first : first + step] for first in range(0, len(alike), step)):
            words = letters[queries["first_letter"][numbers[part]] + back[: length - skipped]]
            places = (ends[part] & PLACE_MASK) + back * np.where(numbers[part] & 1, 1, -1)
            yield part, words, search.text[places]


def _fill(
    words: Bytes,
    windows: Bytes,
    most: tuple[int, ...],
    criterion: Criterion,
    steps: list[_Step] | None,
) -> _Table:
    """Up to the `most` insertions and deletions. A guide's first and last letters are aligned."""
    table = np.full((most[0] + 1, most[1] + 1, words.shape[1]), _UNREACHED, np.int16)
    table[0, 0] = 0
    shifts = np.arange(most[1] + 1) - np.arange(most[0] + 1)[:, None]
    for place, letters in enumerate(words):
        by_deletion, by_insertion = np.zeros((2, *table.shape), bool)
        for deletions in range(most[1] if place or not criterion.pam else 0):
            by_deletion[:, deletions + 1] = table[:, deletions] <= table[:, deletions + 1]
            np.minimum(table[:, deletions], table[:, deletions + 1], out=table[:, deletions + 1])
        before, table = table, table + (windows[(place + shifts).clip(0)] & letters == 0)
        if 0 < place < len(words) - 1 or not criterion.pam:
            by_insertion[1:] = before[:-1] <= table[1:]
            np.minimum(before[:-1], table[1:], out=table[1:])
        if steps is not None:
            steps.append(_Step(by_deletion, by_insertion))
    return table


def _best(
    table: _Table, criterion: Criterion, shortest: Ints | int, longest: Ints
) -> tuple[Ints, Ints, Ints]:
    """The mismatches, insertions and deletions of the best state whose window is longer than the
    word by so much. It has the fewest errors, then the fewest bulges, then the shortest window.
    """
    insertions, deletions = np.indices(table.shape[:2]).reshape(2, -1, 1)
    bulges, surplus = insertions + deletions, deletions - insertions
    mismatches = table.reshape(len(bulges), -1)
    allowed = (mismatches <= criterion.most_mismatches) & (bulges <= criterion.most_bulges)
    mismatches = np.where(
        allowed & (shortest <= surplus) & (surplus <= longest), mismatches, _UNREACHED
    )
    state = ((mismatches + bulges << 16 | bulges) << 16 | deletions).argmin(axis=0)
    return mismatches[state, np.arange(len(state))], insertions[state, 0], deletions[state, 0]


def _trace(
    steps: list[_Step], words: Bytes, windows: Bytes, insertions: Ints, deletions: Ints
) -> list[bytes]:
    """For each hit, two bytes for each letter from the far end: its operation, and the deletions
    that follow it.
    """
    hits = np.arange(words.shape[1])
    rows = np.zeros((len(words), 2, len(hits)), np.uint8)
    for row, place in zip(rows, reversed(range(len(words))), strict=True):
        inserted = steps[place].by_insertion[insertions, deletions, hits]
        differs = windows[(place + deletions - insertions).clip(0), hits] & words[place] == 0
        row[0], insertions = np.where(inserted, 2, differs), insertions - inserted
        while (deleted := steps[place].by_deletion[insertions, deletions, hits]).any():
            row[1], deletions = row[1] + deleted, deletions - deleted
    return rows.reshape(-1, len(hits)).T.copy().view(f"V{2 * len(words)}").ravel().tolist()


def _cigar(row: bytes, *, backward: bool) -> bytes:
    operations = "".join(_OPERATIONS[a] + "D" * b for a, b in zip(row[::2], row[1::2], strict=True))
    runs = groupby(operations[::-1] if backward else operations)
    return "".join(f"{len(list(run))}{operation}" for operation, run in runs).encode()
