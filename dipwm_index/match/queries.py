"""The words on both strands, as the kernels read them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from math import lgamma, log

import numpy as np
from numpy.typing import NDArray

from dipwm_index.formats.word_lists import Word
from dipwm_index.kernels.arrays import Bytes, Floats, Ints, groups
from dipwm_index.kernels.letters import COMPLEMENT_SETS, iupac_sets
from dipwm_index.kernels.structs import QUERY, SETS, Metric, QueryTables
from dipwm_index.match.criterion import Criterion

#: To look at one more letter costs more than to measure this share of all ends.
_RARE = 4e-5
#: Above this share, it is quicker to find the subsequences themselves.
_LOOSE = 0.01
#: About how many words are one error from a word, for each of its letters.
_NEIGHBOURS = {Metric.SUBSTITUTIONS: 3.0, Metric.EDITS: 6.3}
#: How much each set of letters tells, where a single letter tells 1.
_INFORMATION = 1 - np.log2(np.bitwise_count(np.arange(SETS)).clip(1).astype(float)) / 2


@dataclass(frozen=True, eq=False)
class Queries:
    """A query's number is 2 * word, plus 1 for the minus strand.

    Each ends with the PAM, if there is one. So where that precedes the words, the queries are their
    reverse complements, and the strands change places.
    """

    tables: QueryTables
    #: Its sets, as a query on the plus strand has them from left to right.
    pam: Bytes
    #: Of the prefilters that count errors, which also serve a subsequence in a tight window.
    metric: Metric
    #: By query: whether such a prefilter would let too much pass.
    loose: NDArray[np.bool_]
    #: By query, roughly, the share of a random text's ends that pass: for its rows, and for all.
    probabilities: Floats

    def column(self, name: str) -> Ints:
        return self.tables.queries[name].astype(np.int64)

    def letters(self, numbers: Ints) -> Bytes:
        """A row for each of these, which have one length, in the order of the forward strand."""
        chosen = self.tables.queries[numbers]
        rows = self.tables.letters[chosen["first_letter"][:, None] + np.arange(chosen["length"][0])]
        return np.where(numbers[:, None] & 1, rows, rows[:, ::-1])


def make_queries(words: Sequence[Word], criterion: Criterion) -> Queries:
    pam, turned = criterion.pam, criterion.pam_before
    backward = [pam + word.letters if turned else (word.letters + pam)[::-1] for word in words]
    lengths = np.array(list(map(len, backward))).repeat(2)
    letters = iupac_sets(b"".join(2 * word for word in backward))
    numbers = np.arange(len(lengths))
    letters = np.where(numbers.repeat(lengths) & 1 ^ turned, COMPLEMENT_SETS[letters], letters)
    blocks = (lengths + 63) // 64
    queries = np.zeros(len(lengths), QUERY)
    queries["length"], queries["window"] = lengths, criterion.longest_windows(lengths)
    queries["first_letter"] = firsts = lengths.cumsum() - lengths
    queries["first_mask"] = blocks.cumsum() - blocks
    metric = Metric.SUBSTITUTIONS if criterion.metric == Metric.SUBSTITUTIONS else Metric.EDITS
    errors, rows = criterion.most_errors(lengths), lengths.copy()
    masks, probabilities = np.zeros((blocks.sum(), SETS), np.uint64), np.ones((len(lengths), 2))
    for length, alike in groups(lengths):
        table = letters[firsts[alike, None] + np.arange(length)]
        places = queries["first_mask"][alike, None] + np.arange(blocks[alike[0]])
        masks[places] = _masks(table)
        rows[alike], probabilities[alike] = _telling_rows(table, int(errors[alike[0]]), metric)
    loose = (probabilities[:, 0] > _LOOSE) & (criterion.metric == Metric.SUBSEQUENCE)
    queries["rows"] = np.where(loose, lengths, rows)
    queries["errors"] = np.where(loose, lengths - criterion.bound, errors)
    probabilities[loose] = _LOOSE
    tables = QueryTables(queries, np.pad(letters, (0, 8)), masks)
    return Queries(tables, letters[: len(pam)][::-1], metric, loose, probabilities)


def _masks(table: Bytes) -> Ints:
    """By word, block and set. A letter of the text is a set of one, or of none."""
    padded = np.pad(table, [(0, 0), (0, -table.shape[1] % 64)])
    masks = np.zeros((len(table), padded.shape[1] // 64, SETS), np.int64)
    for letter in 1, 2, 4, 8:
        masks[:, :, letter] = np.packbits(padded & letter, axis=1, bitorder="little").view("<i8")
    return masks


def _telling_rows(table: Bytes, errors: int, metric: Metric) -> tuple[Ints, Floats]:
    """How many of each word's last letters it takes for few ends to pass; and how few."""
    by_information = _probabilities(table.shape[1], errors, metric)
    probabilities = by_information[_INFORMATION[table].cumsum(axis=1).astype(np.int64)]
    rows = np.minimum((probabilities > _RARE).sum(axis=1) + 1, table.shape[1])
    return rows, np.column_stack(
        [probabilities[np.arange(len(table)), rows - 1], probabilities[:, -1]]
    )


@cache
def _probabilities(longest: int, errors: int, metric: Metric) -> Floats:
    """For words of 0 to `longest` letters."""
    logs = np.zeros(longest + 1)
    for n in range(errors + 1, longest + 1):
        places = lgamma(n + 1) - lgamma(errors + 1) - lgamma(n - errors + 1)
        logs[n] = min(0, places + errors * log(_NEIGHBOURS[metric]) - n * log(4))
    # With more errors than a random word has, the formula falls again; the probability does not.
    return np.maximum.accumulate(np.exp(logs)[::-1])[::-1]
