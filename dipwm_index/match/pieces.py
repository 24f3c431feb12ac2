"""The probes that look words up in a genome's index.

Only every fourth place has an entry, so a word needs keys for each of four remainders. For one
remainder, keys that do not overlap share out the mismatches: if each may have one fewer than its
share of K + 1, a hit passes at least one. With edits, one of K + 1 pieces is exact, and is looked
up like a word.
"""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import pairwise
from typing import cast

import numpy as np

from dipwm_index.formats.sequences.packed_genome import PackedGenome
from dipwm_index.genome.finding import Lookups
from dipwm_index.genome.planner import listed_share, probe_costs
from dipwm_index.kernels.arrays import Bytes, Floats, Ints, Structs, groups, numbered
from dipwm_index.kernels.dispatch import chosen_kernels
from dipwm_index.kernels.interface import NativeKernels
from dipwm_index.kernels.structs import EXACT, FLANK, MAX_ROWS, PROBE, Metric
from dipwm_index.match.criterion import Criterion
from dipwm_index.match.queries import Queries

#: A word with more is always streamed.
_MAX_ERRORS = 16
_WORDS_AT_ONCE = 1 << 12
#: The cost of a key that lies outside the word.
_BARRED = 1e30


class WordProbes:
    def __init__(self, queries: Queries, criterion: Criterion, genome: PackedGenome) -> None:
        self._genome, lengths = genome, queries.column("length")
        #: These two are by query, and the second is the candidates for a letter of the genome.
        self.costs, self.hits = np.zeros((2, len(lengths)))
        self._probes = [np.zeros(0, PROBE)]
        self._sets = np.zeros(len(queries.tables.letters), np.uint8)
        if criterion.metric == Metric.SUBSEQUENCE or criterion.bound > _MAX_ERRORS:
            self.costs[:] = np.inf
            return
        for length, alike in groups(lengths[::2]):
            for first in range(0, len(alike), _WORDS_AT_ONCE):
                numbers = 2 * alike[first : first + _WORDS_AT_ONCE]
                sets = queries.letters(numbers), queries.letters(numbers + 1)
                sets[0][:, length - len(queries.pam) :] |= EXACT
                sets[1][:, : len(queries.pam)] |= EXACT
                firsts = queries.column("first_letter")[numbers]
                self._sets[firsts[:, None] + np.arange(2 * length)] = np.hstack(sets)
                for piece in _pieces(length, criterion):
                    self._add(numbers, firsts, sets[0], piece, criterion)

    def lookups(self, numbers: Ints, *, alone: bool) -> Lookups:
        probes = np.concatenate(self._probes)
        probes = probes[np.isin(probes["number"], numbers)]
        kernel = partial(cast(NativeKernels, chosen_kernels()).look_up_words, self._sets)
        # Probes with like keys then follow each other, and find their buckets in the cache.
        order = self._least_keys(probes).argsort()
        return Lookups(kernel, probes[order], float(self.costs[numbers].sum()), alone)

    def _least_keys(self, probes: Structs) -> Ints:
        keys, offsets = np.zeros(len(probes), np.int64), probes["offset"].astype(np.int64)
        for shift in range(self._genome.header.key_letters):
            inside = (offsets + shift >= 0) & (offsets + shift < probes["length"])
            sets = self._sets[probes["first_letter"] + (offsets + shift) * inside]
            keys = 4 * keys + np.bitwise_count((sets & -sets) - 1) * inside
        return keys

    def _add(
        self, numbers: Ints, firsts: Ints, sets: Bytes, piece: range, criterion: Criterion
    ) -> None:
        """For these queries on the plus strand, and as their mirror images for the other."""
        slack = criterion.bound * (criterion.metric == Metric.EDITS)
        errors, length, sets = criterion.bound - slack, sets.shape[1], sets[:, piece]
        # The best keys depend only on how many letters each place allows.
        sizes = np.ascontiguousarray(np.bitwise_count(sets & 15) | sets & EXACT)
        kinds, kind_of = numbered(sizes.view(f"V{len(piece)}").ravel().tolist())
        sizes = np.frombuffer(b"".join(kinds), np.uint8).reshape(len(kinds), -1)
        hits = _probabilities(sizes, np.zeros(1, np.int64), range(len(piece)), errors)[:, 0, -1]
        offsets, shares, costs = _cheapest_keys(self._genome, sizes, errors, hits)
        words, keys = np.nonzero(shares[kind_of])
        plus = np.zeros(len(words), PROBE)
        plus["number"], plus["offset"] = numbers[words], offsets[kind_of[words], keys]
        plus["first_letter"], plus["shift"] = firsts[words] + piece.start, length - 1 - piece.start
        plus["length"], plus["errors"], plus["slack"] = len(piece), errors, slack
        plus["key_errors"] = shares[kind_of[words], keys] - 1
        size = self._genome.header.key_letters
        plus["leaky"] = (plus["offset"] > FLANK) | (plus["offset"] + size + FLANK < len(piece))
        minus = plus.copy()
        minus["number"] += 1
        minus["offset"] = len(piece) - size - plus["offset"]
        minus["first_letter"], minus["shift"] = (
            firsts[words] + 2 * length - piece.stop,
            piece.stop - length,
        )
        self._probes += [plus, minus]
        for strand in 0, 1:
            self.costs[numbers + strand] += costs[kind_of]
            self.hits[numbers + strand] += hits[kind_of] * (4 * slack + 1)


def _pieces(length: int, criterion: Criterion) -> Iterator[range]:
    """Of a long one, only the end is looked up."""
    count = criterion.bound + 1 if criterion.metric == Metric.EDITS else 1
    for start, end in pairwise(n * length // count for n in range(count + 1)):
        yield range(max(start, end - MAX_ROWS - 1), end)


def _cheapest_keys(
    genome: PackedGenome, sizes: Bytes, errors: int, hits: Floats
) -> tuple[Ints, Ints, Floats]:
    """For each row of sizes: some keys' offsets, their shares (0 for none), and the cost of all."""
    size, length = genome.header.key_letters, sizes.shape[1]
    step = size + -size % 4
    # A row for each start, of keys that are a step apart.
    offsets = np.add.outer(np.arange(-step, 0), np.arange(0, length + step, step))
    passing = _probabilities(sizes, offsets, range(size), errors)
    flanks = _probabilities(sizes, offsets, [*range(-FLANK, 0), *range(size, size + FLANK)], errors)
    # A key with e mismatches leaves K - e to its flanks.
    survivors = (np.diff(passing, prepend=0) * flanks[..., ::-1]).cumsum(axis=-1)
    keys = listed_share(passing, offsets[..., None] + size, length)
    costs = probe_costs(genome, keys, passing, survivors, hits[:, None, None, None])
    costs[:, (offsets <= -size) | (offsets >= length)] = _BARRED
    # Each of the K + 1 goes to the key where it adds the least.
    added = np.maximum.accumulate(np.diff(costs, prepend=0), axis=-1)
    taken = added.reshape(len(sizes), step, -1).argsort(kind="stable")[..., : errors + 1]
    shares = (taken[..., None] // (errors + 1) == np.arange(offsets.shape[1])).sum(axis=2)
    totals = (np.take_along_axis(costs, shares[..., None] - 1, -1)[..., 0] * (shares > 0)).sum(-1)
    starts = totals.reshape(len(sizes), -1, 4).argmin(axis=1) * 4 + np.arange(4)
    rows = np.arange(len(sizes))[:, None]
    return (
        offsets[starts].reshape(len(sizes), -1),
        shares[rows, starts].reshape(len(sizes), -1),
        totals[rows, starts].sum(axis=1),
    )


def _probabilities(sizes: Bytes, starts: Ints, shifts: Iterable[int], errors: int) -> Floats:
    """By row, start and e: that random letters so far from it have at most e mismatches."""
    exactly = np.zeros((len(sizes), *starts.shape, errors + 1))
    exactly[..., 0] = 1
    matching = np.pad((sizes & 15) / 4, [(0, 0), (1, 1)], constant_values=1)
    differing = (1 - matching) * np.pad(sizes < EXACT, [(0, 0), (1, 1)])
    for shift in shifts:
        places = (starts + shift + 1).clip(0, sizes.shape[1] + 1)
        one_more = exactly[..., :-1] * differing[:, places, None]
        exactly *= matching[:, places, None]
        exactly[..., 1:] += one_more
    return exactly.cumsum(axis=-1)
