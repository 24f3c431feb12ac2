"""The two prefilters of `match` that serve any word.

Lanes take one word at a time through many stretches of the text at once.

Seeds read the text once for many words with few errors. A word is cut into pieces, so many that a
hit leaves one of them exact, or with one error. The first bases of all such forms are the seeds.
They go in a table: an automaton whose state is the last few bases.
"""

from functools import cache
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from dipwm_index.kernels.arrays import Bytes, Floats, Ints, distinct, groups, scratch
from dipwm_index.kernels.interface import Kernels
from dipwm_index.kernels.structs import (
    LEAD_ROWS,
    MAX_WORD,
    SEED,
    SETS,
    Lanes,
    Metric,
    Seeds,
    WordSearch,
)
from dipwm_index.match.queries import Queries

#: Nanoseconds for a letter of the word and a letter of the text, with AVX2.
_CELL = {Metric.SUBSTITUTIONS: 0.003, Metric.EDITS: 0.004, Metric.SUBSEQUENCE: 0.06}
#: Short lanes keep the planes in the cache, and long ones waste less on their overlap. An odd
#: number of cache lines keeps lanes from evicting each other.
_STRIDE, _MAX_STRIDE = 13 * 64, 127 * 64
#: By the length of a seed, nanoseconds to look up one place. A larger table leaves the cache.
_LOOK_UP = {6: 0.85, 7: 0.85, 8: 0.85, 9: 0.9, 10: 1.0, 11: 1.45, 12: 2.0}
#: Nanoseconds to follow a seed that is met.
_FOLLOW = {Metric.SUBSTITUTIONS: 40, Metric.EDITS: 70}
#: The time to make a seed, spread over a chromosome.
_MAKE = 1.5e-6
_MAX_SEEDS = 1 << 25
_SHORTEST_PIECE = 3
#: A piece that may have an error is as rare as an exact one with so many bases fewer.
_WORTH_OF_AN_ERROR = 3
_FORMS_AT_ONCE = 1 << 16
_ANY, _ANY_SET = -1, 15


def lane_costs(queries: Queries) -> Floats:
    """By query, in nanoseconds for a letter of the text."""
    cells = np.where(queries.loose, _CELL[Metric.SUBSEQUENCE], _CELL[queries.metric])
    return np.multiply(queries.column("rows") + 3, cells)


class LanePrefilter:
    def __init__(self, queries: Queries, chosen: Ints, metric: Metric, kernels: Kernels) -> None:
        self._tables, self._metric, self._kernels = queries.tables, metric, kernels
        leads = queries.column("rows") + queries.column("errors")
        reach = int(
            (queries.column("window") if metric == Metric.SUBSEQUENCE else leads)[chosen].max()
        )
        present = np.bincount(queries.tables.letters, minlength=SETS) > 0
        self._lanes = Lanes(
            chosen=chosen.astype(np.uint32),
            reach=reach,
            stride=min(_STRIDE + reach // 32 * 128, _MAX_STRIDE),
            sets=int(present @ (1 << np.arange(SETS))),
        )

    def __call__(self, text: Bytes, span: tuple[int, int], out: Ints) -> int:
        lanes, search = self._lanes, WordSearch(self._metric, self._tables, text)
        size = SETS * 64 * (lanes.stride + 2 * lanes.reach + 128) + 64 * 2 * MAX_WORD
        memory = scratch("planes", size, np.uint8)
        return self._kernels.prefilter_ends(search, span, out, lanes, memory)


class _Forms(NamedTuple):
    """The ways in which a seed may begin, for words of one length."""

    #: A row for each: the place in the word of each letter, or _ANY.
    places: Ints
    #: Where each one's piece starts.
    starts: Ints
    #: The seeds of a word with no IUPAC codes.
    size: float


class SeedPlan(NamedTuple):
    length: int
    chosen: Ints
    #: In nanoseconds for a letter of the text: for each of those, and for all together.
    costs: Floats
    shared: float


def plan_seeds(queries: Queries, wanted: Ints, rivals: Floats) -> SeedPlan | None:
    """For the queries that gain by it, where `rivals` are their costs in the other prefilter."""
    # With more edits, the few bases that are tried would let every seed pass.
    telling = (queries.column("rows") <= LEAD_ROWS) | (queries.metric == Metric.SUBSTITUTIONS)
    eligible = wanted[(telling & ~queries.loose)[wanted]]
    lengths, allowed = queries.column("length")[eligible], queries.column("errors")[eligible]
    kinds = [(int(allowed[alike[0]]), length, eligible[alike]) for length, alike in groups(lengths)]

    def price(size: int) -> float:
        return _FOLLOW[queries.metric] / 4**size + _MAKE

    def gain(size: int) -> float:
        saved, seeds = 0.0, 1.0
        for errors, length, alike in kinds:
            each = _forms(length, errors, size, queries.metric).size
            savings = rivals[alike] - each * price(size)
            if len(savings := savings[savings > 0]):
                saved, seeds = saved + savings.sum(), seeds + each * len(savings)
        # Half the room is kept for what IUPAC codes add.
        return saved * min(1, _MAX_SEEDS / 2 / seeds) - _LOOK_UP[size]

    if rivals[eligible].sum() <= min(_LOOK_UP.values()):
        return None
    size = max(_LOOK_UP, key=gain)
    counts = np.full(len(rivals), np.inf)
    for errors, length, alike in kinds:
        forms = _forms(length, errors, size, queries.metric)
        for part in _parts(alike, forms) if forms.size * price(size) < rivals[alike].max() else ():
            choices = np.bitwise_count(_sets(queries, part, forms))
            counts[part] = choices.prod(axis=2, dtype=np.int64).sum(axis=1)
    chosen = np.flatnonzero(counts * price(size) < rivals)
    chosen = chosen[counts[chosen].cumsum() <= _MAX_SEEDS]
    plan = SeedPlan(size, chosen, counts[chosen] * price(size), _LOOK_UP[size])
    return plan if plan.costs.sum() + plan.shared < rivals[chosen].sum() else None


class SeedPrefilter:
    def __init__(self, queries: Queries, plan: SeedPlan, kernels: Kernels) -> None:
        self._queries, self._kernels = queries, kernels
        lengths, errors = queries.column("length"), queries.column("errors")
        keys, pieces, count = [], [], 0
        for length, alike in groups(lengths[plan.chosen]):
            forms = _forms(length, int(errors[plan.chosen[alike[0]]]), plan.length, queries.metric)
            starts, piece_of_form = np.unique(forms.starts, return_inverse=True)
            for part in _parts(plan.chosen[alike], forms):
                numbers = count + np.arange(len(part))[:, None] * len(starts) + piece_of_form
                keys.append(_spell_out(_sets(queries, part, forms), numbers))
                pieces.append(seeds := np.empty((len(part), len(starts)), SEED))
                seeds["query"] = part[:, None]
                seeds["offset"] = np.where(part[:, None] & 1, 0, length - 1) - starts
                count += seeds.size
        ordered = np.concatenate(keys)
        ordered.sort()
        first = np.flatnonzero(np.diff(ordered >> 32, prepend=-1))
        present = np.zeros(4**plan.length // 64, np.int64)
        words = ordered[first] >> 32
        np.add.at(present, words >> 6, 1 << (words & 63))
        bits = np.bitwise_count(present.view(np.uint64))
        self._seeds = Seeds(
            present=present,
            ranks=bits.cumsum(dtype=np.uint32) - bits,
            first=np.append(first, len(ordered)).astype(np.uint32),
            seeds=np.concatenate(pieces, axis=None).take(ordered.astype(np.uint32)),
            length=plan.length,
            reach=int((lengths + errors)[plan.chosen].max()),
        )

    def __call__(self, text: Bytes, span: tuple[int, int], out: Ints) -> int:
        search = WordSearch(self._queries.metric, self._queries.tables, text)
        return self._kernels.prefilter_seeds(search, span, out, self._seeds)


@cache
def _forms(length: int, errors: int, size: int, metric: Metric) -> _Forms:
    """Of exact pieces, or of half as many with an error each: whichever make fewer seeds."""
    best = _Forms(np.zeros((0, size), np.int64), np.zeros(0, np.int64), np.inf)
    for faulty in {0, (errors + 1) // 2}:
        exact = errors + 1 - 2 * faulty
        share, spare = divmod(length - _WORTH_OF_AN_ERROR * faulty, faulty + exact)
        if share < _SHORTEST_PIECE:
            continue
        sizes = [
            share + (n < spare) + _WORTH_OF_AN_ERROR * (n < faulty) for n in range(faulty + exact)
        ]
        rows, starts = [], []
        for number, (start, end) in enumerate(pairwise(accumulate(sizes, initial=0))):
            piece = [*range(start, end)][: size + 1]
            spellings = _with_one_error(piece, metric) if number < faulty else [piece]
            rows += [(spelling + [_ANY] * size)[:size] for spelling in spellings]
            starts += [start] * len(spellings)
        places = np.array(rows)
        forms = _Forms(places, np.array(starts), (4.0 ** (places == _ANY).sum(axis=1)).sum())
        best = min(best, forms, key=lambda choice: choice.size)
    return best


def _with_one_error(piece: list[int], metric: Metric) -> list[list[int]]:
    spellings = [[*piece[:i], _ANY, *piece[i + 1 :]] for i in range(len(piece))]
    if metric == Metric.EDITS:
        # A letter that is missing at an end, or added next to one, looks like a wrong one.
        spellings += [[*piece[:i], *piece[i + 1 :]] for i in range(1, len(piece) - 1)]
        spellings += [[*piece[:i], _ANY, *piece[i:]] for i in range(2, len(piece) - 1)]
    return spellings


def _parts(numbers: Ints, forms: _Forms) -> list[Ints]:
    step = max(1, _FORMS_AT_ONCE // len(forms.places))
    return [numbers[first : first + step] for first in range(0, len(numbers), step)]


def _sets(queries: Queries, numbers: Ints, forms: _Forms) -> Bytes:
    """By query, form and place, the letters that may stand there."""
    letters = np.pad(queries.letters(numbers), [(0, 0), (0, 1)], constant_values=_ANY_SET)
    return letters[:, forms.places]


def _spell_out(sets: Bytes, numbers: Ints) -> Ints:
    """`word << 32 | number` for each word that a row of sets allows, the first letter lowest."""
    sets = sets.reshape(-1, sets.shape[2])
    lowest, places = sets & -sets, np.arange(sets.shape[1])
    keys = np.bitwise_count(lowest - 1) @ (1 << 32 + 2 * places) | numbers.ravel()
    others, done = (sets ^ lowest) @ (1 << 4 * places), []
    while len(keys):
        done.append(keys[others == 0])
        keys, others = keys[others != 0], others[others != 0]
        # Each row splits in two: with the first of its other letters, and without.
        place, letter = np.divmod(np.bitwise_count((others & -others) - 1).astype(np.int64), 4)
        shift = 32 + 2 * place
        keys = np.append(keys, keys & ~(3 << shift) | letter << shift)
        others = np.append(others & others - 1, others & ~(15 << 4 * place))
    return distinct(np.concatenate(done))
