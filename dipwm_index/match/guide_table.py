"""The prefilter for many guides, which visits only the PAMs.

Of the letters before a PAM, a hit leaves the near half with at most half of the mismatches, or else
the far half with fewer. So a table lists each guide under every such form of both its halves.
"""

from itertools import combinations, product
from math import comb
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from dipwm_index.kernels.arrays import Bytes, Ints, groups
from dipwm_index.kernels.interface import Kernels, NativeKernels
from dipwm_index.kernels.structs import GUIDE, GuideTable, WordSearch
from dipwm_index.match.queries import Queries

#: Those that are compared, and the most that a PAM may have beside them.
_LETTERS, _PAM_LETTERS = 20, 12
#: Nanoseconds: for a letter of the text on one strand, for a PAM, and for a guide listed there.
_LETTER, _PAM, _LISTED = 0.9, 15, 2.5
#: The time to list a guide, spread over a chromosome.
_MAKE = 2e-7
_MAX_LISTED = 1 << 27


class GuidePlan(NamedTuple):
    #: On both strands, if both are searched.
    chosen: Ints
    letters: int
    #: In nanoseconds for a letter of the text: for each query, and for all together.
    cost: float
    shared: float


def plan_guides(queries: Queries, wanted: Ints, errors: int) -> list[GuidePlan]:
    """A table for each length, of the guides that have no IUPAC codes there."""
    pam, plans = queries.pam, []
    if not 0 < len(pam) <= _PAM_LETTERS:
        return []
    share, room = np.prod(np.bitwise_count(pam) / 4), _MAX_LISTED
    strands = len(np.unique(wanted & 1))
    for letters, alike in groups(np.minimum(queries.column("length")[wanted] - len(pam), _LETTERS)):
        half, plain = (
            letters // 2,
            np.bitwise_count(_near_pam(queries, wanted[alike], letters)) == 1,
        )
        forms = sum(
            comb(half, n) * 3**n for most in _shares(errors) for n in range(min(most, half) + 1)
        )
        if len(chosen := wanted[alike[plain.all(axis=1)]][: room // forms * strands]):
            cost = forms * (share * _LISTED / 4**half + _MAKE)
            plans.append(GuidePlan(chosen, letters, cost, strands * (_LETTER + share * _PAM)))
            room -= forms * len(chosen) // strands
    return plans


class GuidePrefilter:
    def __init__(self, queries: Queries, plan: GuidePlan, errors: int, kernels: Kernels) -> None:
        self._queries, self._kernels = queries, cast(NativeKernels, kernels)
        numbers, half = np.unique(plan.chosen & ~1), plan.letters // 2
        sets = _near_pam(queries, numbers, plan.letters)
        letters = np.bitwise_count(sets - 1) @ (1 << 2 * np.arange(plan.letters))
        guides = np.empty(len(numbers), GUIDE)
        guides["letters"], guides["query"] = letters, numbers
        halves = letters % 4**half, 4**half + (letters >> 2 * half) % 4**half
        changes = [_changes(half, most) for most in _shares(errors)]
        pam, strands = queries.pam, plan.chosen & 1
        self._table = GuideTable(
            guides,
            *_listed(list(zip(halves, changes, strict=True)), 2 * 4**half),
            letters=plan.letters,
            errors=errors,
            pam_letters=len(pam),
            pam=int(pam[::-1] @ (1 << 4 * np.arange(len(pam)))),
            strands=(int(strands.min()), int(strands.max())),
        )

    def __call__(self, text: Bytes, span: tuple[int, int], out: Ints) -> int:
        search = WordSearch(self._queries.metric, self._queries.tables, text)
        return self._kernels.prefilter_guides(search, span, out, self._table)


def _shares(errors: int) -> tuple[int, int]:
    """The most mismatches in the near half, and in the far one; -1 if that is not needed."""
    return errors // 2, (errors - 1) // 2


def _near_pam(queries: Queries, numbers: Ints, letters: int) -> Bytes:
    """A row of sets for each, the nearest first."""
    firsts = queries.column("first_letter")[numbers] + len(queries.pam)
    return queries.tables.letters[firsts[:, None] + np.arange(letters)]


def _changes(letters: int, most: int) -> list[int]:
    """The bits to flip for each way to make up to so many substitutions."""
    return [
        sum(flip << 2 * place for flip, place in zip(flips, places, strict=True))
        for count in range(min(most, letters) + 1)
        for places in combinations(range(letters), count)
        for flips in product((1, 2, 3), repeat=count)
    ]


def _listed(
    halves: list[tuple[Ints, list[int]]], size: int
) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
    """A counting sort, a change at a time, so that no more is in memory than the table itself."""
    counts = np.zeros(size + 1, np.uint32)
    tallied = [(np.unique(words, return_counts=True), words, changes) for words, changes in halves]
    for (distinct, sizes), _, changes in tallied:
        for change in changes:
            counts[(distinct ^ change) + 1] += sizes.astype(np.uint32)
    firsts = counts.cumsum(dtype=np.uint32)
    listed, free = np.empty(firsts[-1], np.uint32), firsts.copy()
    for (distinct, sizes), words, changes in tallied:
        order = words.argsort()
        ordered, ranks = (
            words[order],
            np.arange(len(words)) - (sizes.cumsum() - sizes).repeat(sizes),
        )
        for change in changes:
            listed[free[ordered ^ change] + ranks] = order
            free[distinct ^ change] += sizes.astype(np.uint32)
    return firsts, listed
