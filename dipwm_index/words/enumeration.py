"""List the valid words in lexicographic order, by branch and bound, in bounded memory."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dipwm_index.kernels.arrays import Ints
from dipwm_index.motif.bounds import shortfalls
from dipwm_index.words.packing import Packed, limbs_for

#: No block has more words than this, so that its arrays stay in the processor's cache.
BLOCK_WORDS = 1 << 15
# Prefixes grow by a byte of the packed word at a time.
_STEP_LETTERS = 4
_STEP_CODES = 4**_STEP_LETTERS
_BRANCH_BITS = 2 * _STEP_LETTERS + 2


class _Step(NamedTuple):
    """The ways to add a few bases. A branch is `last letter * _STEP_CODES + new letters`."""

    #: By branch.
    costs: Ints
    #: The branches by last letter, then by cost, and their sort keys.
    ranked: NDArray[np.uint32]
    keys: Ints
    #: What separates the keys of two last letters.
    key_stride: int
    #: Letters of the word that come after this step's.
    remaining: int


def enumerate_words(
    weights: Ints, threshold: int, bound: str = "lam"
) -> Iterator[tuple[Packed, Ints]]:
    """Blocks of valid words with their scores. `bound` changes the work, not the result."""
    costs, ceiling = shortfalls(weights, bound)
    budget = ceiling - threshold
    if budget < 0:
        return
    # A first row that costs nothing gives every letter, the first too, a row that adds it.
    costs = np.concatenate([np.zeros((1, 4, 4), np.int64), costs])
    length = len(costs)
    steps = [
        _make_step(costs[max(0, end - _STEP_LETTERS) : end], budget, length - end)
        for end in reversed(range(length, 0, -_STEP_LETTERS))
    ]
    root = np.zeros((1, limbs_for(length)), np.uint64)
    for words, slack in _descend(steps, root, np.array([budget]), np.zeros(1, np.int64)):
        yield words, slack + threshold


def _make_step(rows: Ints, budget: int, remaining: int) -> _Step:
    sums = rows[0]
    for row in rows[1:]:
        sums = (sums.reshape(4, -1, 4, 1) + row).reshape(4, -1)
    costs = np.full((4, _STEP_CODES), budget + 1)
    costs[:, : sums.shape[1]] = np.minimum(sums, budget + 1)
    keys = (costs + np.arange(4)[:, None] * (budget + 2)).ravel()
    ranked = keys.argsort()
    return _Step(costs.ravel(), ranked.astype(np.uint32), keys[ranked], budget + 2, remaining)


def _descend(
    steps: Sequence[_Step], words: Packed, slack: Ints, last: Ints
) -> Iterator[tuple[Packed, Ints]]:
    """All valid words below these prefixes, of which each has `slack` of the budget left."""
    step = steps[0]
    first_rank = last * _STEP_CODES
    children = np.searchsorted(step.keys, last * step.key_stride + slack, "right") - first_rank
    totals = np.append(0, children.cumsum())
    start = 0
    while start < len(words):
        end = int(np.searchsorted(totals, totals[start] + BLOCK_WORDS, "right")) - 1
        part = slice(start, end)
        start = end
        branches = _affordable_branches(step, first_rank[part], children[part])
        if not len(branches):
            continue
        grown = words[part].repeat(children[part], axis=0)
        limb, shift = divmod(2 * step.remaining, 64)
        grown[:, -1 - limb] |= (branches & (_STEP_CODES - 1)).view(np.uint64) << np.uint64(shift)
        left = slack[part].repeat(children[part]) - step.costs.take(branches)
        if len(steps) == 1:
            yield grown, left
        else:
            yield from _descend(steps[1:], grown, left, branches & 3)


def _affordable_branches(step: _Step, first_rank: Ints, children: Ints) -> Ints:
    """The `children` cheapest branches of each prefix, in lexicographic order."""
    ranks = (first_rank - (children.cumsum() - children)).repeat(children)
    ranks += np.arange(len(ranks))
    parents = (np.arange(len(children), dtype=np.uint32) << _BRANCH_BITS).repeat(children)
    ordered = np.sort(parents | step.ranked.take(ranks))
    return (ordered & (1 << _BRANCH_BITS) - 1).astype(np.int64)
